"""A multiplier update for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.MultiplierUpdate):
    """A weighted mean of the old multipliers and the estimate."""

    name = "starter"
    damping: float = labrun.option(0.2, "The weight of the old multipliers.", range="[0,1)")

    def update(self, old: labrun.Multipliers, estimate: labrun.Multipliers, at: labrun.Progress) -> labrun.Multipliers:
        """Return the next multipliers: positive numbers, and positive definite matrices."""
        keep = self.damping
        return labrun.Multipliers(
            scalar=keep * old.scalar + (1 - keep) * estimate.scalar,
            matrix=[keep * u + (1 - keep) * w for u, w in zip(old.matrix, estimate.matrix, strict=True)],
        )


if __name__ == "__main__":
    labrun.serve(Starter)
