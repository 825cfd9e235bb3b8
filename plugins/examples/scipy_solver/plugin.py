"""SciPy's sparse LU factorisation, SuperLU, as labrun's linear solver."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

import labrun


@dataclass
class SuperLU(labrun.LinearSolver):
    """SuperLU with diagonal pivots, whose signs give the inertia.

    Pivots on the diagonal make LU the same as LDL'. They exist in any order if the matrix is
    quasidefinite, which a small shift of the equalities' block ensures; refinement undoes that shift.
    """

    name = "superlu"
    ordering: str = labrun.option(
        "MMD_AT_PLUS_A", "The fill-reducing ordering.", choices=["MMD_AT_PLUS_A", "COLAMD", "NATURAL"]
    )
    refinements: int = labrun.option(2, "Steps of iterative refinement in each solve.", range="[0,10]")

    def factor(self, system: labrun.System, shift: labrun.Shift) -> labrun.Inertia:
        matrix = system.matrix().sparse()
        self.matrix = matrix + scipy.sparse.diags(shift.added(matrix.diagonal()))
        regularisation = scipy.sparse.diags(np.repeat([0.0, -1e-9], [shift.n, shift.m]))
        try:
            self.lu = scipy.sparse.linalg.splu(
                (self.matrix + regularisation).tocsc(),
                permc_spec=self.ordering,
                diag_pivot_thresh=0,
                options={"SymmetricMode": True},
            )
        except RuntimeError:  # it is singular
            return labrun.Inertia(known=True)
        if not np.array_equal(self.lu.perm_r, self.lu.perm_c):  # a diagonal pivot was zero
            return labrun.Inertia(known=True)
        pivots = self.lu.U.diagonal()
        return labrun.Inertia(int(np.sum(pivots > 0)), int(np.sum(pivots < 0)), known=True)

    def solve(self, system: labrun.System, rhs: labrun.Vector, tol: float) -> labrun.LinearSolution:
        x = self.lu.solve(rhs)
        for _ in range(self.refinements):
            x += self.lu.solve(rhs - self.matrix @ x)
        return labrun.LinearSolution(x)


if __name__ == "__main__":
    labrun.serve(SuperLU)
