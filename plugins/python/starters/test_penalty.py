import unittest

import numpy as np

from penalty import Starter


class StarterTest(unittest.TestCase):
    def test_value_and_slope_at_zero(self):
        phi = Starter().eval(np.zeros(1))
        self.assertAlmostEqual(phi.value[0], 0)
        self.assertAlmostEqual(phi.d1[0], 1)

    def test_derivatives_match_differences(self):
        t, h = np.array([-5, -1, -0.1, 0.3]), 1e-6
        below, at, above = (Starter().eval(t + step) for step in (-h, 0, h))
        np.testing.assert_allclose(at.d1, (above.value - below.value) / (2 * h), rtol=1e-6)
        np.testing.assert_allclose(at.d2, (above.d1 - below.d1) / (2 * h), rtol=1e-6)


if __name__ == "__main__":
    unittest.main()
