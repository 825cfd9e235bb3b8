"""A stopping test for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.StoppingTest):
    """Stop when every optimality error is small."""

    name = "starter"
    tolerance: float = labrun.option(1e-7, "The largest error allowed.", range="(0,1)")

    def stop(self, at: labrun.Progress) -> bool:
        """Return whether the run ends here. labrun judges the solution by itself afterwards."""
        return at.errors.worst() <= self.tolerance


if __name__ == "__main__":
    labrun.serve(Starter)
