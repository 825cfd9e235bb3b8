"""A scalar penalty for labrun."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Starter(labrun.ScalarPenalty):
    """A parabola, joined below a break point to a logarithm."""

    name = "starter"
    join: float = labrun.option(-0.25, "Where the logarithm meets the parabola.", range="(-1,0]")

    def eval(self, t: labrun.Vector) -> labrun.Phi:
        """Return φ, φ′ and φ″ at each t. φ must be convex and increasing, with φ(0) = 0 and φ′(0) = 1."""
        r = self.join
        weight, distance = (1 + r) ** 2, 1 + 2 * r - np.minimum(t, r)
        return labrun.Phi(
            value=np.where(t >= r, t + t * t / 2, r + r * r / 2 - weight * np.log(distance / (1 + r))),
            d1=np.where(t >= r, 1 + t, weight / distance),
            d2=np.where(t >= r, 1, weight / distance**2),
        )


if __name__ == "__main__":
    labrun.serve(Starter)
