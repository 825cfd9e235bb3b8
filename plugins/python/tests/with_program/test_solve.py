"""labrun.solve and labrun.results, with the program that LABRUN names."""

import concurrent.futures
import contextlib
import io
import math
import multiprocessing
import os
import select
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.linalg
import scipy.sparse

import labrun

STARTERS = Path(__file__).resolve().parents[2] / "starters"
sys.path.append(str(STARTERS))

LYAPUNOV = """
param A = [0, 1; -2, -3]
var P symmetric(rows(A))
minimize trace(P)
decay: A'*P + P*A << -1
"""
WELLS = "var x = 2; var y(2); minimize (x^2 - 1)^2 + sumsq(y - 3); y <= 5"
# It takes far longer than any test waits.
ENDLESS = {"source": "example:gallery/decay", "starts": 10**8, "threads": 1}


def starter(slot):
    return next(value for value in vars(__import__(slot)).values() if getattr(value, "name", "") == "starter")


def stable(seed, n=4):
    return np.random.default_rng(seed).normal(size=(n, n)) - n * np.eye(n)


def least_trace(seed):
    return labrun.solve(LYAPUNOV, {"A": stable(seed)}).objective


@dataclass
class Counting(labrun.StoppingTest):
    tolerance: float = labrun.option(1e-7, "The largest error.", range="(0,1)")
    seen: list = field(default_factory=list)

    def stop(self, at):
        self.seen.append(threading.current_thread())
        labrun.record("tolerance", self.tolerance)
        return at.errors.worst() <= self.tolerance


class InAFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="mes idées ")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)


class Solving(InAFolder):
    def test_arrays_go_in_and_come_out(self):
        a = stable(0)
        for given in a, np.asfortranarray(a), a.tolist(), scipy.sparse.coo_matrix(a), scipy.sparse.csc_array(a):
            result = labrun.solve(LYAPUNOV, {"A": given})
            self.assertEqual(result.status, "optimal")
            for got, matrix in (result.variables["P"], a.T), (result.multipliers["decay"], a):
                np.testing.assert_allclose(got, scipy.linalg.solve_continuous_lyapunov(matrix, -np.eye(4)), atol=1e-6)

    def test_shapes(self):
        model = """param b; param top; param W; var t; var x(3); var K(2, 3)
        minimize (t - 1/3)^2 + sumsq(x - b) + sumsq(K - W)
        cap: x(i) <= top(i) for i in 1:3
        parts: x(1:i) >= -9 for i in 2:3"""
        w = np.arange(6).reshape(2, 3)
        result = labrun.solve(model, {"b": np.array([1, 2, 3]), "top": [math.inf, 1, 1], "W": w})
        self.assertIsInstance(result.variables["t"], float)
        np.testing.assert_allclose(result.variables["x"], [1, 1, 1], atol=1e-5)
        np.testing.assert_allclose(result.variables["K"], w, atol=1e-5)
        np.testing.assert_allclose(result.multipliers["cap"], [0, 2, 4], atol=1e-5)
        self.assertEqual([part.shape for part in result.multipliers["parts"]], [(2,), (3,)])

    def test_complex_numbers(self):
        model = """param H = 0; param c = 0; var R hermitian(rows(H)); var z complex(2)
        minimize real(trace(H*R)) + sumsq(z - c); trace(R) == 1; cone: R >> 0"""
        h = np.array([[1, 2 - 1j], [2 + 1j, -3]])
        values, vectors = np.linalg.eigh(h)
        for given in h, scipy.sparse.csr_matrix(h):
            result = labrun.solve(model, {"H": given, "c": 1 - 2j}, start={"R": h @ h, "z": [np.complex128(1j), 2]})
            np.testing.assert_allclose(result.variables["R"], np.outer(vectors[:, 0], vectors[:, 0].conj()), atol=1e-5)
            np.testing.assert_allclose(result.multipliers["cone"], h - values[0] * np.eye(2), atol=1e-5)
            np.testing.assert_allclose(result.variables["z"], [1 - 2j, 1 - 2j], atol=1e-5)

    def test_families(self):
        model = """param A = {1}; var X{i} complex(rows(A{i}), cols(A{i})) for i in 1:length(A)
        minimize sum(sumsq(X{i} - A{i}) for i in 1:length(A))"""
        stack = np.arange(12).reshape(2, 2, 3) * (1 + 1j)
        result = labrun.solve(model, {"A": stack}, start={"X": -stack})
        np.testing.assert_allclose(result.variables["X"], stack, atol=1e-6)
        result = labrun.solve(model, {"A": [scipy.sparse.eye(3), stack[1]]}, start={"X": [np.eye(3), 1j]})
        np.testing.assert_allclose(result.variables["X"][0], np.eye(3), atol=1e-6)
        np.testing.assert_allclose(result.variables["X"][1], stack[1], atol=1e-6)

    def test_numbers_are_exact(self):
        for value in 0.1 + 0.2, -1e-300, np.float32(0.1), np.int64(-3), np.array(1e22), np.array([[7.5]]):
            self.assertEqual(labrun.solve("param a; var x; minimize a; x >= 0", {"a": value}).objective, np.sum(value))

    def test_files_are_found_from_the_current_folder(self):
        labrun.solve(WELLS)
        os.mkdir("deeper")
        os.chdir("deeper")
        Path("tiny.dat-s").write_text("2\n1\n2\n1 1\n0 1 1 2 2\n1 1 1 1 1\n2 1 2 2 1\n")
        result = labrun.solve(Path("tiny.dat-s"), trace="steps.csv")
        np.testing.assert_allclose(result.x, [2, 2], atol=1e-5)
        np.testing.assert_allclose(result.solution.blocks[0].lower.dense(), np.ones((2, 2)), atol=1e-5)
        self.assertGreater(len(Path("steps.csv").read_text().splitlines()), result.newton_steps)
        Path("a.csv").write_text("-1,0\n0,-2\n")
        self.assertAlmostEqual(labrun.solve(LYAPUNOV, {"A": Path("a.csv")}).objective, 0.75, 5)

    def test_an_application_has_options_and_answers(self):
        matrix = labrun.solve("example:correlation", {"cond": 10.0}).variables["matrix"]
        self.assertAlmostEqual(np.linalg.cond(matrix), 10, 3)

    def test_settings_and_the_table(self):
        settings = {"preset": "multiplier", "linesearch": "armijo", "stop": {"tolerance": 1e-8}, "method.retries": 1}
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            used = labrun.solve(WELLS, settings=settings, verbose=True).record["components"]
        self.assertEqual((used["linesearch"]["use"], used["stop"]["tolerance"]), ("armijo", 1e-8))
        self.assertEqual((used["method"]["use"], used["method"]["retries"]), ("multiplier", 1))
        self.assertIn("objective", printed.getvalue())

    def test_starts(self):
        self.assertAlmostEqual(labrun.solve(WELLS).variables["x"], 1, 4)
        self.assertAlmostEqual(labrun.solve(WELLS, start=np.array([-2, 0, 0])).variables["x"], -1, 4)
        self.assertAlmostEqual(labrun.solve(WELLS, start={"x": -2}).variables["x"], -1, 4)
        cold = labrun.solve(LYAPUNOV, {"A": stable(0)})
        warm = labrun.solve(LYAPUNOV, {"A": 1.001 * stable(0)}, start=cold)
        self.assertAlmostEqual(warm.objective, cold.objective / 1.001, 6)
        self.assertLess(warm.newton_steps, cold.newton_steps)

    def test_a_large_multiplier_stays_a_factor(self):
        rows = [f"1 1 {i} {i} 1" for i in range(1, 2027)] + [f"0 1 1 {i} 1" for i in range(2, 2027)]
        Path("cone.dat-s").write_text("\n".join(["1", "1", "2026", "1", *rows]))
        cold = labrun.solve(Path("cone.dat-s"))
        multiplier = cold.solution.blocks[0].lower
        self.assertIn(multiplier.rank, (1, 2))
        np.testing.assert_allclose(multiplier.dense()[0, :3], [0.5, 0.5 / 45, 0.5 / 45], atol=1e-6)
        self.assertLess(labrun.solve(Path("cone.dat-s"), start=cold).newton_steps, cold.newton_steps)

    def test_other_statuses_raise_nothing(self):
        result = labrun.solve("var x; var y; low: x + y >= 1; high: x + y <= 0; idle: x >= -9")
        self.assertEqual((result.status, result.proof), ("infeasible", "certificate"))
        violations = {constraint["name"]: constraint["violation"] for constraint in result.constraints}
        self.assertEqual(list(violations), ["low", "high", "idle"])
        self.assertGreater(violations["low"] + violations["high"], 0.99)
        self.assertGreater(labrun.solve(**ENDLESS, time_limit=0.2).seconds, 0.1)

    def test_warnings(self):
        with self.assertWarnsRegex(UserWarning, "model:1:") as caught:
            labrun.solve("var X symmetric(2); minimize trace(X); X >= eye(2); X >> 0")
        self.assertEqual(caught.filename, __file__)

    def test_mistakes(self):
        Path("m.nsdp").write_text(WELLS)
        for message, source, arguments in [
            (r"model:2:\d+: the shapes.*\n +minimize", "var x(3)\r\nminimize sumsq(eye(2)*x)", {}),
            ("missing.nsdp", "missing.nsdp", {}),
            ('unknown parameter "B"', LYAPUNOV, {"params": {"B": np.eye(2)}}),
            ("the parameter A holds NaN", LYAPUNOV, {"params": {"A": [[1, math.nan], [0, 1]]}}),
            ("the parameter A must be numbers, not None", LYAPUNOV, {"params": {"A": None}}),
            ("the parameter A has masked entries", LYAPUNOV, {"params": {"A": np.ma.masked_equal(-np.eye(2), 0)}}),
            ('unknown variable "z"', WELLS, {"start": {"z": 1}}),
            ("y: it is 2×1, but its start is 3×1", WELLS, {"start": {"y": np.ones(3)}}),
            ("only a model", "example:correlation", {"start": {"x": 1}}),
            ("model:1:7: the parameter a has no value", "param a; var x; x >= a", {}),
            ("4 dimensions", LYAPUNOV, {"params": {"A": np.ones((2, 2, 2, 2))}}),
            ("the value given for A", LYAPUNOV, {"params": {"A": scipy.sparse.coo_matrix((10**7, 2))}}),
            ("cond: want a number.*2×2 matrix", "example:correlation", {"params": {"cond": np.eye(2)}}),
            ("Counting is for the slot stop", WELLS, {"settings": {"linesearch": Counting}}),
            ("armijo", WELLS, {"settings": {"linesearch": "armjo"}}),
            ("stop.tolerance", WELLS, {"settings": {"stop.tolerance": -1}}),
            ("cannot solve model", WELLS, {"start": [1.0]}),
            ("cannot solve model", WELLS, {"start": [math.nan, 0, 0]}),
            ("cannot solve model", WELLS, {"start": labrun.solve(LYAPUNOV)}),
            ("cannot write m.nsdp", "m.nsdp", {"trace": "m.nsdp"}),
            ("time_limit", WELLS, {"time_limit": 0}),
            ("time_limit", WELLS, {"time_limit": "10s"}),
            ("threads", WELLS, {"threads": 1.5}),
            ("no such file", WELLS, {"plugins": ["missing.py"]}),
            ("no plugin offers a problem", None, {}),
        ]:
            with self.subTest(message), self.assertRaisesRegex(labrun.Error, message):
                labrun.solve(source, **arguments)
        for name in "params", "settings":
            with self.assertRaisesRegex(TypeError, f"{name} must be a dict"):
                labrun.solve(LYAPUNOV, **{name: np.eye(2)})


class Components(InAFolder):
    def test_a_class_runs_in_the_calling_thread(self):
        result = labrun.solve(LYAPUNOV, settings={"stop": Counting, "stop.tolerance": 1e-2})
        self.assertEqual(result.record["counters"]["stop.tolerance"], 1e-2)
        own = Counting(np.float64(1e-8))
        result = labrun.solve(LYAPUNOV, settings={"stop": "Counting"}, plugins=[own])
        self.assertEqual(result.record["components"]["stop"], {"use": "Counting", "tolerance": 1e-8})
        self.assertEqual(set(own.seen), {threading.current_thread()})

    def test_each_starter_solves(self):
        slots = [path.stem for path in STARTERS.glob("*.py") if "test" not in path.stem and path.stem != "problem"]
        self.assertIn("method", slots)
        for slot in slots:
            with self.subTest(slot), contextlib.redirect_stdout(io.StringIO()), mock.patch("warnings.warn"):
                self.assertAlmostEqual(labrun.solve(LYAPUNOV, settings={slot: starter(slot)}).objective, 1.5, 5)

    def test_a_class_does_what_its_file_does(self):
        inside, outside = labrun.solve(starter("problem")), labrun.solve(plugins=STARTERS / "problem.py")
        self.assertEqual((inside.status, inside.x.tolist()), ("optimal", outside.x.tolist()))

    def test_calls_nest(self):
        class Solves(Counting):
            def stop(self, at):
                return least_trace(0) > 0 and super().stop(at)

        slots = {"linesearch", "newton", "penalty"}
        result = labrun.solve(WELLS, settings={slot: starter(slot) for slot in slots} | {"stop": Solves})
        self.assertEqual(result.status, "optimal")
        self.assertLessEqual(slots, {timing["slot"] for timing in result.record["timings"] if timing["calls"]})

    def test_an_exception_is_the_cause(self):
        class Broken(labrun.StoppingTest):
            def stop(self, at):
                return 1 / 0

        with self.assertRaisesRegex(labrun.Error, "stop Broken.*ZeroDivisionError") as caught:
            labrun.solve(LYAPUNOV, settings={"stop": Broken})
        self.assertIsInstance(caught.exception.__cause__, ZeroDivisionError)
        self.assertEqual(labrun.solve(LYAPUNOV).status, "optimal")

    def test_a_method_tells_a_system_without_a_solution_from_other_errors(self):
        caught = []

        class Singular(labrun.Method):
            def run(self, host, start):
                zero = 0 * host.evaluate(start.x).constraints
                host.differentiate(start.x)
                terms = [[] for _ in zero.matrix]
                weights = labrun.Weights(labrun.Multipliers(zero.scalar, zero.matrix), zero.scalar, terms, terms)
                host.weigh(weights, zero.equality, 0)
                host.factor(labrun.Shift())
                for residual in np.ones(len(start.x)), np.ones(len(start.x) + 1):
                    try:
                        host.solve(residual, 1e-8)
                    except labrun.HostError as error:
                        caught.append(error.no_direction)
                return "it gave up"

        labrun.solve(LYAPUNOV, settings={"method": Singular})
        self.assertEqual(caught[:2], [True, False])

    def test_a_class_that_overruns_the_time_limit_is_dropped(self):
        class Greedy(labrun.LineSearch):
            def search(self, line, *_):
                threading.Event().wait(4.5)  # labrun waits for three seconds beyond the limit
                return line.at(1.0)

        self.assertEqual(labrun.solve(WELLS, settings={"linesearch": Greedy}, time_limit=0.5).status, "time_limit")
        self.assertEqual(labrun.solve(WELLS, settings={"stop": Counting}).status, "optimal")


class Processes(InAFolder):
    def test_threads_and_forks_solve_at_once(self):
        wanted = [least_trace(seed) for seed in range(8)]
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            self.assertEqual(list(pool.map(least_trace, range(8))), wanted)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assertEqual(pool.map(least_trace, range(8), 1), wanted)
        self.assertEqual(least_trace(0), wanted[0])

    def test_the_program_ends_with_the_solve_or_with_python(self):
        script = f"""if True:
            import labrun, sys
            try:
                labrun.solve(**{ENDLESS}, verbose=True)
            except KeyboardInterrupt:
                print("afterwards", labrun.solve({WELLS!r}).status, file=sys.stderr)"""
        for number, wanted in (signal.SIGINT, b"afterwards optimal\n"), (signal.SIGKILL, b""):
            with subprocess.Popen(
                [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as python:  # fmt: skip
                self.assertTrue(select.select([python.stdout], [], [], 60)[0])
                python.send_signal(number)
                # labrun shares the standard error, which therefore ends only once both have gone.
                self.assertEqual(python.communicate(timeout=60)[1], wanted)

    def test_a_wrong_program(self):
        Path("old").write_text("#!/bin/sh\nexit 2\n")
        Path("old").chmod(0o755)
        for message, environment in [
            ("not a program", {"LABRUN": "./missing"}),
            ("another version", {"LABRUN": "./old"}),
            ("found no program", {"LABRUN": "", "PATH": "."}),
        ]:
            with mock.patch.dict(os.environ, environment), self.assertRaisesRegex(labrun.Error, message):
                labrun.solve(WELLS)


class Results(InAFolder):
    def test_an_experiment_without_pandas(self):
        Path("007.nsdp").write_text(LYAPUNOV)
        variants = '[variants.NA]\n[variants."-1"]\nmethod.max_outer = 1\n'
        Path("e.toml").write_text('[collections.own]\nfiles = ["007.nsdp"]\n' + variants)
        subprocess.run([os.environ["LABRUN"], "e.toml", "--out", "out"], check=True, capture_output=True)
        with mock.patch.dict(sys.modules, {"pandas": None}):
            runs = {run["variant"]: run for run in labrun.results("out")}
        self.assertEqual({name: run["solved"] for name, run in runs.items()}, {"NA": True, "-1": False})
        self.assertEqual((runs["NA"]["problem"], runs["-1"]["outer_iterations"]), ("007", 1))
        self.assertAlmostEqual(runs["NA"]["objective"], labrun.solve(LYAPUNOV).objective, 6)
        self.assertTrue(math.isnan(runs["NA"]["reference"]))

    def test_proofs_and_grids_are_text(self):
        Path("empty.nsdp").write_text("var x; minimize x; [x, 1; 1, -x] >> 0")
        grid = '[variants.v]\ngrid = { linsolve = ["ldlt"], "stop.tolerance" = [1e-7] }\n'
        Path("e.toml").write_text('[collections.own]\nfiles = ["empty.nsdp"]\n' + grid)
        subprocess.run([os.environ["LABRUN"], "e.toml", "--out", "out"], check=True, capture_output=True)
        with mock.patch.dict(sys.modules, {"pandas": None}):
            (run,) = labrun.results("out")
            self.assertEqual((run["proof"], run["grid.linsolve"]), ("certificate", "ldlt"))
            self.assertEqual(run["grid.stop.tolerance"], 1e-7)
            Path("summary.csv").write_text("variant,problem,solved,jobs\na,b,true,shared node")
            self.assertEqual(labrun.results(".")[0]["jobs"], "shared node")

    def test_mistakes(self):
        with self.assertRaisesRegex(labrun.Error, "labrun report"):
            labrun.results(".")
        for text, message in ("a,b", "not the summary"), ("variant,problem,solved,seed\na,b,true,x", "csv:2: seed"):
            Path("summary.csv").write_text(text)
            with self.assertRaisesRegex(labrun.Error, message):
                labrun.results(".")
