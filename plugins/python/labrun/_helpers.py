"""What the generated classes have beyond the protocol. The class Name derives from NameHelpers, if there is one."""

from __future__ import annotations

import copy
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from ._arrays import AnyMatrix, Ints, Matrix, Symmetric, Vector, as_matrix, owners
from ._pattern import Pattern

if TYPE_CHECKING:
    from ._data import Gradients, HessianWeights, Needs, Shift, Solution, Structure, Values
    from ._slots import ProblemView

NONLINEAR = 0
"""The class_ of a problem that promises nothing but two continuous derivatives."""
QUADRATIC = 1
"""The class_ of a problem with affine constraints and a convex quadratic objective."""
LINEAR = 2
"""The class_ of a problem with an affine objective and affine constraints."""
STOPPED = "stopped"
"""What a Method returns when the answer to an offer was to stop. Any other phrase says why it is stuck."""
OUT_OF_ITERATIONS = "out_of_iterations"
"""What a Method returns when it has met a limit of its own."""

_Trial = TypeVar("_Trial", bound="TrialHelpers")
_Parts = TypeVar("_Parts", bound="PartsHelpers")
_Sparse = TypeVar("_Sparse", bound="SparseHelpers")
_Stack = TypeVar("_Stack", bound="StackHelpers")


class ShiftHelpers:
    n: int
    primal: float
    relative: float
    dual: float

    def added(self, diagonal: Vector) -> Vector:
        """Return what the shift adds to each entry of the matrix's diagonal."""
        added = np.full(len(diagonal), -self.dual, dtype=np.float64)
        added[: self.n] = self.primal + self.relative * np.abs(diagonal[: self.n])
        return added


class InertiaHelpers:
    pos: int
    neg: int
    known: bool

    def descends(self, shift: Shift) -> bool:
        """Whether the Newton direction is one of descent, as far as is known."""
        return not self.known or (self.pos == shift.n and self.neg == shift.m)


class TrialHelpers:
    f: float
    slope: float
    h2: float
    h2_slope: float

    def merit_weight(self) -> float:
        """Return, for the first point of a line, a weight with which the merit function descends."""
        if self.h2_slope < 0 < self.slope:
            return 0.1 - 4 * self.slope / self.h2_slope
        return 0.1

    def merit(self: _Trial, weight: float) -> _Trial:
        """Return the trial with weight·‖h‖²/2 added to f and its slope."""
        trial = copy.copy(self)
        trial.f, trial.slope = self.f + weight * self.h2 / 2, self.slope + weight * self.h2_slope / 2
        return trial


class ErrorsHelpers:
    stationarity: float
    sign: float
    feasibility: float
    gap: float
    complementarity: float

    def worst(self) -> float:
        """Return the largest error in magnitude, or inf if one is not a number."""
        errors = [self.stationarity, self.sign, self.feasibility, self.gap, self.complementarity]
        return math.inf if any(map(math.isnan, errors)) else max(abs(error) for error in errors)


class PartsHelpers:
    """Parts are vectors: p + q, p - q, -p, 2 * p and p / 2 work on all their entries."""

    scalar: Vector
    matrix: list[Matrix]
    equality: Vector
    __array_ufunc__ = None  # so that a number of numpy's multiplies as a float does

    def map(self: _Parts, function: Callable[..., Any], *others: PartsHelpers) -> _Parts:
        """Apply a function to each array, together with the same array of the others."""
        parts: list[PartsHelpers] = [self, *others]
        result = copy.copy(self)
        result.scalar = function(*(p.scalar for p in parts))
        result.matrix = [function(*blocks) for blocks in zip(*(p.matrix for p in parts), strict=True)]
        result.equality = function(*(p.equality for p in parts))
        return result

    def dot(self, other: PartsHelpers) -> float:
        """Return the inner product."""
        blocks = sum(np.vdot(a, b) for a, b in zip(self.matrix, other.matrix, strict=True))
        return float(np.vdot(self.scalar, other.scalar) + blocks + np.vdot(self.equality, other.equality))

    def norm(self) -> float:
        """Return the Euclidean norm of all entries."""
        return math.sqrt(self.dot(self))

    def __add__(self: _Parts, other: PartsHelpers) -> _Parts:
        return self.map(operator.add, other)

    def __sub__(self: _Parts, other: PartsHelpers) -> _Parts:
        return self.map(operator.sub, other)

    def __neg__(self: _Parts) -> _Parts:
        return self.map(operator.neg)

    def __mul__(self: _Parts, factor: float) -> _Parts:
        return self.map(lambda array: factor * array)

    def __rmul__(self: _Parts, factor: float) -> _Parts:
        return self * factor

    def __truediv__(self: _Parts, divisor: float) -> _Parts:
        return self.map(lambda array: array / divisor)


class SparseHelpers:
    rows: int
    ptr: Ints
    row: Ints
    val: Vector

    @classmethod
    def of(cls: type[_Sparse], matrix: AnyMatrix) -> _Sparse:
        """Return the nonzero entries of a dense or SciPy matrix."""
        shape = np.shape(matrix)
        if len(shape) != 2:
            raise ValueError(f"the matrix must have two dimensions, not the shape {shape}")
        by_rows = as_matrix(matrix, "the matrix", (shape[0], shape[1])).T
        pattern, result = Pattern.of(by_rows.shape, [by_rows], symmetric=False), cls()
        result.rows, result.val = by_rows.shape[1], pattern.gather(by_rows, "the matrix")
        result.ptr, result.row = pattern.offsets().astype(np.int32), pattern.col.astype(np.int32)
        return result

    def dense(self) -> Matrix:
        """Return it as an array."""
        whole = np.zeros((self.rows, max(len(self.ptr) - 1, 0)))
        whole[self.row, owners(self.ptr)] = self.val
        return whole

    def sparse(self) -> AnyMatrix:
        """Return it as a scipy.sparse.csc_matrix."""
        import scipy.sparse

        shape = self.rows, max(len(self.ptr) - 1, 0)
        return scipy.sparse.csc_matrix((self.val, (self.row, owners(self.ptr))), shape=shape)


class StackHelpers:
    var: Ints
    ptr: Ints
    row: Ints
    col: Ints
    val: Vector

    @classmethod
    def of(cls: type[_Stack], matrices: Mapping[int, AnyMatrix]) -> _Stack:
        """Return the nonzero entries of symmetric matrices, which are given by the index of their variable."""
        stack, variables = cls(), sorted(matrices)
        lowers = [Symmetric.of(matrices[i]) for i in variables]
        stack.var = np.array(variables, np.int32)
        stack.ptr = np.cumsum([0, *(len(m.val) for m in lowers)], dtype=np.int32)
        stack.row = np.concatenate([stack.row, *(m.row for m in lowers)])
        stack.col = np.concatenate([stack.col, *(owners(m.ptr) for m in lowers)])
        stack.val = np.concatenate([stack.val, *(m.val for m in lowers)])
        return stack

    def dense(self, order: int) -> Matrix:
        """Return an array of the shape (len(var), order, order), whose k-th matrix is that of the variable var[k]."""
        whole, k = np.zeros((len(self.var), order, order)), owners(self.ptr)
        whole[k, self.row, self.col] = whole[k, self.col, self.row] = self.val
        return whole

    def combine(self, d: Vector, order: int) -> Matrix:
        """Return Σ d[i]·A_i, where d has an entry for each variable of the problem."""
        lower = np.zeros((order, order))
        np.add.at(lower, (self.row, self.col), self.val * d[self.var[owners(self.ptr)]])
        return lower + np.tril(lower, -1).T

    def inner(self, w: Matrix, variables: int) -> Vector:
        """Return <W, A_i> for each of so many variables, with W symmetric."""
        products = np.zeros(variables)
        terms = np.where(self.row == self.col, 1, 2) * self.val * w[self.row, self.col]
        np.add.at(products, self.var[owners(self.ptr)], terms)
        return products


class HessianHelpers:
    matrix: Symmetric
    plus: list[Vector]
    minus: list[Vector]

    def dense(self, variables: int) -> Matrix:
        """Return the whole sum as an array, for so many variables."""
        base = Symmetric.of(self.matrix)
        plus, minus = (np.reshape(vectors, (-1, variables)) for vectors in (self.plus, self.minus))
        update: Matrix = plus.T @ plus - minus.T @ minus
        return update + base.dense() if base.n else update


class MethodHelpers:
    uses: ClassVar[Sequence[str]] = ()
    """The slots that it calls on, beside those that act under every method."""
    needs: ClassVar[Needs | None] = None
    """Which problems it cannot take. A component of any other slot may have this attribute too."""


class LinearSolverHelpers:
    iterative: ClassVar[bool] = False
    """Whether its answers are inexact."""


class PresolveHelpers:
    """All methods but rewrite have defaults, for a new problem with the variables and functions of the old."""

    def values(self, problem: ProblemView, x: Vector) -> Values:
        """Return those of the new problem."""
        return problem.values(x)

    def gradients(self, problem: ProblemView, x: Vector) -> Gradients:
        """Return those of the new problem."""
        return problem.gradients(x)

    def hessian(self, problem: ProblemView, x: Vector, w: HessianWeights) -> Vector:
        """Return that of the new problem."""
        return problem.hessian(x, w)

    def restore(self, problem: ProblemView, s: Solution, proof: bool) -> Solution:
        """Map a point of the new problem and its multipliers back, whether or not they solve it.

        If proof is set, the map of x is affine, so that it serves a ray, and the multipliers are to prove
        infeasibility, so the objective has no part in them.
        """
        return s


class ObserverHelpers:
    _output: ClassVar[Callable[[str], None] | None] = None  # the server gives each instance its own

    def set_structure(self, structure: Structure) -> None:
        """Learn about the problem before the run."""

    def write(self, text: str) -> None:
        """Print where the iteration table goes, from observe, set_structure or close."""
        if self._output is None:
            print(text, end="")
        else:
            self._output(text)
