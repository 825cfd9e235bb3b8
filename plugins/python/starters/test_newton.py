import unittest

import numpy as np

import labrun
from labrun.testing import QuadraticSubproblem
from newton import Starter


class StarterTest(unittest.TestCase):
    def test_minimises_a_convex_quadratic_in_one_step(self):
        sub = QuadraticSubproblem([[2, 0], [0, 4]], [-2, -8])
        self.assertEqual(Starter().step(sub, labrun.Progress()).length, 1)
        np.testing.assert_allclose(sub.x, [1, 2])

    def test_descends_where_the_hessian_is_indefinite(self):
        sub = QuadraticSubproblem([[1, 0], [0, -3]], [0, 1])
        Starter().step(sub, labrun.Progress())
        self.assertLess(sub.state().f, 0)


if __name__ == "__main__":
    unittest.main()
