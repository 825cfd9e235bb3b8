"""The plain data that components receive and return. The fields have their names in the protocol."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ._arrays import Matrix, Symmetric, Vector


def _empty() -> Vector:
    return np.zeros(0)


@dataclass
class Phi:
    """A scalar penalty and its first two derivatives at each argument. The value is inf outside the domain."""

    value: Vector
    d1: Vector
    d2: Vector
    pole: float = 0.0  # if positive, where the domain ends; steps then keep clear of it


@dataclass
class Penalized:
    """A matrix constraint a with its multiplier u and the penalty parameter p."""

    a: Matrix
    u: Matrix
    p: float
    stamp: int = 0  # changes whenever the rest does, so work can be kept between calls


@dataclass
class Expansion:
    """The Taylor expansion of <U, Φ_P(A)> in A. The value is inf outside the domain."""

    value: float
    w: Matrix | None = None  # the gradient, and the next estimate of the multiplier; from order 1
    # The second derivative along X and Y is Σ_r trace(t[r] X s[r] Y); from order 2.
    t: list[Matrix] = field(default_factory=list)
    s: list[Matrix] = field(default_factory=list)
    pole: float = 0.0  # if positive, the domain is λmax(A) < pole·P


@dataclass
class Shift:
    """What to add to the diagonal of a System [H J'; J -D] before solving with it."""

    n: int  # the number of rows of H
    m: int = 0  # and of J
    primal: float = 0.0  # added to H
    relative: float = 0.0  # H's diagonal grows by this share of its magnitude
    dual: float = 0.0  # added to D

    def added(self, diagonal: Vector) -> Vector:
        """Return what the shift adds to each entry of the matrix's diagonal."""
        added = np.full(len(diagonal), -self.dual, dtype=np.float64)
        added[: self.n] = self.primal + self.relative * np.abs(diagonal[: self.n])
        return added


@dataclass
class Inertia:
    """The numbers of positive, negative and zero eigenvalues of a shifted System.

    A solver that only knows the matrix not to be positive definite leaves pos below n. One that knows
    nothing says known=False, and may report an indefinite matrix from solve.
    """

    pos: int = 0
    neg: int = 0
    zero: int = 0
    known: bool = field(kw_only=True)

    def descends(self, shift: Shift) -> bool:
        """Whether the Newton direction is one of descent, as far as is known."""
        return not self.known or (self.pos == shift.n and self.neg == shift.m)


@dataclass
class LinearSolution:
    """The answer of a linear solver."""

    x: Vector
    iterations: int = 0  # of an iterative solver
    indefinite: bool = False  # it met a direction without positive curvature, and stopped


@dataclass
class Trial:
    """A point on a Line. f is inf where it is not defined.

    With equalities the line also changes their multipliers v, and f alone is no measure of progress:
    a search weighs it against ‖h‖², for instance through merit.
    """

    f: float
    slope: float = 0.0
    h2: float = 0.0  # ‖h‖²
    h2_slope: float = 0.0
    vh: float = 0.0  # v'h, which is part of f
    vh_slope: float = 0.0

    def merit_weight(self) -> float:
        """Return, for the first point of a line, a weight with which the merit function descends."""
        if self.h2_slope < 0 < self.slope:
            return 0.1 - 4 * self.slope / self.h2_slope
        return 0.1

    def merit(self, weight: float) -> "Trial":
        """Return the trial with weight·‖h‖²/2 added to f and its slope."""
        return replace(self, f=self.f + weight * self.h2 / 2, slope=self.slope + weight * self.h2_slope / 2)


@dataclass
class Multipliers:
    """A positive number for each scalar inequality, and a positive definite matrix for each matrix inequality."""

    scalar: Vector = field(default_factory=_empty)
    matrix: list[Matrix] = field(default_factory=list)


@dataclass
class Plan:
    """The parameters that a schedule asks for. A penalty falls only as far as F stays finite."""

    scalar_penalty: float
    matrix_penalty: float
    barrier: float
    inner_tolerance: float
    predict: bool = False  # move x along with the multipliers and penalties


@dataclass
class StepResult:
    """The outcome of a Newton step."""

    length: float  # the share of its direction that the step took; 0 if it found no step
    estimate: Multipliers | None = None  # stands in for the multipliers of the Weights at the new point


@dataclass
class Weights:
    """The H of a Newton matrix: ∇²L(x, multipliers, v) + Σ curvature_i ∇g_i ∇g_i' + [Σ_r trace(t_kr A_i s_kr A_j)].

    It covers all inequalities; the strict ones come last, with the terms of their barrier.
    """

    multipliers: Multipliers = field(default_factory=Multipliers)
    curvature: Vector = field(default_factory=_empty)
    t: list[list[Matrix]] = field(default_factory=list)
    s: list[list[Matrix]] = field(default_factory=list)


@dataclass
class State:
    """The iterate of a Subproblem."""

    x: Vector
    f: float
    residual: Vector  # ∇F, then h
    convex: bool = False  # the problem's class promises that F is
    weights: Weights = field(default_factory=Weights)


@dataclass
class Tangent:
    """A derivative of each inequality."""

    scalar: Vector = field(default_factory=_empty)
    matrix: list[Matrix] = field(default_factory=list)


@dataclass
class Errors:
    """The scaled errors in the optimality conditions."""

    stationarity: float = 0.0
    sign: float = 0.0  # multipliers outside their cone
    feasibility: float = 0.0
    gap: float = 0.0
    complementarity: float = 0.0

    def worst(self) -> float:
        """Return the largest error in magnitude, or inf if one is not a number."""
        errors = [self.stationarity, self.sign, self.feasibility, self.gap, self.complementarity]
        return math.inf if any(map(math.isnan, errors)) else max(abs(error) for error in errors)


@dataclass(kw_only=True)
class Progress:
    """The state of a run at an iterate."""

    outer: int = 0  # the current outer iteration, from 1
    inner: int = 0  # Newton steps within it
    steps: int = 0  # Newton steps in the whole run
    final: bool = False  # the outer iteration ends here; only then are all fields up to date

    scalar_penalty: float = 0.0
    matrix_penalty: float = 0.0
    barrier: float = 0.0  # the weight of the barrier of the strict bounds; 0 if there are none
    inner_tolerance: float = 0.0  # an inner solve ends when ‖∇F‖ and ‖h‖ are below it

    # A component that remembers earlier points drops them when these change.
    retries: int = 0  # fresh starts so far
    subproblem: int = 0  # changes whenever F does

    objective: float = 0.0  # f, in the sense of minimisation
    previous: float = 0.0  # f at the end of the previous outer iteration
    augmented: float = 0.0  # F; in the primal-dual method, the Lagrangian

    gradient: float = 0.0  # ‖∇F‖₂
    gradient_scale: float = 1.0  # 1 + ‖∇f‖∞
    violation: float = 0.0  # the largest violation of a constraint
    slackness: float = 0.0  # the largest |w_i·g_i| of the scalar inequalities
    errors: Errors = field(default_factory=Errors)  # the solver's own estimate

    step_length: float = 0.0  # of the last Newton step
    shift: float = 0.0  # its shift of the Hessian
    linear_iterations: int = 0  # of an iterative linear solver, in the whole run
    seconds: float = 0.0


@dataclass
class Bound:
    """The interval allowed for a value. An infinite end is no bound, and equal ends are an equality."""

    lower: float = -math.inf
    upper: float = math.inf
    strict: bool = False  # the problem's functions are never called outside it


@dataclass
class Block:
    """A bound on the eigenvalues of a matrix, whose constant term gives its order."""

    lower: float
    upper: float
    strict: bool
    const: Symmetric


@dataclass
class Structure:
    """What an observer learns of the problem."""

    start: Vector
    x: list[Bound]  # one for each variable, or none if all are free
    g: list[Bound]  # one for each scalar constraint
    blocks: list[Block]
    maximize: bool
    x_names: list[str]
    g_names: list[str]
