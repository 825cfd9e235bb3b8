import unittest

import labrun
from schedule import Starter


class StarterTest(unittest.TestCase):
    def test_lowers_the_penalties(self):
        at = labrun.Progress(scalar_penalty=1, matrix_penalty=4, inner_tolerance=0.01)
        plan = Starter(factor=0.25).next(at)
        self.assertEqual((plan.scalar_penalty, plan.matrix_penalty), (0.25, 1))
        self.assertTrue(0 < plan.inner_tolerance <= 0.01)


if __name__ == "__main__":
    unittest.main()
