import unittest

import numpy as np

import labrun
from multiplier import Starter


class StarterTest(unittest.TestCase):
    def test_moves_towards_the_estimate(self):
        old = labrun.Multipliers(np.array([1.0]), [np.eye(2)])
        estimate = labrun.Multipliers(np.array([3.0]), [5 * np.eye(2)])
        new = Starter(damping=0.5).update(old, estimate, labrun.Progress())
        np.testing.assert_allclose(new.scalar, [2])
        np.testing.assert_allclose(new.matrix[0], 3 * np.eye(2))


if __name__ == "__main__":
    unittest.main()
