"""MGRIT with PyMGRIT for u' + L u = f(t), with the settings of a Pintscope study.

Install:  pip install pymgrit==1.0.6 "numpy<2.4"     (needs an MPI library)
Run:      python this_file.py     or     mpiexec -n 4 python this_file.py

Replace operator, initial_value and forcing by your own problem. As it stands, this is the
simulator's problem, one unknown for each mode, and it gives the simulator's residuals.
"""

import json
import logging

import numpy as np
import scipy.sparse as sparse
from pymgrit.core.application import Application
from pymgrit.core.mgrit import Mgrit
from pymgrit.core.vector import Vector
from scipy.sparse.linalg import expm_multiply, splu

# SETTINGS


def operator() -> sparse.spmatrix:
    """The matrix L."""
    return sparse.diags(np.array(EIGENVALUES), format="csc")


def initial_value() -> np.ndarray:
    return np.ones(L.shape[0], dtype=L.dtype)


def forcing(t: float) -> np.ndarray:
    return np.zeros(L.shape[0])


def initial_guess(point: int) -> np.ndarray:
    """The guess at a C-point: zero, or the simulator's SplitMix64 numbers."""
    if SEED is None:
        return np.zeros(L.shape[0], dtype=L.dtype)
    state = (np.arange(L.shape[0], dtype=np.uint64) << np.uint64(32)) + np.uint64((SEED * 0xD1342543DE82EF95 + point) % 2**64)
    parts = []
    for _ in range(2):
        state = state + np.uint64(0x9E3779B97F4A7C15)
        bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        parts.append(((bits ^ (bits >> np.uint64(31))).view(np.int64) >> 11) / 2.0**52)
    return parts[0] + 1j * parts[1] if np.iscomplexobj(L) else parts[0]


L = operator()


class Step:
    """One step of size h. All stages are solved together, which serves any tableau; for a large
    problem and a triangular A, solve them one by one."""

    def __init__(self, scheme: dict, h: float) -> None:
        self.scheme, self.h = scheme, h
        if "A" in scheme:
            coupled = sparse.kron(np.array(scheme["A"]), L)
            self.factors = splu(sparse.csc_matrix(sparse.identity(coupled.shape[0]) + h * coupled))
        elif "Q" in scheme:
            self.factors = splu(self.polynomial(scheme["Q"]))

    def polynomial(self, coefficients: list) -> sparse.spmatrix:
        value = 0 * L
        for coefficient in reversed(coefficients):
            value = -self.h * L @ value + coefficient * sparse.identity(L.shape[0])
        return sparse.csc_matrix(value)

    def __call__(self, u: np.ndarray, t: float) -> np.ndarray:
        if "A" in self.scheme:
            drift = L @ u
            sources = np.concatenate([forcing(t + sum(row) * self.h) - drift for row in self.scheme["A"]])
            return u + self.h * np.array(self.scheme["b"]) @ self.factors.solve(sources).reshape(-1, u.size)
        # A bare stability function does not say how to treat forcing, so these two ignore it.
        if "Q" in self.scheme:
            return self.factors.solve(self.polynomial(self.scheme["P"]) @ u)
        return expm_multiply(-self.h * L, u)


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
        return np.linalg.norm(self.values)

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
        self.vector_t_start = State(initial_value())
        self.vector_template = self.vector_t_start.clone_zero()
        self.is_fine = span == 1
        self.stepper = Step(FINE if self.is_fine else COARSE, DT * span)
        self.mixed = Step(MIXED, DT) if self.is_fine and MIXED_STEPS else None

    def step(self, u_start: State, t_start: float, t_stop: float) -> State:
        if self.mixed and round(t_start / DT) % FACTORS[0] < MIXED_STEPS:
            return State(self.mixed(u_start.values, t_start))
        return State(self.stepper(u_start.values, t_start) * (1.0 if self.is_fine else THETA))


def main() -> None:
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
        solver.u[0][i] = State(initial_guess(point) if point > 0 else initial_value())
    # PyMGRIT's tolerance is absolute, so it is set from the residual of the relaxed guess.
    solver.f_relax(lvl=0)
    solver.convergence_criterion(iteration=0)
    solver.tol = TOLERANCE * solver.conv[0]
    solver.solve()
    if solver.comm_time_rank == 0:
        print(json.dumps({"residuals": solver.conv[1 : solver.solve_iter + 1].tolist()}))


if __name__ == "__main__":
    main()
