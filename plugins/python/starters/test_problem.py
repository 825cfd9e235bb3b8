import unittest

import numpy as np

from labrun.testing import objective_at
from problem import Starter


class StarterTest(unittest.TestCase):
    def test_objective_and_gradient(self):
        value, gradient = objective_at(Starter(target=3), [1, 2])
        self.assertAlmostEqual(value, 5)
        np.testing.assert_allclose(gradient, [-4, -2])


if __name__ == "__main__":
    unittest.main()
