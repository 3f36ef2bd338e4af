"""The installed wheel, against the command line that cargo builds. `scripts/test` runs it in a clean environment."""

import inspect
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from fractions import Fraction
from pathlib import Path

import nodepy.runge_kutta_method as nodepy
import numpy as np
import pintscope
import qmat
import scipy.io
import scipy.sparse as sparse

CARGO, INSTALLED = os.environ["PINTSCOPE_BINARY"], str(Path(sys.executable).with_name("pintscope"))
K = 81 * sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(8, 8))
M = sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], shape=(8, 8)) / 6
HALF = Fraction(1, 2)


def command(program, arguments):
    return subprocess.run([program, *arguments.split()], capture_output=True, text=True)


class Package(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_arrays_paths_and_both_commands_agree(self):
        for name, matrix in ("K", K), ("M", M):
            scipy.io.mmwrite(self.folder / f"{name}.mtx", matrix, precision=17)
        flags = f"bound --json --fine trapezoid --spectrum {self.folder}/K.mtx --mass {self.folder}/M.mtx --dt 1e-3 --steps 256 -k 4,8,4x2"
        printed = command(CARGO, flags).stdout
        self.assertEqual(command(INSTALLED, flags).stdout, printed)
        expected = [(row["verdict"], row["iterations"], round(row["exact"], 9)) for row in json.loads(printed)["results"]]
        for stiffness, mass in (K, M), (K.toarray(), M.toarray().tolist()), (self.folder / "K.mtx", str(self.folder / "M.mtx")):
            found = pintscope.bound(
                fine=([[0, 0], [HALF, HALF]], [0.5, 0.5]), spectrum=stiffness, mass=mass, dt=1e-3, steps=256, k=[4, 8, (4, 2)]
            )
            self.assertEqual([(row.verdict, row.iterations, round(row.exact, 9)) for row in found.results], expected)
        self.assertEqual(pintscope.bound(link=found.link).summary, found.summary)

    def test_results_have_infinities_and_arrays(self):
        self.assertEqual(pintscope.bound(fine="trapezoid", k=4, relax="F").results[0].max, math.inf)
        np.testing.assert_allclose(np.sort_complex(pintscope.spectrum([[1, 2], [-2, 1]]).eigenvalues), [1 - 2j, 1 + 2j])
        run = pintscope.simulate(equation="x' = -x^3\nx(0) = 1", t_final=2, steps=64, k=8)
        self.assertTrue(run.converged and np.all(np.diff(run.residuals) < 0))
        self.assertEqual(pickle.loads(pickle.dumps(run)).iterations, run.iterations)

    def test_schemes_of_nodepy_and_qmat(self):
        radau = qmat.Q_GENERATORS["Collocation"](nNodes=3, nodeType="LEGENDRE", quadType="RADAU-RIGHT")
        imex = (([[0, 0], [0, 1]], [0, 1]), ([[0, 0], [1, 0]], [1, 0]))
        for scheme, order in (
            (nodepy.loadRKM("DP5"), 5),
            (nodepy.loadRKM("SDIRK34"), 4),
            (radau, 5),
            (qmat.Q_GENERATORS["RK4"](), 4),
            (imex, 1),
        ):
            self.assertEqual(pintscope.scheme(scheme).order, order)
        self.assertEqual(pintscope.scheme(imex).explicit.a.tolist(), [[0, 0], [1, 0]])

    def test_errors_and_warnings_are_those_of_the_command_line(self):
        with self.assertRaises(ValueError) as caught:
            pintscope.bound(k=1)
        refusal = command(INSTALLED, "bound -k 1")
        self.assertEqual((refusal.returncode, refusal.stderr), (2, f"error: {caught.exception}\n"))
        with self.assertWarnsRegex(pintscope.PintscopeWarning, "dx"):
            pintscope.bound(dx=0.1)
        self.assertRaisesRegex(TypeError, "stepz", pintscope.bound, stepz=4)
        self.assertRaisesRegex(ValueError, "spectrum", pintscope.bound, spectrum=[[1, 2], [3]])

    def test_help_notebooks_figures_and_code(self):
        self.assertEqual(inspect.signature(pintscope.advise).parameters["t_final"].annotation, float | str | None)
        self.assertIn("The final time T", pintscope.advise.__doc__)
        for found in pintscope.bound(), pintscope.simulate(k=4, steps=64), pintscope.advise(steps=256):
            self.assertTrue(all(part in found._repr_html_() for part in ("<table>", "<svg")), found.summary)
            found.save_figure(self.folder / "chart.pdf")
            self.assertEqual((self.folder / "chart.pdf").read_bytes()[:5], b"%PDF-")
        self.assertEqual(pintscope.advise(k=8, export="xbraid").strip(), command(CARGO, "advise -k 8 --export xbraid").stdout.strip())

    def test_another_thread_can_run_and_interrupt_long_work(self):
        # A shell starts its background jobs with this signal ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            pintscope.simulate(k=2, steps=2**16, tol=0, max_iterations=10000)


if __name__ == "__main__":
    unittest.main()
