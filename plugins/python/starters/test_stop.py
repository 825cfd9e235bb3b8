import math
import unittest

import labrun
from stop import Starter


class StarterTest(unittest.TestCase):
    def test_stops_only_at_small_errors(self):
        for gap, stops in [(1e-9, True), (-1e-3, False), (math.nan, False)]:
            at = labrun.Progress(final=True, errors=labrun.Errors(gap=gap))
            self.assertEqual(Starter().stop(at), stops, f"gap {gap}")


if __name__ == "__main__":
    unittest.main()
