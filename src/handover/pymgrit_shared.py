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


class Solver(Mgrit):
    """PyMGRIT has one number of sweeps for all levels, so it is set on the way into each."""

    def iteration(self, lvl: int, cycle_type: str, iteration: int, first_f: bool) -> None:
        self.cf_iter = COARSE_SWEEPS if lvl > 0 else SWEEPS
        super().iteration(lvl, cycle_type, iteration, first_f)
