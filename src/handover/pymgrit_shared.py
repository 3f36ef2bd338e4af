class State(Vector):
    def __init__(self, values: np.ndarray) -> None:
        super().__init__()
        self.values = values

    def __add__(self, other: "State") -> "State":
        return State(self.values + other.values)

    def __sub__(self, other: "State") -> "State":
        return State(self.values - other.values)

    def __mul__(self, factor: float) -> "State":
        return State(self.values * factor)

    def norm(self) -> float:
        return norm(self.values)

    def clone(self) -> "State":
        return State(self.values.copy())

    def clone_zero(self) -> "State":
        return State(np.zeros_like(self.values))

    def clone_rand(self) -> "State":
        return State(np.random.rand(self.values.size).astype(self.values.dtype))

    def get_values(self) -> np.ndarray:
        return self.values

    def set_values(self, values: np.ndarray) -> None:
        self.values = values

    pack = get_values
    unpack = set_values


def random_values(size: int, point: int) -> list[np.ndarray]:
    """The real and the imaginary parts of the simulator's random guess at a C-point, from SplitMix64."""
    state = (np.arange(size, dtype=np.uint64) << np.uint64(32)) + np.uint64((SEED * 0xD1342543DE82EF95 + point) % 2**64)
    parts = []
    for _ in range(2):
        state = state + np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        parts.append(((bits ^ (bits >> np.uint64(31))).view(np.int64) >> 11) / 2.0**52)
    return parts


class Solver(Mgrit):
    """PyMGRIT has one number of sweeps for all levels, so it is set on the way into each."""

    def iteration(self, lvl: int, cycle_type: str, iteration: int, first_f: bool) -> None:
        self.cf_iter = COARSE_SWEEPS if lvl > 0 else SWEEPS
        super().iteration(lvl, cycle_type, iteration, first_f)
