"""A Newton step for labrun."""

from dataclasses import dataclass

import labrun


@dataclass
class Starter(labrun.NewtonStep):
    """Newton's method, with the Hessian shifted until its direction is one of descent."""

    name = "starter"
    growth: float = labrun.option(10.0, "What a shift that is too small is multiplied by.", range="[2,inf)")

    def step(self, sub: labrun.Subproblem, at: labrun.Progress) -> labrun.StepResult:
        """Move the iterate, and return the share of the direction taken; 0 if there is no step."""
        state = sub.state()
        shift = labrun.Shift(n=len(state.x), m=len(state.residual) - len(state.x))
        while shift.primal < 1e20:
            if sub.factor(shift).descends(shift):
                direction = sub.solve(state.residual)
                if not direction.indefinite:
                    return labrun.StepResult(sub.search(direction.x))
            shift.primal = max(self.growth * shift.primal, 1e-8)
            shift.dual = 1e-8  # for equalities that depend on each other
        return labrun.StepResult(0.0)


if __name__ == "__main__":
    labrun.serve(Starter)
