"""MGRIT with PyMGRIT for M u' + L u = f(t), with the settings of a Pintscope study.

Install:  pip install pymgrit==1.0.6 "numpy<2.4"     (needs an MPI library)
Run:      python this_file.py     or     mpiexec -n 4 python this_file.py

Replace operator, initial_value and forcing by your own problem, and mass if you have one.
main() then returns the solver, with your solution in solver.u[0] at the times solver.t[0].

As it stands, this is the simulator's problem, one unknown for each mode, from the simulator's
guess, and it gives the simulator's residuals. Any other problem starts from a zero guess, so
that the tolerance is relative to the size of your own solution.

Memory: PyMGRIT's set-up grows with the square of the steps per rank, to 1.15 GB at 32,768.
For a longer run, use more ranks.
"""

import json
import logging

import numpy as np
import scipy.sparse as sparse
from pymgrit.core.application import Application
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.sparse.linalg import expm_multiply, splu, spsolve

# SETTINGS


def operator() -> sparse.spmatrix:
    """The matrix L."""
    return sparse.diags(np.array(EIGENVALUES), format="csc")


def mass() -> sparse.spmatrix:
    """The matrix M."""
    return sparse.identity(L.shape[0])


def initial_value() -> np.ndarray:
    return np.ones(L.shape[0])


def forcing(t: float) -> np.ndarray:
    return np.zeros(L.shape[0])


def initial_guess(point: int) -> np.ndarray:
    """The guess at a C-point: zero, or the simulator's SplitMix64 numbers."""
    if SEED is None or not IS_SIMULATORS_PROBLEM:
        return np.zeros(L.shape[0], dtype=DTYPE)
    state = (np.arange(L.shape[0], dtype=np.uint64) << np.uint64(32)) + np.uint64((SEED * 0xD1342543DE82EF95 + point) % 2**64)
    parts = []
    for _ in range(2):
        state = state + np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        parts.append(((bits ^ (bits >> np.uint64(31))).view(np.int64) >> 11) / 2.0**52)
    return parts[0] + 1j * parts[1] if np.iscomplexobj(L) else parts[0]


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
DTYPE = np.result_type(float, L.dtype, M.dtype, np.asarray(initial_value()), np.asarray(forcing(0.0)))
IS_SIMULATORS_PROBLEM = is_simulators_problem()


class Step:
    """One step of size h. All stages are solved together, which serves any tableau; for a large
    problem and a triangular A, solve them one by one."""

    def __init__(self, scheme: dict, h: float) -> None:
        self.scheme, self.h = scheme, h
        if "A" in scheme:
            coupled = sparse.kron(sparse.identity(len(scheme["b"])), M) + h * sparse.kron(np.array(scheme["A"]), L)
            self.factors = splu(sparse.csc_matrix(coupled, dtype=DTYPE))
        else:
            self.mass_factors = splu(M.astype(DTYPE))
            self.w = sparse.csc_matrix(-h * spsolve(M, L))
        if "Q" in scheme:
            self.factors = splu(self.polynomial(scheme["Q"]))
            self.gain = self.polynomial(np.polynomial.polynomial.polysub(scheme["P"], scheme["Q"])[1:])

    def polynomial(self, coefficients: list) -> sparse.spmatrix:
        value = 0 * self.w
        for coefficient in reversed(coefficients):
            value = self.w @ value + coefficient * sparse.identity(L.shape[0])
        return sparse.csc_matrix(value, dtype=DTYPE)

    def __call__(self, u: np.ndarray, t: float) -> np.ndarray:
        if "A" in self.scheme:
            drift = L @ u
            sources = np.concatenate([forcing(t + sum(row) * self.h) - drift for row in self.scheme["A"]])
            return u + self.h * np.array(self.scheme["b"]) @ self.factors.solve(sources).reshape(-1, u.size)
        # A bare stability function has no nodes, so the forcing is held at its value in the middle of the
        # step, which is of second order: u + (R(w) - 1) / w * h * slope, with w = -h L / M.
        push = self.h * self.mass_factors.solve(np.asarray(forcing(t + self.h / 2) - L @ u, dtype=DTYPE))
        if "Q" in self.scheme:
            return u + self.factors.solve(self.gain @ push)
        size = np.linalg.norm(push) or 1.0
        bordered = sparse.bmat([[self.w, push[:, None] / size], [None, sparse.csc_matrix((1, 1))]], format="csc")
        return u + size * expm_multiply(bordered, np.eye(1, u.size + 1, u.size)[0])[:-1]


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
        """That of M, which has to be positive definite for it."""
        return np.sqrt(abs(np.vdot(self.values, M @ self.values)))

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


class Level(Application):
    """The time grid whose steps span `span` fine steps."""

    def __init__(self, span: int) -> None:
        super().__init__(t_interval=DT * np.arange(0, STEPS + 1, span))
        self.vector_t_start = State(np.array(initial_value(), dtype=DTYPE))
        self.vector_template = self.vector_t_start.clone_zero()
        self.is_fine = span == 1
        self.stepper = Step(FINE if self.is_fine else COARSE, DT * span)
        self.mixed = Step(MIXED, DT) if self.is_fine and MIXED_STEPS else None

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        if self.mixed and round(t_start / DT) % FACTORS[0] < MIXED_STEPS:
            return State(self.mixed(u_start.values, t_start))
        return State(self.stepper(u_start.values, t_start) * (1.0 if self.is_fine else THETA))


def main() -> Mgrit:
    solver = Mgrit(
        problem=[Level(int(span)) for span in np.cumprod([1, *FACTORS])],
        cf_iter=SWEEPS,
        weight_c=C_WEIGHT,
        cycle_type=CYCLE,
        max_iter=MAX_ITERATIONS,
        nested_iteration=False,
        logging_lvl=logging.INFO,
    )
    for i, t in enumerate(solver.t[0]):
        point = round(t / DT) // FACTORS[0]
        solver.u[0][i] = State(initial_guess(point)) if point > 0 else solver.problem[0].vector_t_start.clone()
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
