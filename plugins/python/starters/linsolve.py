"""A linear solver for labrun."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Starter(labrun.LinearSolver):
    """A dense eigenvalue decomposition, with iterative refinement."""

    name = "starter"
    refinements: int = labrun.option(1, "Steps of iterative refinement in each solve.", range="[0,10]")

    def factor(self, system: labrun.System, shift: labrun.Shift) -> labrun.Inertia:
        """Prepare to solve with the shifted matrix, and count its eigenvalues by sign."""
        self.matrix = system.matrix().dense()
        if not np.isfinite(self.matrix).all():
            return labrun.Inertia(known=True)
        self.matrix += np.diag(shift.added(self.matrix.diagonal()))
        # Scaling keeps the inertia, and lets one threshold tell which eigenvalues are zero.
        sizes = np.abs(self.matrix).max(axis=1)
        scale = 1 / np.sqrt(np.where(sizes > 0, sizes, 1))
        self.values, vectors = np.linalg.eigh(scale[:, None] * self.matrix * scale)
        self.vectors = scale[:, None] * vectors
        pos, neg = int(np.sum(self.values > 1e-15)), int(np.sum(self.values < -1e-15))
        return labrun.Inertia(pos, neg, len(self.values) - pos - neg, known=True)

    def solve(self, system: labrun.System, rhs: labrun.Vector, tol: float) -> labrun.LinearSolution:
        """Solve with the matrix of the last factor."""
        x = np.zeros(len(rhs))
        for _ in range(1 + self.refinements):
            x += self.vectors @ (self.vectors.T @ (rhs - self.matrix @ x) / self.values)
        return labrun.LinearSolution(x)


if __name__ == "__main__":
    labrun.serve(Starter)
