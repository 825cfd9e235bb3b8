import contextlib
import io
import unittest

import labrun
from observers import Starter


class StarterTest(unittest.TestCase):
    def test_prints_every_second_iteration(self):
        observer = Starter(every=2)
        with contextlib.redirect_stdout(io.StringIO()) as output:
            for outer in (1, 2, 3):
                observer.observe([labrun.Progress(outer=outer), labrun.Progress(outer=outer, final=True, objective=7)])
        self.assertEqual(output.getvalue(), "iteration 2: objective 7, error 0.0e+00\n")


if __name__ == "__main__":
    unittest.main()
