import unittest

import numpy as np

import labrun
from restriction import Starter


class StarterTest(unittest.TestCase):
    def test_cuts_only_large_changes(self):
        old = labrun.Multipliers(np.ones(3), [np.eye(2)])
        new = labrun.Multipliers(np.array([0.01, 1.5, 100]), [100 * np.eye(2)])
        restricted = Starter(factor=2).restrict(old, new)
        np.testing.assert_allclose(restricted.scalar, [0.5, 1.5, 2])
        np.testing.assert_allclose(restricted.matrix[0], 2 * np.eye(2))


if __name__ == "__main__":
    unittest.main()
