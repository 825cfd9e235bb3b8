"""An observer for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.Observer):
    """Print the objective and the largest error."""

    name = "starter"
    every: int = labrun.option(1, "Outer iterations from one line to the next.", range="[1,inf)")

    def observe(self, events: list[labrun.Progress]) -> None:
        """Take the events of one outer iteration: its Newton steps, and its end."""
        for at in events:
            if at.final and at.outer % self.every == 0:
                self.write(f"iteration {at.outer}: objective {at.objective:.8g}, error {at.errors.worst():.1e}\n")


if __name__ == "__main__":
    labrun.serve(Starter)
