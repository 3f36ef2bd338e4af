"""ParaDiag for M u' + L u = f(t), with the settings of a Pintscope study. It needs NumPy and SciPy.

As it stands, this is the simulator's problem, from the simulator's guess, and it gives the simulator's
residuals down to rounding: for a matrix, those in physical space.
Replace initial_value and forcing by your own, and operator and mass.
The loops over the steps of a window are the ones to run in parallel, and each FFT is an all-to-all exchange.
"""

import json
import sys

import numpy as np
import scipy.io
import scipy.sparse as sparse
from numpy.polynomial import Polynomial
from scipy.sparse.linalg import splu

# SETTINGS


# RANDOM


# PROBLEM


L = sparse.csc_matrix(operator())
M = sparse.csc_matrix(mass())
DTYPE = np.result_type(float, L.dtype, M.dtype, np.asarray(initial_value()))
A, WEIGHTS = np.array(FINE["A"]), np.array(FINE["b"])
STAGES = splu(sparse.csc_matrix(sparse.kron(np.eye(len(A)), M) + DT * sparse.kron(A, L), dtype=DTYPE))


def step(u: np.ndarray, t: float) -> np.ndarray:
    sources = np.concatenate([forcing(t + node * DT) - L @ u for node in A.sum(axis=1)])
    return u + DT * WEIGHTS @ STAGES.solve(sources.astype(DTYPE)).reshape(len(A), -1)


def shifted_solve(d: complex, r: np.ndarray) -> np.ndarray:
    """Applies the inverse of I - d R = (Q - d P)/Q by partial fractions: one complex solve for each root."""
    bottom = Polynomial(DENOMINATOR) - d * Polynomial(NUMERATOR)
    x = r * (DENOMINATOR[-1] / bottom.coef[-1] if len(DENOMINATOR) == len(bottom.coef) else 0)
    for root in bottom.roots():
        residue = Polynomial(DENOMINATOR)(root) / bottom.deriv()(root)
        x = x + residue * splu(sparse.csc_matrix(-DT * L - root * M)).solve(M @ r)
    return x


def solve(steps: range, start: np.ndarray) -> tuple[np.ndarray, list[float]]:
    """The solution after each step of a window, and the residual after each iteration."""
    n, u = len(steps), np.tile(start * HOLDS_START, (len(steps), 1))
    if SEED is not None and np.array_equal(initial_value(), simulators_start()):
        parts = np.array([random_values(len(start), j + 1, SEED) for j in range(n)])
        u = parts[:, 0] + 1j * parts[:, 1] if np.iscomplexobj(u) else parts[:, 0]
    scale = ALPHA ** (np.arange(n) / n)[:, None]
    shifts = ALPHA ** (1 / n) * np.exp(-2j * np.pi * np.arange(n) / n)
    norms: list[float] = []
    while True:
        residual = np.array([step(before, DT * j) for j, before in zip(steps, [start, *u])]) - u
        norms.append(np.sqrt(abs(np.vdot(residual.T, M @ residual.T))))
        if len(norms) > MAX_ITERATIONS or (len(norms) > 1 and norms[-1] <= TOLERANCE * norms[0]):
            return u, norms[1:]
        solved = [shifted_solve(d, r) for d, r in zip(shifts, np.fft.fft(scale * residual, axis=0))]
        correction = np.fft.ifft(solved, axis=0) / scale
        u = u + (correction if np.iscomplexobj(u) else correction.real)


def main() -> np.ndarray:
    """Returns the state at the final time. The residuals that it prints are those of the slowest window."""
    state, histories = np.array(initial_value(), dtype=DTYPE), []
    for first in range(0, STEPS, WINDOW):
        u, residuals = solve(range(first, min(first + WINDOW, STEPS)), state)
        state = u[-1]
        histories.append(residuals)
    print(json.dumps({"residuals": max(histories, key=len)}))
    return state


if __name__ == "__main__":
    main()
