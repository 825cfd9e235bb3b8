"""A restriction of the multipliers for labrun."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Starter(labrun.Restriction):
    """Bound the factor by which a scalar multiplier, or the trace of a matrix multiplier, changes."""

    name = "starter"
    factor: float = labrun.option(4.0, "The largest factor of growth or decay.", range="(1,inf)")

    def restrict(self, old: labrun.Multipliers, new: labrun.Multipliers) -> labrun.Multipliers:
        """Return the multipliers to use in place of new. They must stay positive definite."""
        matrices = []
        for u, w in zip(old.matrix, new.matrix, strict=True):
            before, after = np.trace(u), np.trace(w)
            allowed = np.clip(after, before / self.factor, before * self.factor)
            share = 1 if allowed == after else (allowed - before) / (after - before)
            matrices.append((1 - share) * u + share * w)
        return labrun.Multipliers(np.clip(new.scalar, old.scalar / self.factor, old.scalar * self.factor), matrices)


if __name__ == "__main__":
    labrun.serve(Starter)
