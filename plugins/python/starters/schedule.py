"""A schedule of the penalty parameters for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.Schedule):
    """Lower the penalties by a constant factor, and let the inner tolerance follow the outer error."""

    name = "starter"
    factor: float = labrun.option(0.4, "What the penalties are multiplied by in each outer iteration.", range="(0,1)")

    def next(self, at: labrun.Progress) -> labrun.Plan:
        """Return the parameters of the next outer iteration."""
        error = max(at.errors.feasibility, abs(at.errors.gap), abs(at.errors.complementarity))
        return labrun.Plan(
            scalar_penalty=max(self.factor * at.scalar_penalty, 1e-6),
            matrix_penalty=max(self.factor * at.matrix_penalty, 1e-6),
            barrier=self.factor * at.barrier,
            inner_tolerance=min(at.inner_tolerance, max(0.1 * error, 3e-8) * at.gradient_scale),
        )


if __name__ == "__main__":
    labrun.serve(Starter)
