"""The work of src/workloads.rs, as a NumPy user would write it. Takes a name and a scale, and prints JSON."""

import json
import logging
import sys
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.polynomial import Polynomial
from pymgrit.core.application import Application
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.linalg import solve_banded, svdvals, toeplitz
from scipy.optimize import differential_evolution, minimize_scalar
from scipy.signal import lfilter
from scipy.sparse import csc_matrix, diags, identity, kron
from scipy.sparse.linalg import splu

Scheme = tuple[list[float], list[float]]
# A number or an array: NumPy treats the two alike, and its types do not.
Values = Any


def restricted_pade(gamma: float, stages: int, degree: int) -> Scheme:
    """R = P / (1 - gamma w)^stages, with P of the given degree matching the exponential."""
    q = Polynomial([1, -gamma]) ** stages
    p = q * Polynomial(1 / np.cumprod([1.0, *range(1, stages + 1)]))
    return p.coef[: degree + 1].tolist(), np.real(q.coef).tolist()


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
        return float(np.linalg.norm(self.values))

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


class Nonlinear(Application):
    def __init__(self, propagate: Callable, start: np.ndarray, times: np.ndarray) -> None:
        super().__init__(t_interval=times)
        self.propagate, self.vector_t_start, self.vector_template = propagate, Modes(start), Modes(0 * start)

    def step(self, u_start: Modes, t_start: float, t_stop: float) -> Modes:
        return Modes(self.propagate(u_start.values, t_stop - t_start))


def parareal_by_pymgrit(propagate: Callable, start: np.ndarray, times: np.ndarray, k: int, iterations: int) -> list[float]:
    """On two levels, PyMGRIT's nested iteration is the coarse guess."""
    levels = [Nonlinear(propagate, start, times[::span]) for span in (1, k)]
    solver = Mgrit(problem=levels, cf_iter=0, max_iter=iterations, tol=0, nested_iteration=True, logging_lvl=logging.WARNING)
    solver.solve()
    return solver.conv[1 : 1 + iterations // 2].tolist()


def lorenz(scale: int) -> list[float]:
    def rates(u: np.ndarray) -> np.ndarray:
        x, y, z = u
        return np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    def erk4(u: np.ndarray, h: float) -> np.ndarray:
        a = rates(u)
        b = rates(u + h / 2 * a)
        c = rates(u + h / 2 * b)
        return u + h / 6 * (a + 2 * (b + c) + rates(u + h * c))

    return parareal_by_pymgrit(erk4, np.array([20.0, 5, -5]), np.linspace(0, 10, 14400 * scale + 1), 80 * scale, 10)


@numba.njit
def lorenz_rates(x: float, y: float, z: float) -> tuple[float, float, float]:
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


@numba.njit
def lorenz_steps(u: np.ndarray, h: float, count: int) -> np.ndarray:
    """ERK4 on scalars, so that a step allocates nothing."""
    x, y, z = u
    for _ in range(count):
        a = lorenz_rates(x, y, z)
        b = lorenz_rates(x + h / 2 * a[0], y + h / 2 * a[1], z + h / 2 * a[2])
        c = lorenz_rates(x + h / 2 * b[0], y + h / 2 * b[1], z + h / 2 * b[2])
        d = lorenz_rates(x + h * c[0], y + h * c[1], z + h * c[2])
        x += h / 6 * (a[0] + 2 * (b[0] + c[0]) + d[0])
        y += h / 6 * (a[1] + 2 * (b[1] + c[1]) + d[1])
        z += h / 6 * (a[2] + 2 * (b[2] + c[2]) + d[2])
    return np.array([x, y, z])


@numba.njit
def lorenz_parareal(k: int) -> np.ndarray:
    slices, span = 180, 10 / 180
    points, jumps, residuals = np.zeros((slices + 1, 3)), np.zeros((slices, 3)), np.zeros(11)
    points[0] = np.array([20.0, 5, -5])
    for iteration in range(11):
        for j in range(slices):
            coarse = lorenz_steps(points[j], span, 1)
            points[j + 1] = coarse + jumps[j]
            fine = lorenz_steps(points[j], span / k, k)
            jumps[j] = fine - coarse
            residuals[iteration] += np.sum((fine - points[j + 1]) ** 2)
    return np.sqrt(residuals)


def lorenz_compiled(scale: int) -> list[float]:
    return lorenz_parareal(80 * scale)[1:6].tolist()


def burgers(scale: int) -> list[float]:
    dx = 1 / (50 * scale)
    diffusion = 0.02 / dx**2

    def backward_euler(start: np.ndarray, h: float) -> np.ndarray:
        u, matrix = start.copy(), np.zeros((3, start.size))
        for _ in range(40):
            left, right = np.concatenate([[0], u[:-1]]), np.concatenate([u[1:], [0]])
            slope = (right - left) / (2 * dx)
            matrix[0, 1:], matrix[2, :-1] = h * (u[:-1] / (2 * dx) - diffusion), -h * (u[1:] / (2 * dx) + diffusion)
            matrix[1] = 1 + h * (2 * diffusion + slope)
            change = solve_banded((1, 1), matrix, start - u + h * (diffusion * (left - 2 * u + right) - u * slope))
            u += change
            # The next change would be of the size of this one's square.
            if np.abs(change).max() <= 1e-7 * np.abs(u).max():
                break
        return u

    return parareal_by_pymgrit(backward_euler, np.sin(2 * np.pi * dx * np.arange(1, 50 * scale)), np.linspace(0, 4, 401), 10, 13)


def rough_start(size: int) -> np.ndarray:
    """The simulator's u(0): SplitMix64, with the unknown in the upper half of its seed."""
    x = (np.arange(size, dtype=np.uint64) << np.uint64(32)) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        x = (x ^ (x >> np.uint64(shift))) * np.uint64(factor)
    return ((x ^ (x >> np.uint64(31))).view(np.int64) >> 11) / 2.0**52


def sparse_parareal(scale: int) -> list[float]:
    """Ten cycles of Parareal with SDIRK22 and k = 8 over 1024 steps of convection and diffusion, on SuperLU."""
    n, gamma = round(71 * scale**0.5), 1 - 0.5**0.5
    diffusion = 0.01 * (n + 1) ** 2
    x, y = (diags([-c - diffusion, c + 2 * diffusion, -diffusion], [-1, 0, 1], shape=(n, n)) for c in (n + 1.0, (n + 1) / 2))
    operator = kron(identity(n), x) + kron(y, identity(n))

    def stepper(h: float, steps: int) -> Callable[[np.ndarray], np.ndarray]:
        solve = splu(csc_matrix(identity(n * n) + gamma * h * operator)).solve

        def advance(u: np.ndarray) -> np.ndarray:
            for _ in range(steps):
                u = solve(u + (1 - gamma) / gamma * (solve(u) - u))
            return u

        return advance

    fine, coarse = stepper(0.001, 8), stepper(0.008, 1)
    points, norms = np.zeros((129, n * n)), []
    points[0] = rough_start(n * n)
    for _ in range(10):
        residuals = np.array([fine(point) for point in points[:-1]]) - points[1:]
        norms.append(float(np.linalg.norm(residuals)))
        correction = np.zeros(n * n)
        for point, residual in zip(points[1:], residuals):
            correction = coarse(correction) + residual
            point += correction
    return norms[:6]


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
    workloads |= {"lorenz": lorenz, "lorenz-compiled": lorenz_compiled, "burgers": burgers, "sparse-simulation": sparse_parareal}
    if sys.argv[1] == "lorenz-compiled":
        lorenz_compiled(1)  # Compiling is not part of the work.
    print(json.dumps(measure(workloads[sys.argv[1]], int(sys.argv[2]))))
