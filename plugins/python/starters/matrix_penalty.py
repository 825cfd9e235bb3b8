"""A matrix penalty for labrun."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import labrun


@dataclass
class Starter(labrun.MatrixPenalty):
    """The reciprocal penalty Q²(Q·I - A)⁻¹ - Q·I, with its pole at Q = pole·P."""

    name = "starter"
    pole: float = labrun.option(1.0, "Where the domain ends, in units of the penalty parameter.", range="[1,inf)")

    def expand(
        self, blocks: list[labrun.Penalized], order: int, phi: Callable[[labrun.Vector], labrun.Phi]
    ) -> list[labrun.Expansion]:
        """Return <U, Φ(A)> for each block, with its gradient from order 1 and its curvature from order 2."""
        return [self.expand_block(block, order) for block in blocks]

    def expand_block(self, block: labrun.Penalized, order: int) -> labrun.Expansion:
        q = self.pole * block.p
        try:
            root = np.linalg.inv(np.linalg.cholesky(q * np.eye(len(block.a)) - block.a))
        except np.linalg.LinAlgError:
            return labrun.Expansion(math.inf)  # outside the domain
        z = root.T @ root
        value = q * q * float(np.vdot(block.u, z)) - q * float(np.trace(block.u))
        if order == 0:
            return labrun.Expansion(value, pole=self.pole)
        w = q * q * z @ block.u @ z
        # The second derivative along X and Y is trace(W X 2Z Y).
        return labrun.Expansion(value, w, t=[w], s=[2 * z], pole=self.pole)


if __name__ == "__main__":
    labrun.serve(Starter)
