import unittest

import numpy as np

import labrun
from labrun.testing import MatrixSystem
from linsolve import Starter


class StarterTest(unittest.TestCase):
    def test_solves_a_shifted_system_with_an_equality(self):
        system, solver = MatrixSystem([[2, 0, 1], [0, 3, 1], [1, 1, 0]]), Starter()
        inertia = solver.factor(system, labrun.Shift(n=2, m=1, primal=1))
        self.assertEqual(inertia, labrun.Inertia(pos=2, neg=1, known=True))
        np.testing.assert_allclose(solver.solve(system, np.array([6.0, 11.0, 3.0]), 1e-10).x, [1, 2, 3])


if __name__ == "__main__":
    unittest.main()
