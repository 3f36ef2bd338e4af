"""MGRIT with PyMGRIT for M u' + L u = f(t), with the settings of a Pintscope study.

Install:  pip install pymgrit==1.0.6 "numpy<2.4"     (needs an MPI library)
Run:      python this_file.py     or     mpiexec -n 4 python this_file.py

Replace initial_value and forcing by your own, and operator and mass if they are not yours yet.
For an IMEX pair replace explicit_operator too. For another operator or mesh on the coarse levels
replace coarse_operator, and for a mesh also prolongation and restriction.
main() then returns the solver of the last window, with the solution in solver.u[0] at the times solver.t[0].

As it stands, this is the simulator's problem, from the simulator's guess, and it gives the
simulator's residuals. For a matrix those are the ones in physical space, unless it is complex or
had to be balanced. With another initial value the guess is zero, or the coarse one, so that the
tolerance is relative to the size of your own solution.

Memory: PyMGRIT's set-up grows with the square of the steps per rank, to 1.15 GB at 32,768.
For a longer run, use more ranks.
"""

import json
import logging
import sys
from collections.abc import Callable

import numpy as np
import scipy.io
import scipy.sparse as sparse
from pymgrit.core.application import Application
from pymgrit.core.grid_transfer import GridTransfer
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.sparse.linalg import expm_multiply, splu, spsolve

# SETTINGS


# RANDOM


# PROBLEM


def initial_guess(point: int) -> np.ndarray:
    """The guess at a C-point: zero, or the simulator's random one."""
    if SEED is None or not IS_SIMULATORS_PROBLEM:
        return np.zeros(L.shape[0], dtype=DTYPE)
    parts = random_values(L.shape[0], point, SEED)
    return parts[0] + 1j * parts[1] if np.issubdtype(DTYPE, np.complexfloating) else parts[0]


L = sparse.csc_matrix(operator())
M = sparse.csc_matrix(mass())
EXPLICIT = explicit_operator()
PARTS = [(L, EXPLICIT), *(coarse_operator(mesh) for mesh in range(1, MESHES[-1] + 1))]
P, R = ([make(mesh) for mesh in range(MESHES[-1] if SPACE_CORRECTION else 0)] for make in (prolongation, restriction))
if any(P[mesh].shape != (PARTS[mesh][0].shape[0], PARTS[mesh + 1][0].shape[0]) for mesh in range(len(P))):
    raise ValueError("the sizes of operator(), coarse_operator() and prolongation() do not fit")
MATRICES = [matrix for parts in PARTS for matrix in (M, *parts) if matrix is not None]
DTYPE = np.result_type(float, *(matrix.dtype for matrix in MATRICES), np.asarray(initial_value()), np.asarray(forcing(0.0)))
# A random guess of size 1 would swamp a problem of another scale.
IS_SIMULATORS_PROBLEM = np.array_equal(initial_value(), simulators_start())


class Step:
    """One step of size h for mass u' + (implicit + explicit) u = source(t). All stages are solved together,
    which serves any tableau; for a large problem and a triangular A, solve them one by one."""

    def __init__(self, scheme: dict, h: float, mass: sparse.spmatrix, parts: tuple, source: Callable) -> None:
        implicit, explicit = parts
        self.scheme, self.h, self.source = scheme, h, source
        self.operator = implicit if explicit is None else implicit + explicit
        self.halves = [(scheme.get("A"), scheme.get("b"), self.operator)]
        if "A_explicit" in scheme and explicit is not None:
            self.halves = [(scheme["A"], scheme["b"], implicit), (scheme["A_explicit"], scheme["b_explicit"], explicit)]
        if "A" in scheme:
            # The unknowns are the slopes of each half at each stage.
            blocks = [[h * sparse.kron(np.array(a), part) for a, _, _ in self.halves] for _, _, part in self.halves]
            masses = sparse.kron(sparse.identity(len(self.halves) * len(scheme["b"])), mass)
            self.factors = splu(sparse.csc_matrix(masses + sparse.bmat(blocks), dtype=DTYPE))
        elif "given" not in scheme:
            self.mass_factors = splu(sparse.csc_matrix(mass, dtype=DTYPE))
            self.w = sparse.csc_matrix(-h * spsolve(sparse.csc_matrix(mass), sparse.csc_matrix(self.operator)))
        if "Q" in scheme:
            self.factors = splu(self.polynomial(scheme["Q"]))
            self.gain = self.polynomial(np.polynomial.polynomial.polysub(scheme["P"], scheme["Q"])[1:])

    def polynomial(self, coefficients: list) -> sparse.spmatrix:
        value = 0 * self.w
        for coefficient in reversed(coefficients):
            value = self.w @ value + coefficient * sparse.identity(self.w.shape[0])
        return sparse.csc_matrix(value, dtype=DTYPE)

    def __call__(self, u: np.ndarray, t: float) -> np.ndarray:
        if "given" in self.scheme:
            return u - self.operator @ u + self.source(t)
        if "A" in self.scheme:
            # The source goes with the implicit half.
            sources = [
                (half == 0) * self.source(t + sum(row) * self.h) - part @ u for half, (a, _, part) in enumerate(self.halves) for row in a
            ]
            weights = np.concatenate([b for _, b, _ in self.halves])
            return u + self.h * weights @ self.factors.solve(np.concatenate(sources).astype(DTYPE)).reshape(-1, u.size)
        # A bare stability function has no nodes, so the source is held at its value in the middle of the
        # step, which is of second order: u + (R(w) - 1) / w * h * slope, with w = -h L / M.
        push = self.h * self.mass_factors.solve(np.asarray(self.source(t + self.h / 2) - self.operator @ u, dtype=DTYPE))
        if "Q" in self.scheme:
            return u + self.factors.solve(self.gain @ push)
        size = np.linalg.norm(push) or 1.0
        bordered = sparse.bmat([[self.w, push[:, None] / size], [None, sparse.csc_matrix((1, 1))]], format="csc")
        return u + size * expm_multiply(bordered, np.eye(1, u.size + 1, u.size)[0])[:-1]


def norm(u: np.ndarray) -> float:
    """That of M, which has to be positive definite for it."""
    return np.sqrt(abs(np.vdot(u, M @ u)))


# SHARED


def moved(u: np.ndarray, source: int, target: int) -> np.ndarray:
    """From one mesh to another."""
    for matrix in R[source:target] + P[target:source][::-1]:
        u = matrix @ u
    return u


class FineLevel(Application):
    def __init__(self, steps: range, start: np.ndarray) -> None:
        super().__init__(t_interval=DT * np.arange(steps.start, steps.stop + 1))
        self.vector_t_start = State(start)
        self.vector_template = self.vector_t_start.clone_zero()
        self.stepper = Step(FINE, DT, M, PARTS[0], forcing)
        self.mixed = Step(MIXED, DT, M, PARTS[0], forcing) if MIXED_STEPS else None

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        is_mixed = round(t_start / DT) % FACTORS[0] < MIXED_STEPS
        return State((self.mixed if is_mixed else self.stepper)(u_start.values, t_start))


class CoarseLevel(Application):
    """It needs no forcing, which cancels in the correction. In Parareal's form its states are on the finest mesh."""

    def __init__(self, level: int, steps: range, start: np.ndarray) -> None:
        span = int(np.prod(FACTORS[:level]))
        super().__init__(t_interval=DT * np.arange(steps.start, steps.stop + 1, span))
        self.mesh = MESHES[level]
        self.home = self.mesh if SPACE_CORRECTION == "mgrit" else 0
        self.vector_t_start = State(moved(start, 0, self.home))
        self.vector_template = self.vector_t_start.clone_zero()
        # On a coarser mesh, put its own mass matrix here if you have one.
        mass = sparse.identity(PARTS[self.mesh][0].shape[0]) if SPACE_CORRECTION and self.mesh else M
        self.stepper = Step(COARSE, DT * span / COARSE_STEPS, mass, PARTS[self.mesh], lambda _: 0.0)

    def propagate(self, u: np.ndarray) -> np.ndarray:
        u = moved(u, self.home, self.mesh)
        for _ in range(COARSE_STEPS):
            u = self.stepper(u, 0.0)
        return moved(u, self.mesh, self.home)

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        return State(THETA * self.propagate(u_start.values))


def coarse_guess(levels: list[CoarseLevel], count: int) -> list[np.ndarray]:
    """At each C-point: one step of the deepest level that has that point."""
    strides = [int(span) // FACTORS[0] for span in np.cumprod(FACTORS)]
    points: list[tuple[np.ndarray, int]] = [(levels[0].vector_t_start.values, levels[0].home)]
    for point in range(1, count + 1):
        level, stride = [pair for pair in zip(levels, strides) if point % pair[1] == 0][-1]
        before = moved(*points[point - stride], level.home) if point > stride else level.vector_t_start.values
        points.append((level.propagate(before), level.home))
    return [moved(u, mesh, 0) for u, mesh in points]


class MeshTransfer(GridTransfer):
    def __init__(self, fine: int, coarse: int) -> None:
        super().__init__()
        self.fine, self.coarse = fine, coarse

    def restriction(self, u: State) -> State:
        return State(moved(u.values.copy(), self.fine, self.coarse))

    def interpolation(self, u: State) -> State:
        return State(moved(u.values.copy(), self.coarse, self.fine))


def solve(steps: range, start: np.ndarray) -> Mgrit:
    levels = [CoarseLevel(level, steps, start) for level in range(1, len(FACTORS) + 1)]
    homes = [0, *(level.home for level in levels)]
    solver = Solver(
        problem=[FineLevel(steps, start), *levels],
        transfer=[MeshTransfer(fine, coarse) for fine, coarse in zip(homes, homes[1:])],
        cf_iter=SWEEPS,
        weight_c=C_WEIGHT,
        cycle_type=CYCLE,
        max_iter=MAX_ITERATIONS,
        nested_iteration=False,
        logging_lvl=logging.INFO,
    )
    guess = coarse_guess(levels, len(steps) // FACTORS[0]).__getitem__ if COARSE_GUESS else initial_guess
    for i, t in enumerate(solver.t[0]):
        point = (round(t / DT) - steps.start) // FACTORS[0]
        solver.u[0][i] = State(guess(point)) if point > 0 else solver.problem[0].vector_t_start.clone()
    # PyMGRIT's tolerance is absolute, so it is set from the residual of the relaxed guess.
    solver.f_relax(lvl=0)
    solver.convergence_criterion(iteration=0)
    solver.tol = max(TOLERANCE * solver.conv[0], np.finfo(float).tiny if TOLERANCE else 0.0)
    solver.solve()
    return solver


def main() -> Mgrit:
    """The residuals that it prints are those of the slowest window. Steps too few for a last window are left to you."""
    state, histories = np.array(initial_value(), dtype=DTYPE), []
    for first in range(0, STEPS - int(np.prod(FACTORS)) + 1, WINDOW):
        solver = solve(range(first, min(first + WINDOW, STEPS)), state)
        ends = solver.comm_time.allgather(solver.u[0][-1].values if len(solver.u[0]) else None)
        state = [end for end in ends if end is not None][-1]
        histories.append(solver.conv[1 : solver.solve_iter + 1].tolist())
    if solver.comm_time_rank == 0:
        print(json.dumps({"residuals": max(histories, key=len)}))
    return solver


if __name__ == "__main__":
    main()
