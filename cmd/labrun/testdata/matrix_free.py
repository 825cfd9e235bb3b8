"""Conjugate gradients that see the Newton system only through its diagonal and products with it."""

from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Products(labrun.LinearSolver):
    """Conjugate gradients."""

    name = "products"
    iterative = True

    def factor(self, system: labrun.System, shift: labrun.Shift) -> labrun.Inertia:
        if shift.m > 0:
            raise ValueError("it takes no equalities")
        self.added = shift.added(system.diagonal())
        return labrun.Inertia(known=False)

    def solve(self, system: labrun.System, rhs: labrun.Vector, tol: float) -> labrun.LinearSolution:
        x, r, d, iterations = np.zeros(len(rhs)), rhs, rhs, 0
        while np.linalg.norm(r) > tol * np.linalg.norm(rhs) and iterations < 1000:
            product = system.apply(d) + self.added * d
            if d @ product <= 0:
                return labrun.LinearSolution(x, iterations, indefinite=True)
            length, before = (r @ r) / (d @ product), r @ r
            x, r = x + length * d, r - length * product
            d, iterations = r + (r @ r) / before * d, iterations + 1
        return labrun.LinearSolution(x, iterations)


if __name__ == "__main__":
    labrun.serve(Products)
