"""MGRIT with PyMGRIT for M u' + L u = f(t), with the settings of a Pintscope study.

Install:  pip install pymgrit==1.0.6 "numpy<2.4"     (needs an MPI library)
Run:      python this_file.py     or     mpiexec -n 4 python this_file.py

Replace operator, initial_value and forcing by your own problem, and mass if you have one.
For an IMEX pair replace explicit_operator too. For another operator or mesh on the coarse level
replace coarse_operator, and for a mesh also prolongation and restriction.
main() then returns the solver, with your solution in solver.u[0] at the times solver.t[0].

As it stands, this is the simulator's problem, one unknown for each mode, from the simulator's
guess, and it gives the simulator's residuals. Any other problem starts from a zero guess, or
from the coarse one, so that the tolerance is relative to the size of your own solution.

Memory: PyMGRIT's set-up grows with the square of the steps per rank, to 1.15 GB at 32,768.
For a longer run, use more ranks.
"""

import json
import logging
from collections.abc import Callable

import numpy as np
import scipy.sparse as sparse
from pymgrit.core.application import Application
from pymgrit.core.grid_transfer import GridTransfer
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.sparse.linalg import expm_multiply, splu, spsolve

# SETTINGS


def diagonal(values: list | None) -> sparse.spmatrix | None:
    return None if values is None else sparse.diags(np.array(values), format="csc")


def operator() -> sparse.spmatrix:
    """The matrix L, or its implicit part."""
    return diagonal(EIGENVALUES)


def explicit_operator() -> sparse.spmatrix | None:
    """The part of L that an IMEX pair steps explicitly."""
    return diagonal(EXPLICIT_EIGENVALUES)


def coarse_operator() -> tuple[sparse.spmatrix, sparse.spmatrix | None]:
    """The two parts of L on the coarse levels."""
    if COARSE_EIGENVALUES is None:
        return L, EXPLICIT
    return diagonal(COARSE_EIGENVALUES), diagonal(COARSE_EXPLICIT_EIGENVALUES)


def prolongation() -> sparse.spmatrix:
    """P, from the coarse mesh to the fine one. It is used only with a SPACE_CORRECTION."""
    if not INTERPOLATION:
        raise NotImplementedError("put your P into prolongation(), and your coarse matrix into coarse_operator()")
    columns, values = zip(*INTERPOLATION)
    return sparse.csr_matrix((values, (range(len(values)), columns)))


def restriction() -> sparse.spmatrix:
    """R, the other way."""
    transposed = prolongation().T
    return sparse.diags(np.broadcast_to(RESTRICTION_SCALE or 1 / np.ravel(transposed.sum(axis=1)), transposed.shape[0])) @ transposed


def mass() -> sparse.spmatrix:
    """The matrix M."""
    return sparse.identity(L.shape[0])


def initial_value() -> np.ndarray:
    return np.ones(L.shape[0])


def forcing(t: float) -> np.ndarray:
    return np.zeros(L.shape[0])


def initial_guess(point: int) -> np.ndarray:
    """The guess at a C-point: zero, or the simulator's random one."""
    if SEED is None or not IS_SIMULATORS_PROBLEM:
        return np.zeros(L.shape[0], dtype=DTYPE)
    parts = random_values(L.shape[0], point)
    return parts[0] + 1j * parts[1] if np.issubdtype(DTYPE, np.complexfloating) else parts[0]


def is_simulators_problem() -> bool:
    """Whether nothing has been replaced. A random guess of size 1 would swamp a problem of another scale."""
    return (
        L.shape[0] == len(EIGENVALUES)
        and (L != sparse.diags(np.array(EIGENVALUES))).nnz == 0
        and (M != sparse.identity(L.shape[0])).nnz == 0
        and bool(np.all(initial_value() == 1))
        and not any(np.any(forcing(share * STEPS * DT)) for share in (0.0, 0.137, 0.618, 1.0))
    )


L = sparse.csc_matrix(operator())
M = sparse.csc_matrix(mass())
EXPLICIT = explicit_operator()
COARSE_L, COARSE_EXPLICIT = coarse_operator()
P, R = (prolongation(), restriction()) if SPACE_CORRECTION else (None, None)
if COARSE_L.shape[0] != (P.shape[1] if SPACE_CORRECTION else L.shape[0]) or (SPACE_CORRECTION and P.shape[0] != L.shape[0]):
    raise ValueError("the sizes of operator(), coarse_operator() and prolongation() do not fit")
MATRICES = [matrix for matrix in (L, M, EXPLICIT, COARSE_L, COARSE_EXPLICIT) if matrix is not None]
DTYPE = np.result_type(float, *(matrix.dtype for matrix in MATRICES), np.asarray(initial_value()), np.asarray(forcing(0.0)))
IS_SIMULATORS_PROBLEM = is_simulators_problem()


class Step:
    """One step of size h for mass u' + (implicit + explicit) u = source(t). All stages are solved together,
    which serves any tableau; for a large problem and a triangular A, solve them one by one."""

    def __init__(self, scheme: dict, h: float, mass: sparse.spmatrix, parts: tuple, source: Callable) -> None:
        implicit, explicit = parts
        self.scheme, self.h, self.source = scheme, h, source
        self.operator = implicit if explicit is None else implicit + explicit
        self.mass_factors = splu(sparse.csc_matrix(mass, dtype=DTYPE))
        self.halves = [(scheme.get("A"), scheme.get("b"), self.operator)]
        if "A_explicit" in scheme and explicit is not None:
            self.halves = [(scheme["A"], scheme["b"], implicit), (scheme["A_explicit"], scheme["b_explicit"], explicit)]
        if "A" in scheme:
            # The unknowns are the slopes of each half at each stage.
            blocks = [[h * sparse.kron(np.array(a), part) for a, _, _ in self.halves] for _, _, part in self.halves]
            masses = sparse.kron(sparse.identity(len(self.halves) * len(scheme["b"])), mass)
            self.factors = splu(sparse.csc_matrix(masses + sparse.bmat(blocks), dtype=DTYPE))
        elif "given" not in scheme:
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
            sources = [(half == 0) * self.source(t + sum(row) * self.h) - part @ u for half, (a, _, part) in enumerate(self.halves) for row in a]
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


class FineLevel(Application):
    def __init__(self) -> None:
        super().__init__(t_interval=DT * np.arange(STEPS + 1))
        self.vector_t_start = State(np.array(initial_value(), dtype=DTYPE))
        self.vector_template = self.vector_t_start.clone_zero()
        self.stepper = Step(FINE, DT, M, (L, EXPLICIT), forcing)
        self.mixed = Step(MIXED, DT, M, (L, EXPLICIT), forcing) if MIXED_STEPS else None

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        is_mixed = round(t_start / DT) % FACTORS[0] < MIXED_STEPS
        return State((self.mixed if is_mixed else self.stepper)(u_start.values, t_start))


class CoarseLevel(Application):
    """The time grid whose steps span `span` fine steps. It needs no forcing, which cancels in the correction."""

    def __init__(self, span: int) -> None:
        super().__init__(t_interval=DT * np.arange(0, STEPS + 1, span))
        start = np.array(initial_value(), dtype=DTYPE)
        self.vector_t_start = State(R @ start if SPACE_CORRECTION == "mgrit" else start)
        self.vector_template = self.vector_t_start.clone_zero()
        # On a coarser mesh, put its own mass matrix here if you have one.
        mass = sparse.identity(COARSE_L.shape[0]) if SPACE_CORRECTION else M
        self.stepper = Step(COARSE, DT * span / COARSE_STEPS, mass, (COARSE_L, COARSE_EXPLICIT), lambda _: 0.0)

    def propagate(self, u: np.ndarray) -> np.ndarray:
        u = R @ u if SPACE_CORRECTION == "parareal" else u
        for _ in range(COARSE_STEPS):
            u = self.stepper(u, 0.0)
        return P @ u if SPACE_CORRECTION == "parareal" else u

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        return State(THETA * self.propagate(u_start.values))


def coarse_guess(levels: list) -> list[np.ndarray]:
    """At each C-point: one step of the deepest level that has that point."""
    strides = [int(span) // FACTORS[0] for span in np.cumprod(FACTORS)]
    points = [levels[0].vector_t_start.values]
    for point in range(1, STEPS // FACTORS[0] + 1):
        depth = max(depth for depth, stride in enumerate(strides) if point % stride == 0)
        points.append(levels[depth].propagate(points[point - strides[depth]]))
    return [P @ u for u in points] if SPACE_CORRECTION == "mgrit" else points


class MeshTransfer(GridTransfer):
    def restriction(self, u: State) -> State:
        return State(R @ u.values)

    def interpolation(self, u: State) -> State:
        return State(P @ u.values)


def main() -> Mgrit:
    solver = Solver(
        problem=[FineLevel(), *(CoarseLevel(int(span)) for span in np.cumprod(FACTORS))],
        transfer=[MeshTransfer()] if SPACE_CORRECTION == "mgrit" else None,
        cf_iter=SWEEPS,
        weight_c=C_WEIGHT,
        cycle_type=CYCLE,
        max_iter=MAX_ITERATIONS,
        nested_iteration=False,
        logging_lvl=logging.INFO,
    )
    guess = coarse_guess(solver.problem[1:]).__getitem__ if COARSE_GUESS else initial_guess
    for i, t in enumerate(solver.t[0]):
        point = round(t / DT) // FACTORS[0]
        solver.u[0][i] = State(guess(point)) if point > 0 else solver.problem[0].vector_t_start.clone()
    # PyMGRIT's tolerance is absolute, so it is set from the residual of the relaxed guess.
    solver.f_relax(lvl=0)
    solver.convergence_criterion(iteration=0)
    solver.tol = max(TOLERANCE * solver.conv[0], np.finfo(float).tiny if TOLERANCE else 0.0)
    solver.solve()
    if solver.comm_time_rank == 0:
        print(json.dumps({"residuals": solver.conv[1 : solver.solve_iter + 1].tolist()}))
    return solver


if __name__ == "__main__":
    main()
