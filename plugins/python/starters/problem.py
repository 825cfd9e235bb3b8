"""A nonlinear semidefinite program for labrun."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Starter(labrun.Problem):
    """The point nearest to (target, target) at which [[1, x0·x1], [x0·x1, 1]] is positive semidefinite."""

    name = "starter"
    target: float = labrun.option(1.5, "Both coordinates of the point to approach.")

    def build(self, model: labrun.Model) -> None:
        """State the problem. Each function comes with its first and second derivatives."""
        model.variables([0.5, 0.25], lower=0)
        model.objective(
            value=lambda x: np.sum((x - self.target) ** 2),
            gradient=lambda x: 2 * (x - self.target),
            hessian=lambda x: 2 * np.eye(2),
        )
        swap = np.array([[0.0, 1.0], [1.0, 0.0]])
        model.matrix_constraint(
            order=2,
            value=lambda x: np.eye(2) + x[0] * x[1] * swap,
            derivatives=lambda x: [x[1] * swap, x[0] * swap],
            hessian=lambda x, w: np.vdot(w, swap) * swap,  # of <w, value(x)>
            lower=0,  # on the eigenvalues
        )


if __name__ == "__main__":
    labrun.serve(Starter)
