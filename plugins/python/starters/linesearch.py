"""A line search for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.LineSearch):
    """Backtrack from the full step to a sufficient decrease."""

    name = "starter"
    factor: float = labrun.option(0.5, "What a rejected length is multiplied by.", range="(0,0.95]")

    def search(self, line: labrun.Line, start: labrun.Trial, at: labrun.Progress) -> float:
        """Return a length that lowers the merit function, which is F if there are no equalities; 0 if none does."""
        weight = start.merit_weight()
        start = start.merit(weight)
        rounding = 1e-14 * abs(start.f)
        t = 1.0
        while t > 1e-12:
            if line.at(t).merit(weight).f <= start.f + 0.01 * t * start.slope + rounding:
                return t
            t *= self.factor
        return 0.0


if __name__ == "__main__":
    labrun.serve(Starter)
