"""Nonlinear MGRIT (FAS) with PyMGRIT for u' = f(t, u), with the equation and the settings of a Pintscope study.

Install:  pip install pymgrit==1.0.6 "numpy<2.4"     (needs an MPI library)
Run:      python this_file.py     or     mpiexec -n 4 python this_file.py

The equation stands in initial_value, boundary_values, rates and explicit_rates. As it is, the script gives
the simulator's residuals. Newton's method has a Jacobian by differences, and SciPy's banded solver.
"""

import json
import logging
from collections.abc import Callable

import numpy as np
from mpi4py import MPI
from pymgrit.core.application import Application
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.linalg import solve_banded

# SETTINGS

STENCILS = {1: [0, -0.5, 0, 0.5, 0], 2: [0, 1, -2, 1, 0], 3: [-0.5, 1, 0, -1, 0.5], 4: [1, -4, 6, -4, 1]}


class Mesh:
    """The nodes, with `reach` more beyond each end. A system without space is a periodic mesh of one cell."""

    def __init__(self, interval: tuple, cells: int, periodic: bool, reach: int, ends: list) -> None:
        self.cells, self.periodic, self.ends, self.pad = cells, periodic, ends, 0 if periodic else reach
        self.width = (interval[1] - interval[0]) / cells
        self.nodes = interval[0] + self.width * np.arange(-self.pad, cells + self.pad + (not periodic))
        # A Dirichlet end is no unknown.
        held = [[kind.startswith("dirichlet") for kind in pair] for pair in ends]
        self.unknown = [slice(self.pad + left, self.pad + cells + (not periodic and not right)) for left, right in held]
        # Node by node, and a ring from both its ends in turn, the Jacobian is banded.
        nodes = np.concatenate([np.arange(own.start, own.stop) for own in self.unknown])
        self.order = np.argsort(np.minimum(2 * nodes, 2 * (cells - nodes) - 1) if periodic else nodes, kind="stable")
        self.band = min(((1 + periodic) * reach + 1) * len(ends), nodes.size) - 1

    def state(self, fields: list) -> np.ndarray:
        return np.concatenate([(field + 0 * self.nodes)[own] for field, own in zip(fields, self.unknown)])

    def given(self, t: float, field: int, side: int) -> float:
        """A boundary value. That of a time derivative is a difference of the field's own."""

        def value(time: float) -> float:
            return (boundary_values(time)[field][side] + 0 * self.nodes)[self.pad + side * self.cells]

        if not self.ends[field][side].endswith("rate"):
            return value(t)
        small = 1e-2 * DT
        return (8 * (value(t + small) - value(t - small)) - value(t + 2 * small) + value(t - 2 * small)) / (12 * small)

    def fields(self, t: float, state: np.ndarray) -> list[np.ndarray]:
        """Each field at all the nodes. Beyond an end it is mirrored."""
        fields, used = [], 0
        for i, (own, kinds) in enumerate(zip(self.unknown, self.ends)):
            field = np.zeros(self.nodes.size)
            field[own] = state[used : used + own.stop - own.start]
            used += own.stop - own.start
            sides = [(side, kind, self.given(t, i, side)) for side, kind in enumerate(kinds) if kind != "open"]
            for side, kind, value in sides:
                if kind.startswith("dirichlet"):
                    field[self.pad + side * self.cells] = value
            for side, kind, value in sides:
                end, away = self.pad + side * self.cells, (2 * side - 1) * np.arange(1, self.pad + 1)
                mirrored = field[end - away]
                field[end + away] = 2 * value - mirrored if kind.startswith("dirichlet") else mirrored + 2 * away * self.width * value
            fields.append(field)
        return fields

    def shifted(self, u: np.ndarray, by: int) -> np.ndarray:
        return np.roll(u + 0 * self.nodes, -by)

    def derivative(self, u: np.ndarray, order: int) -> np.ndarray:
        return sum(weight * self.shifted(u, i - 2) for i, weight in enumerate(STENCILS[order]) if weight) / self.width**order

    def upwind(self, a: np.ndarray, u: np.ndarray) -> np.ndarray:
        """a u_x, one-sided by the sign of a."""
        return (np.maximum(a, 0) * (u - self.shifted(u, -1)) + np.minimum(a, 0) * (self.shifted(u, 1) - u)) / self.width

    def flux(self, a: np.ndarray, u: np.ndarray) -> np.ndarray:
        """(a u_x)_x, with a averaged to the midpoints."""
        flux = (a + self.shifted(a, 1)) / 2 * (self.shifted(u, 1) - u)
        return (flux - self.shifted(flux, -1)) / self.width**2


# EQUATION


def whole_rates(t: float, state: np.ndarray) -> np.ndarray:
    return rates(t, state) + explicit_rates(t, state) if IS_SPLIT else rates(t, state)


def jacobian(f: Callable, t: float, u: np.ndarray, value: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Its rows, columns and entries, in the banded order. Columns that share no row are moved together."""
    rows, width, found = np.arange(u.size), 2 * mesh.band + 1, []
    moves = 1e-8 * (np.abs(u[mesh.order]) + 1e-3 * np.abs(u).max() + 1e-30)
    for first in range(min(width, u.size)):
        moved = u.copy()
        moved[mesh.order[first::width]] += moves[first::width]
        columns = rows + (first - rows + mesh.band) % width - mesh.band
        inside = (columns >= 0) & (columns < u.size)
        found.append((rows[inside], columns[inside], (f(t, moved) - value)[mesh.order][inside] / moves[columns[inside]]))
    return tuple(np.concatenate(part) for part in zip(*found))


def solve_stages(f: Callable, times: np.ndarray, weights: np.ndarray, known: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """The slopes k with k[i] = f(times[i], known + weights[i] @ k), by Newton's method."""
    count, slopes, last = len(times), guess.copy(), np.inf
    band = (mesh.band + 1) * count - 1
    for _ in range(50):
        matrix, stages, defects = np.zeros((2 * band + 1, count * known.size)), known + weights @ slopes, []
        matrix[band] = 1
        for i, (time, stage) in enumerate(zip(times, stages)):
            value = f(time, stage)
            defects.append((value - slopes[i])[mesh.order])
            rows, columns, entries = jacobian(f, time, stage, value)
            for j in range(count):
                matrix[band + (rows - columns) * count + i - j, columns * count + j] -= weights[i, j] * np.nan_to_num(entries)
        change = solve_banded((band, band), matrix, np.transpose(defects).ravel()).reshape(-1, count).T
        slopes[:, mesh.order] += change
        size = np.abs(weights @ change).max() / (np.abs(stages).max() + np.abs(weights @ change).max() + 1e-300)
        if size < 1e-13 or last / 2 < size < 1e-8:
            return slopes
        last = size
    raise ArithmeticError(f"Newton's method fails at t = {times[0]}")


def step(scheme: dict, t: float, h: float, u: np.ndarray) -> np.ndarray:
    a, b = h * np.array(scheme["A"]), h * np.array(scheme["b"])
    is_pair = IS_SPLIT and "A_explicit" in scheme
    f, times, slopes = rates if is_pair else whole_rates, t + a.sum(axis=1), np.zeros((b.size, u.size))
    if np.triu(a, 1).any():
        return u + b @ solve_stages(f, times, a, u, slopes)
    a_explicit, b_explicit = (h * np.array(scheme[f"{part}_explicit"]) for part in "Ab") if is_pair else (0 * a, 0 * b)
    explicit, stage = np.zeros_like(slopes), u
    for i in range(b.size):
        known = u + a[i] @ slopes + a_explicit[i] @ explicit
        if a[i, i]:
            slopes[i] = solve_stages(f, times[i : i + 1], a[i : i + 1, i : i + 1], known, (stage - known)[None] / a[i, i])[0]
            stage = known + a[i, i] * slopes[i]
        else:
            slopes[i] = f(times[i], known)
        if is_pair:
            explicit[i] = explicit_rates(t + a_explicit[i].sum(), known + a[i, i] * slopes[i])
    return u + b @ slopes + b_explicit @ explicit


def norm(u: np.ndarray) -> float:
    return np.linalg.norm(u)


# RANDOM


# SHARED


class Level(Application):
    """The time grid of a window whose steps span `span` fine ones."""

    def __init__(self, window: range, span: int, start: np.ndarray) -> None:
        super().__init__(t_interval=START + DT * np.arange(window.start, window.stop + 1, span))
        self.span, self.vector_t_start, self.vector_template = span, State(start), State(0 * start)

    def propagate(self, u: np.ndarray, t: float) -> np.ndarray:
        if self.span == 1:
            return step(MIXED if round((t - START) / DT) % FACTORS[0] < MIXED_STEPS else FINE, t, DT, u)
        h = DT * self.span / COARSE_STEPS
        for part in range(COARSE_STEPS):
            u = step(COARSE, t + part * h, h, u)
        return u

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        return State((1 if self.span == 1 else THETA) * self.propagate(u_start.values, t_start))


def guess(levels: list[Level], window: range, start: np.ndarray) -> list[np.ndarray]:
    """At each C-point. The coarse guess is one step of the deepest level that has that point."""
    points, k = [start], FACTORS[0]
    for point in range(1, len(window) // k + 1):
        if COARSE_GUESS:
            level = [level for level in levels[1:] if point * k % level.span == 0][-1]
            points.append(level.propagate(points[point - level.span // k], START + DT * (window.start + point * k - level.span)))
        else:
            points.append(0 * start if SEED is None else random_values(start.size, point, SEED)[0])
    return points


def solve(window: range, start: np.ndarray) -> tuple[np.ndarray, list[float]]:
    """The state at the end of a window, and the residual after each cycle."""
    levels = [Level(window, int(span), start) for span in np.cumprod([1, *FACTORS]) if span <= len(window)]
    if len(levels) == 1:
        for index in window:
            start = levels[0].propagate(start, START + DT * index)
        return start, []
    solver = Solver(
        problem=levels,
        cf_iter=SWEEPS,
        weight_c=C_WEIGHT,
        cycle_type=CYCLE,
        max_iter=MAX_ITERATIONS,
        nested_iteration=False,
        logging_lvl=logging.INFO,
    )
    points = guess(levels, window, start)
    for i, t in enumerate(solver.t[0]):
        solver.u[0][i] = State(points[(round((t - START) / DT) - window.start) // FACTORS[0]].copy())
    # PyMGRIT's tolerance is absolute, so it is set from the residual of the relaxed guess, and kept above rounding.
    solver.f_relax(lvl=0)
    solver.convergence_criterion(iteration=0)
    solver.tol = max(TOLERANCE * solver.conv[0], 1e-14 * norm(np.array(points)) if TOLERANCE else 0.0)
    solver.solve()
    end = solver.comm_time.bcast(solver.u[0][-1].values, root=solver.comm_time_size - 1)
    return end, solver.conv[1 : solver.solve_iter + 1].tolist()


def main() -> np.ndarray:
    """Returns the state at the final time. The residuals that it prints are those of the slowest window."""
    state, histories = initial_value(START), []
    for first in range(0, STEPS, WINDOW):
        state, residuals = solve(range(first, min(first + WINDOW, STEPS)), state)
        histories.append(residuals)
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps({"residuals": max(histories, key=len), "final_state": state.tolist()}))
    return state


if __name__ == "__main__":
    main()
