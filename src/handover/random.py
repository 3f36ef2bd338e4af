def random_values(size: int, point: int, seed: int) -> list[np.ndarray]:
    """The real and the imaginary parts of the simulator's random guess at a C-point, from SplitMix64."""
    state = (np.arange(size, dtype=np.uint64) << np.uint64(32)) + np.uint64((seed * 0xD1342543DE82EF95 + point) % 2**64)
    parts = []
    for _ in range(2):
        state = state + np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        parts.append(((bits ^ (bits >> np.uint64(31))).view(np.int64) >> 11) / 2.0**52)
    return parts
