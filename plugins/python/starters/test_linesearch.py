import unittest

import labrun
from labrun.testing import FunctionLine
from linesearch import Starter


class StarterTest(unittest.TestCase):
    def test_takes_the_newton_step_on_a_parabola(self):
        line = FunctionLine(lambda t: (t - 1) ** 2, lambda t: 2 * (t - 1))
        self.assertEqual(Starter().search(line, line.start, labrun.Progress()), 1)

    def test_decreases_inside_the_domain(self):
        line = FunctionLine(lambda t: (t - 0.1) ** 2, lambda t: 2 * (t - 0.1), limit=0.4)
        length = Starter().search(line, line.start, labrun.Progress())
        self.assertLess(line.at(length).f, line.start.f)


if __name__ == "__main__":
    unittest.main()
