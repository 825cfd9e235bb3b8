import unittest

import numpy as np

import labrun
from matrix_penalty import Starter


class StarterTest(unittest.TestCase):
    def expand(self, a):
        def exponential(t):
            return labrun.Phi(np.expm1(t), np.exp(t), np.exp(t))

        block = labrun.Penalized(a, u=np.array([[2.0, 1.0], [1.0, 3.0]]), p=0.5)
        return Starter().expand([block], 2, exponential)[0]

    def test_derivatives_match_differences(self):
        a, x, h = np.array([[-1.0, 0.3], [0.3, 0.1]]), np.array([[1.0, 2.0], [2.0, -1.0]]), 1e-6
        below, at, above = (self.expand(a + step * x) for step in (-h, 0, h))
        curvature = sum(np.trace(t @ x @ s @ x) for t, s in zip(at.t, at.s, strict=True))
        np.testing.assert_allclose(np.vdot(at.w, x), (above.value - below.value) / (2 * h), rtol=1e-6)
        np.testing.assert_allclose(curvature, np.vdot(above.w - below.w, x) / (2 * h), rtol=1e-6)


if __name__ == "__main__":
    unittest.main()
