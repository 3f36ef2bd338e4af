"""The work of src/workloads.rs, as a NumPy user would write it. Takes a name and a scale, and prints JSON."""

import json
import logging
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from pymgrit.core.application import Application
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.linalg import svdvals, toeplitz
from scipy.optimize import differential_evolution, minimize_scalar
from scipy.signal import lfilter

Scheme = tuple[list[float], list[float]]
Values = np.ndarray | float


def restricted_pade(gamma: float, stages: int, degree: int) -> Scheme:
    """R = P / (1 - gamma w)^stages, with P of the given degree matching the exponential."""
    q = Polynomial([1, -gamma]) ** stages
    p = q * Polynomial(1 / np.cumprod([1.0, *range(1, stages + 1)]))
    return p.coef[: degree + 1].tolist(), q.coef.tolist()


TRAPEZOID = restricted_pade(0.5, 1, 1)
SDIRK22 = restricted_pade(1 - 0.5**0.5, 2, 1)
SDIRK23 = restricted_pade((3 + 3**0.5) / 6, 2, 2)
SDIRK33 = restricted_pade(0.435866521508459, 3, 2)
SDIRK34 = restricted_pade(0.5 + np.cos(np.pi / 18) / 3**0.5, 3, 3)
IMPLICIT = [restricted_pade(1, 1, 0), TRAPEZOID, TRAPEZOID, SDIRK22, SDIRK23, SDIRK22, SDIRK23, SDIRK33, SDIRK34]


def horner(coefficients: list[float], w: Values) -> Values:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * w + coefficient
    return value


def step(scheme: Scheme, z: Values) -> Values:
    w = -z
    return horner(scheme[0], w) / horner(scheme[1], w)


def phi(scheme: Scheme, k: int, sweeps: int, z: Values) -> Values:
    fine, coarse = step(scheme, z) ** k, step(scheme, k * z)
    value = abs(coarse - fine) / (1 - abs(coarse))
    return value * abs(fine) if sweeps else value


def suprema(scale: int) -> list[float]:
    grid = np.logspace(-4, 10, 500)

    def supremum(scheme: Scheme, k: int, sweeps: int) -> float:
        values = phi(scheme, k, sweeps, grid)
        inner = values[1:-1]
        best = values.max()
        if values[-1] > 1.05 * values[-2]:
            return np.inf
        for i in np.flatnonzero((inner > values[:-2]) & (inner > values[2:]) & (inner > 0.9 * best) & (grid[1:-1] < 1e6)):
            bracket = (grid[i], grid[i + 2])
            options = {"xatol": 1e-4 * grid[i]}
            found = minimize_scalar(lambda z: -phi(scheme, k, sweeps, z), bounds=bracket, method="bounded", options=options)
            best = max(best, -found.fun)
        return best

    def bounded(scheme: Scheme, k: int, sweeps: int) -> float:
        # With |R| = 1 at infinity, an odd k and FCF or F, the limit is finite but cancels: it is k^2 - 1.
        if scheme is TRAPEZOID and k % 2 == 1:
            return max(phi(scheme, k, sweeps, grid[:300]).max(), k * k - 1.0)
        return supremum(scheme, k, sweeps)

    factors = [2, 4, 8, 16, 32, 64] if scale == 1 else range(2, 62)
    return [bounded(scheme, k, sweeps) for scheme in IMPLICIT for k in factors for sweeps in (0, 1)]


def complex_map(scale: int) -> list[float]:
    side = int(512 * scale**0.5)
    centres = 8 * (np.arange(side) + 0.5) / side
    values = phi(SDIRK22, 4, 1, (centres - 1) + 1j * (6 - centres[:, None]))
    return np.where(values < 0, np.inf, values).ravel()[::1009].tolist()


def two_level(scale: int) -> list[float]:
    fine, coarse = step(SDIRK22, 0.3) ** 4, step(SDIRK22, 1.2)
    column = np.concatenate([[0, 0], fine * (fine - coarse) * coarse ** np.arange(512 * scale - 2)])
    column[abs(column) < 1e-100] = 0  # Denormal numbers would slow the SVD.
    return [svdvals(toeplitz(column, np.zeros_like(column)))[0]]


def four_level(scale: int) -> list[float]:
    steps = [step(SDIRK22, 0.2 * 2**level) for level in range(4)]

    def shifted(rows: np.ndarray) -> np.ndarray:
        return np.vstack([np.zeros_like(rows[:1]), rows[:-1]])

    def solve(level: int, g: np.ndarray) -> np.ndarray:
        """One V-cycle from a zero guess, on all columns at once."""
        m = steps[level]
        if level == 3:
            return lfilter([1], [1, -m], g, axis=0)
        c = g[1::2] + m * g[0::2]
        c = c + solve(level + 1, m * m * shifted(c))
        u = np.empty_like(g)
        u[0::2], u[1::2] = m * shifted(c) + g[0::2], c
        return u

    error = steps[0] ** 2 * np.eye(512 * scale, k=-1)
    error += solve(1, steps[0] ** 2 * shifted(error) - error)
    error[abs(error) < 1e-100] = 0
    return [svdvals(error)[0]]


def count(scale: int) -> list[float]:
    """The least n with ||E^n|| <= 1e-8 on every mode, for the residual's propagator E on ten levels."""
    points = 512 * scale

    def propagator(z: float) -> np.ndarray:
        steps = [1 / (1 + z * 2**level) for level in range(10)]

        def solve(level: int, g: np.ndarray) -> np.ndarray:
            m = steps[level]
            if level == 9:
                return lfilter([1], [1, -m], g, axis=0)
            c = solve(level + 1, g[1::2] + m * g[0::2])
            u = np.empty_like(g)
            u[0::2], u[1::2] = m * np.vstack([np.zeros_like(c[:1]), c[:-1]]) + g[0::2], c
            return u

        fine = np.eye(points) - steps[0] ** 2 * np.eye(points, k=-1)
        residual = np.eye(points) - fine @ solve(1, np.eye(points))
        residual[abs(residual) < 1e-100] = 0
        return residual

    cycles = 1
    for residual in map(propagator, np.geomspace(0.002, 10, 9)):
        power = np.linalg.matrix_power(residual, cycles)
        while svdvals(power)[0] > 1e-8:
            power, cycles = residual @ power, cycles + 1
    return [cycles]


def matrix_norm(scale: int) -> list[float]:
    """The norm of a two-level cycle for upwind advection with an inflow boundary."""
    size, points = 64, 64 * scale
    z = 0.015 * size * (np.eye(size) - np.eye(size, k=-1))

    def stepped(z: np.ndarray) -> np.ndarray:
        p, q = (sum(c * np.linalg.matrix_power(-z, i) for i, c in enumerate(part)) for part in SDIRK22)
        return np.linalg.solve(q, p)

    coarse = stepped(4 * z)
    block, error = np.linalg.matrix_power(stepped(z), 4) - coarse, np.zeros((points, size, points, size))
    for lag in range(1, points):
        error[range(lag, points), :, range(points - lag), :] = block
        block = coarse @ block
    error[abs(error) < 1e-100] = 0
    return [svdvals(error.reshape(points * size, -1))[0]]


def design(scale: int) -> list[float]:
    """The least factor of Parareal under SDIRK22, for a coarse step with two solves and one pole."""
    z = np.logspace(-3, 6, 400)

    def least(k: int) -> float:
        fine = step(SDIRK22, z / k) ** k

        def factor(x: np.ndarray) -> float:
            gamma, top = x
            coarse = step(([1, 1 - 2 * gamma, top * gamma**2], [1, -2 * gamma, gamma**2]), z)
            margin = 1 - abs(coarse)
            return (abs(coarse - fine) / margin).max() if margin.min() > 0 else 1e3 - margin.min()

        # The factor has several local minima, so a local search does not find the least.
        return differential_evolution(factor, [(0.05, 2), (-0.8, 0.8)], seed=1, polish=False).fun

    return [least(k) for k in range(4, 4 + scale)]


class Modes(Vector):
    def __init__(self, values: np.ndarray) -> None:
        self.values = values

    def __add__(self, other: "Modes") -> "Modes":
        return Modes(self.values + other.values)

    def __sub__(self, other: "Modes") -> "Modes":
        return Modes(self.values - other.values)

    def __mul__(self, factor: Values) -> "Modes":
        return Modes(self.values * factor)

    def norm(self) -> float:
        return np.linalg.norm(self.values)

    def clone(self) -> "Modes":
        return Modes(self.values.copy())

    def clone_zero(self) -> "Modes":
        return Modes(np.zeros_like(self.values))

    def get_values(self) -> np.ndarray:
        return self.values

    def set_values(self, values: np.ndarray) -> None:
        self.values = values

    clone_rand, pack, unpack = clone_zero, get_values, set_values


class Diagonal(Application):
    def __init__(self, z: np.ndarray, steps: int, span: int) -> None:
        super().__init__(t_interval=np.arange(0.0, steps + 1, span))
        self.multipliers = step(SDIRK22, span * z)
        self.vector_t_start, self.vector_template = Modes(np.ones_like(z)), Modes(np.zeros_like(z))

    def step(self, u_start: Modes, t_start: float, t_stop: float) -> Modes:
        return u_start * self.multipliers


def simulation(scale: int) -> list[float]:
    levels = [Diagonal(np.logspace(-4, 1, 256), 4096 * scale, 4**level) for level in range(4)]
    solver = Mgrit(problem=levels, cf_iter=1, max_iter=10, tol=0, nested_iteration=False, logging_lvl=logging.WARNING)
    solver.solve()
    return solver.conv[1:].tolist()


def measure(work: Callable[[int], list[float]], scale: int) -> dict:
    """The best of five runs, or of as many as fit into a second."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        answer = work(scale)
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "answer": [x if np.isfinite(x) else None for x in answer]}


if __name__ == "__main__":
    workloads = {"suprema": suprema, "map": complex_map, "two-level": two_level, "four-level": four_level, "simulation": simulation}
    workloads |= {"count": count, "matrix": matrix_norm, "design": design}
    print(json.dumps(measure(workloads[sys.argv[1]], int(sys.argv[2]))))
