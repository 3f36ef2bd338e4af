def initial_value() -> np.ndarray:
    return simulators_start()


def forcing(t: float) -> np.ndarray:
    """The simulator's, which goes with a random guess."""
    size, duration = L.shape[0], STEPS * DT
    strength = 0.0 if SEED is None else np.cos(7 * t / duration) / duration
    return strength * (M @ np.sin(3 * np.arange(size) / size))


def simulators_start() -> np.ndarray:
    return random_values(L.shape[0], 0, 0)[0]
