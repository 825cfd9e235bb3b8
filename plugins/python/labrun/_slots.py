"""A base class for each slot, and the views of the solver that its methods receive."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from ._arrays import Symmetric, Vector
from ._component import Component
from ._data import (
    Expansion,
    Inertia,
    LinearSolution,
    Multipliers,
    Penalized,
    Phi,
    Plan,
    Progress,
    Shift,
    State,
    StepResult,
    Structure,
    Tangent,
    Trial,
    Weights,
)


class System(ABC):
    """The symmetric matrix [H J'; J -D] of a Newton step, without any shift. Only what is asked for is computed."""

    @abstractmethod
    def matrix(self) -> Symmetric:
        """Assemble it."""

    @abstractmethod
    def bordered(self) -> Symmetric:
        """Assemble it with some terms r·r' of H, which would fill it, taken out as further rows [r' -1].

        Each adds a negative eigenvalue, and the solution is the same if the right side is padded with
        zeros. A solver uses matrix or bordered throughout.
        """

    @abstractmethod
    def diagonal(self) -> Vector:
        """Return its diagonal without assembling it."""

    @abstractmethod
    def apply(self, v: Vector) -> Vector:
        """Multiply by it without assembling it."""


class Line(ABC):
    """The augmented Lagrangian F along a direction."""

    @abstractmethod
    def at(self, t: float, slope: bool = False) -> Trial:
        """Evaluate it at length t. The slope costs more, and is set only on request."""

    @abstractmethod
    def limit(self) -> float:
        """Estimate the length at which a penalty's domain ends; inf if none is known."""

    @abstractmethod
    def correct(self, t: float) -> Trial:
        """Move the point at length t back onto the curved scalar constraints; f is inf if that fails.

        Another call corrects further. The moved point stands for t until another length is tried.
        """


class Subproblem(System):
    """The inner problem at the current iterate, with its Newton matrix.

    A direction d has an entry for each variable, and then one for the multiplier of each equality.
    """

    @abstractmethod
    def state(self) -> State:
        """Return the iterate."""

    @abstractmethod
    def weigh(self, w: Weights) -> None:
        """Build the Newton matrix of this step from other weights than the state's."""

    @abstractmethod
    def factor(self, shift: Shift) -> Inertia:
        """Have the run's linear solver factor the shifted matrix."""

    @abstractmethod
    def solve(self, residual: Vector) -> LinearSolution:
        """Return the d with matrix·d = -residual."""

    @abstractmethod
    def tangent(self, d: Vector) -> Tangent:
        """Return the derivatives of the inequalities along d."""

    @abstractmethod
    def limit(self, d: Vector) -> float:
        """Estimate how far one can go along d before F meets a pole; inf if it has none."""

    @abstractmethod
    def search(self, d: Vector) -> float:
        """Run the line search along d, move the iterate, and return the length."""

    @abstractmethod
    def try_step(self, d: Vector) -> Trial:
        """Evaluate F one step d away."""

    @abstractmethod
    def move(self, d: Vector) -> bool:
        """Go one step d unless F is not finite there, and return whether the iterate moved."""


class ScalarPenalty(Component):
    """The φ that replaces g <= 0 by p·φ(g/p) <= 0: strictly convex, increasing, φ(0) = 0, φ′(0) = 1, φ′(-∞) = 0."""

    slot = "penalty"

    @abstractmethod
    def eval(self, t: Vector) -> Phi:
        """Return φ, φ′ and φ″ at each entry of t."""


class MatrixPenalty(Component):
    """The function Φ_P(A) = P·Φ(A/P) that stands for a matrix constraint."""

    slot = "matrix_penalty"

    @abstractmethod
    def expand(self, blocks: list[Penalized], order: int, phi: Callable[[Vector], Phi]) -> list[Expansion]:
        """Return <U, Φ_P(A)> for each block, with its derivatives by A up to the order 0, 1 or 2.

        phi calls the run's scalar penalty. The list may end at the first value that is inf.
        """


class MultiplierUpdate(Component):
    """The rule that makes the next multipliers at the end of an inner solve."""

    slot = "multiplier"

    @abstractmethod
    def update(self, old: Multipliers, estimate: Multipliers, at: Progress) -> Multipliers:
        """Return the next multipliers, from the old ones and the estimate (u·φ′, W)."""


class Restriction(Component):
    """A limit on how far the multipliers move in one update."""

    slot = "restriction"

    @abstractmethod
    def restrict(self, old: Multipliers, new: Multipliers) -> Multipliers:
        """Return the multipliers to use in place of new."""


class NewtonStep(Component):
    """A step towards a minimiser of the augmented Lagrangian F subject to h = 0."""

    slot = "newton"

    @abstractmethod
    def step(self, sub: Subproblem, at: Progress) -> StepResult:
        """Choose a matrix, make it give descent, and move the iterate."""


class LinearSolver(Component):
    """A solver of Newton systems."""

    slot = "linsolve"
    iterative: ClassVar[bool] = False  # its answers are not exact

    @abstractmethod
    def factor(self, system: System, shift: Shift) -> Inertia:
        """Prepare to solve with the shifted matrix."""

    @abstractmethod
    def solve(self, system: System, rhs: Vector, tol: float) -> LinearSolution:
        """Solve with the matrix of the last factor. An iterative solver stops at the relative residual tol."""


class LineSearch(Component):
    """The choice of how far to go along a descent direction."""

    slot = "linesearch"

    @abstractmethod
    def search(self, line: Line, start: Trial, at: Progress) -> float:
        """Return a length. The Newton step has length 1, and 0 means that no step is acceptable."""


class Schedule(Component):
    """The rule for the penalty parameters and the inner tolerance."""

    slot = "schedule"

    @abstractmethod
    def next(self, at: Progress) -> Plan:
        """Return the parameters of the next outer iteration."""


class StoppingTest(Component):
    """The decision to stop. It has no say in the status of the result."""

    slot = "stop"

    @abstractmethod
    def stop(self, at: Progress) -> bool:
        """Return whether the run ends here."""


class Observer(Component):
    """A watcher of a run."""

    slot = "observers"
    _output: ClassVar[Callable[[str], None] | None] = None  # the server gives each instance its own

    @abstractmethod
    def observe(self, events: list[Progress]) -> None:
        """Take the events of one outer iteration."""

    def set_structure(self, structure: Structure) -> None:
        """Learn about the problem before the run."""

    def write(self, text: str) -> None:
        """Print where the iteration table goes, from observe, set_structure or close."""
        if self._output is None:
            print(text, end="")
        else:
            self._output(text)
