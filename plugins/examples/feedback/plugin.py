"""A nonlinear semidefinite program as Python callbacks: linear-quadratic control by output feedback."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Feedback(labrun.Problem):
    """The best gain k for damping a chain of masses and springs at its first mass.

    This is the problem of Levine and Athans (1970) as a bilinear matrix inequality. With the closed loop
    M = A - k·b·b', minimise trace P subject to M'P + PM + I + k²·b·b' ⪯ 0 and P ⪰ 0.
    """

    name = "feedback"
    masses: int = labrun.option(2, "The length of the chain.", range="[1,10]")

    def build(self, model: labrun.Model) -> None:
        m, n = self.masses, 2 * self.masses
        stiffness = 2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1)
        a = np.block([[np.zeros((m, m)), np.eye(m)], [-stiffness, -0.1 * np.eye(m)]])
        bb = np.zeros((n, n))
        bb[m, m] = 1

        k = model.variables([1.0]).start
        p = model.matrix_variable(np.eye(n), lower=0)
        model.linear_objective(p.gradient(np.eye(n)))

        def lyapunov(loop: labrun.Matrix, y: labrun.Matrix) -> labrun.Matrix:
            return loop.T @ y + y @ loop

        def derivatives(x: labrun.Vector) -> dict[int, labrun.Matrix]:
            by_gain = 2 * x[k] * bb - lyapunov(bb, p.value(x))
            return {k: by_gain} | p.derivatives(lambda d: lyapunov(a - x[k] * bb, d))

        def hessian(x: labrun.Vector, w: labrun.Matrix) -> labrun.Matrix:
            h = np.zeros((model.n, model.n))
            h[k, :] = h[:, k] = -p.gradient(lyapunov(bb, w))
            h[k, k] = 2 * np.vdot(w, bb)
            return h

        model.matrix_constraint(
            order=n,
            value=lambda x: lyapunov(a - x[k] * bb, p.value(x)) + np.eye(n) + x[k] ** 2 * bb,
            derivatives=derivatives,
            hessian=hessian,
            upper=0,
        )


if __name__ == "__main__":
    labrun.serve(Feedback)
