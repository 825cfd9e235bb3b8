"""The statement of a problem: variables, an objective and constraints."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import AnyMatrix, Indices, Matrix, Vector, as_floats, as_matrix, as_number, as_symmetric, as_vector
from ._component import Component
from ._data import Bound
from ._pattern import Pattern

# A symmetric matrix for each variable: in a sequence or 3-D array, or by the index of those that have one.
Matrices: TypeAlias = Mapping[int, AnyMatrix] | Sequence[AnyMatrix] | Matrix


class Problem(Component):
    """A problem given by callbacks, with options like those of a component."""

    slot = "problem"

    @abstractmethod
    def build(self, model: "Model") -> None:
        """Add the variables, the objective and the constraints to an empty model."""


@dataclass
class Objective:
    value: Callable[[Vector], Any]
    gradient: Callable[[Vector], ArrayLike]
    hessian: Callable[[Vector], AnyMatrix] | None
    hessian_pattern: AnyMatrix | None = None
    maximize: bool = False
    convex_quadratic: bool = False
    linear: bool = False


@dataclass
class Constraints:
    bounds: list[Bound]
    values: Callable[[Vector], ArrayLike]
    jacobian: Callable[[Vector], AnyMatrix]
    hessian: Callable[[Vector, Vector], AnyMatrix] | None
    jacobian_pattern: AnyMatrix | None = None
    hessian_pattern: AnyMatrix | None = None
    linear: bool = False


@dataclass
class AffineBlock:
    bound: Bound
    constant: AnyMatrix
    # The entries of the coefficients' lower triangles, in order by variable.
    variable: Indices
    row: Indices
    col: Indices
    val: Vector


@dataclass
class NonlinearBlock:
    bound: Bound
    order: int
    value: Callable[[Vector], AnyMatrix]
    derivatives: Callable[[Vector], Matrices]
    hessian: Callable[[Vector, Matrix], AnyMatrix] | None
    derivative_patterns: Matrices | None
    hessian_pattern: AnyMatrix | None
    linear: bool = False


class Model:
    """A problem under construction. Variables come first; every callback then gets all of them as one vector x.

    A matrix may be dense or SciPy sparse, and a symmetric one is given whole. A pattern is a matrix whose
    nonzero (or, if it is sparse, stored) entries are those that can ever be nonzero; one that is not
    declared is dense. A function that is not defined at x returns NaN. If any hessian is left out, none
    is called, and the solver builds its own approximation.
    """

    def __init__(self) -> None:
        self._start: list[float] = []
        self._bounds: list[Bound] = []
        self._objective: Objective | None = None
        self._constraints: list[Constraints] = []
        self._blocks: list[AffineBlock | NonlinearBlock] = []
        self._has_functions = False

    @property
    def n(self) -> int:
        """The number of variables so far."""
        return len(self._start)

    def variables(
        self, start: ArrayLike, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf, strict: bool = False
    ) -> slice:
        """Add a variable for each entry of start, and return their place in x.

        With strict, no callback is ever called outside these bounds.
        """
        if self._has_functions:
            raise ValueError("add all variables before the objective and the constraints")
        first, values = self.n, as_vector(start, "start")
        self._bounds += _bounds(len(values), lower, upper, strict)
        self._start += values.tolist()
        return slice(first, self.n)

    def matrix_variable(
        self,
        start: AnyMatrix,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        strict: bool = False,
        pattern: AnyMatrix | None = None,
    ) -> "MatrixVariable":
        """Add a symmetric matrix of variables, with bounds on its eigenvalues. Entries outside pattern stay zero."""
        start = as_symmetric(start, "start")
        shape = start.shape
        free = Pattern.declared(shape, pattern, True, "pattern")
        place = self.variables(free.gather(start, "start"))
        bound, variable = _bound(lower, upper, strict), np.arange(place.start, place.stop)
        if bound.lower != -math.inf or bound.upper != math.inf:
            self._blocks.append(AffineBlock(bound, np.zeros(shape), variable, free.col, free.row, np.ones(len(free))))
        return MatrixVariable(self, place, free)

    def bound(
        self, index: ArrayLike, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf, strict: bool = False
    ) -> None:
        """Replace the bounds of the variables with these indices, such as entries of a matrix variable."""
        indices = np.ravel(index)
        for i, bound in zip(indices, _bounds(len(indices), lower, upper, strict), strict=True):
            self._bounds[check_variable(i, self.n, "index")] = bound

    def objective(
        self,
        value: Callable[[Vector], Any],
        gradient: Callable[[Vector], ArrayLike],
        hessian: Callable[[Vector], AnyMatrix] | None = None,
        *,
        maximize: bool = False,
        convex_quadratic: bool = False,
        hessian_pattern: AnyMatrix | None = None,
    ) -> None:
        """Set the function to minimise. convex_quadratic promises that it is one, or concave if it is maximised."""
        _check_callable(value=value, gradient=gradient, hessian=hessian)
        self._set_objective(Objective(value, gradient, hessian, hessian_pattern, maximize, convex_quadratic))

    def linear_objective(self, c: ArrayLike, constant: float = 0.0, *, maximize: bool = False) -> None:
        """Set the objective c'x + constant."""
        gradient = as_vector(c, "c", self.n).copy()
        self._set_objective(
            Objective(lambda x: gradient @ x + constant, lambda _: gradient, None, maximize=maximize, linear=True)
        )

    def constraints(
        self,
        count: int,
        values: Callable[[Vector], ArrayLike],
        jacobian: Callable[[Vector], AnyMatrix],
        hessian: Callable[[Vector, Vector], AnyMatrix] | None = None,
        *,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        jacobian_pattern: AnyMatrix | None = None,
        hessian_pattern: AnyMatrix | None = None,
    ) -> None:
        """Add lower <= g(x) <= upper for count functions. Equal bounds make an equality.

        jacobian(x) has a row for each function, and hessian(x, w) is Σ w[j]·∇²g_j(x).
        """
        _check_callable(values=values, jacobian=jacobian, hessian=hessian)
        bounds = _bounds(count, lower, upper)
        self._add_constraints(Constraints(bounds, values, jacobian, hessian, jacobian_pattern, hessian_pattern))

    def linear_constraints(self, a: AnyMatrix, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> None:
        """Add lower <= a @ x <= upper."""
        count = np.shape(a)[0] if np.ndim(a) == 2 else 1
        matrix = as_matrix(a, "a", (count, self.n)).copy()
        bounds = _bounds(count, lower, upper)
        self._add_constraints(
            Constraints(bounds, lambda x: np.asarray(matrix @ x), lambda _: matrix, None, matrix, linear=True)
        )

    def matrix_constraint(
        self,
        order: int,
        value: Callable[[Vector], AnyMatrix],
        derivatives: Callable[[Vector], Matrices],
        hessian: Callable[[Vector, Matrix], AnyMatrix] | None = None,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        derivative_patterns: Matrices | None = None,
        hessian_pattern: AnyMatrix | None = None,
    ) -> None:
        """Bound the eigenvalues of a symmetric matrix A(x): lower=0 makes it positive semidefinite.

        derivatives(x) has ∂A/∂x_i for each i, in a list, or in a dict that leaves out the zeros.
        hessian(x, W) is the Hessian of <W, A(x)>.
        """
        _check_callable(value=value, derivatives=derivatives, hessian=hessian)
        bound = _bound(lower, upper, False)
        self._add_block(NonlinearBlock(bound, order, value, derivatives, hessian, derivative_patterns, hessian_pattern))

    def linear_matrix_constraint(
        self,
        constant: AnyMatrix,
        coefficients: Matrices,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        strict: bool = False,
    ) -> None:
        """Bound the eigenvalues of constant + Σ x[i]·coefficients[i], where coefficients is a list or a dict."""
        constant = as_symmetric(constant, "constant").copy()
        none = np.zeros(0, dtype=np.int64)
        parts = [(none, none, none, np.zeros(0))]
        for i, given in by_variable(coefficients, self.n, "coefficients").items():
            matrix = as_symmetric(given, f"coefficients[{i}]", constant.shape[0])
            pattern = Pattern.of(constant.shape, [matrix], symmetric=True)
            parts.append((np.full(len(pattern), i), pattern.col, pattern.row, pattern.gather(matrix, "coefficients")))
        variable, row, col, val = (np.concatenate(column) for column in zip(*parts, strict=True))
        self._add_block(AffineBlock(_bound(lower, upper, strict), constant, variable, row, col, val))

    def _set_objective(self, objective: Objective) -> None:
        if self._objective is not None:
            raise ValueError("the model has an objective already")
        self._objective, self._has_functions = objective, True

    def _add_constraints(self, constraints: Constraints) -> None:
        _check_bounded(constraints.bounds)
        self._constraints.append(constraints)
        self._has_functions = True

    def _add_block(self, block: AffineBlock | NonlinearBlock) -> None:
        _check_bounded([block.bound])
        self._blocks.append(block)
        self._has_functions = True


class MatrixVariable:
    """A symmetric matrix Y of unknowns. The free entries of its lower triangle are a run of x, column by column.

    place is that run, and index[i, j] is where Y[i, j] is in x, or -1 if it is not free.
    """

    def __init__(self, model: Model, place: slice, free: Pattern) -> None:
        self._model, self._free = model, free
        self.place = place
        self.index: Indices = np.full(free.shape, -1)
        self.index[free.row, free.col] = self.index[free.col, free.row] = np.arange(place.start, place.stop)

    def value(self, x: Vector) -> Matrix:
        """Return Y at x."""
        return np.where(self.index >= 0, x[self.index], 0.0)

    def gradient(self, entrywise: AnyMatrix) -> Vector:
        """Return the gradient by all of x of a function of Y, given its derivatives by the entries of Y.

        Those are taken as if the entries were independent: for trace(C'Y) they are C.
        """
        g = as_matrix(as_floats(entrywise, "entrywise"), "entrywise", self._free.shape)
        row, col = self._free.row, self._free.col
        gradient = np.zeros(self._model.n)
        gradient[self.place] = np.where(row == col, g[row, col], g[row, col] + g[col, row])
        return gradient

    def derivatives(self, along: Callable[[Matrix], AnyMatrix]) -> dict[int, AnyMatrix]:
        """Return the derivatives by each free entry of a function of Y, given its derivative along a symmetric D.

        For the matrix A'Y + YA, along is lambda d: a.T @ d + d @ a.
        """
        entries = range(self.place.start, self.place.stop)
        return {i: along((self.index == i).astype(np.float64)) for i in entries}

    def hessian(self, along: Callable[[Matrix], AnyMatrix]) -> Matrix:
        """Return the Hessian by all of x of a function of Y, given the derivative of its entrywise gradient along D.

        For ‖Y - C‖², along is lambda d: 2 * d.
        """
        hessian = np.zeros((self._model.n, self._model.n))
        for i, row in self.derivatives(lambda d: self.gradient(along(d))).items():
            hessian[i] = row
        return hessian


def by_variable(matrices: Matrices, n: int, what: str) -> dict[int, AnyMatrix]:
    """Return the matrices by the index of their variable, which ascends."""
    if isinstance(matrices, Mapping):
        return {check_variable(i, n, f"a key of {what}"): matrices[i] for i in sorted(matrices)}
    if not isinstance(matrices, Sequence | np.ndarray):
        raise TypeError(f"{what} must be a list or a dict of matrices, not {type(matrices).__name__}")
    if len(matrices) != n:
        raise ValueError(f"{what} must have a matrix for each of the {n} variables, not {len(matrices)}")
    return dict(enumerate(matrices))


def check_variable(index: object, n: int, what: str) -> int:
    if not isinstance(index, int | np.integer) or not 0 <= int(index) < n:
        raise ValueError(f"{what} is {index}, but the variables are numbered from 0 to {n - 1}")
    return int(index)


def _bound(lower: float, upper: float, strict: bool) -> Bound:
    return Bound(as_number(lower, "lower"), as_number(upper, "upper"), bool(strict))


def _bounds(count: int, lower: ArrayLike, upper: ArrayLike, strict: bool = False) -> list[Bound]:
    def spread(end: ArrayLike, what: str) -> Vector:
        return np.full(count, as_number(end, what)) if np.ndim(end) == 0 else as_vector(end, what, count)

    return [_bound(*ends, strict) for ends in zip(spread(lower, "lower"), spread(upper, "upper"), strict=True)]


def _check_bounded(bounds: list[Bound]) -> None:
    if bounds and all(b.lower == -math.inf and b.upper == math.inf for b in bounds):
        raise ValueError("the constraint has no effect: give it lower= or upper=")


def _check_callable(**functions: object) -> None:
    for name, function in functions.items():
        if not (callable(function) or (name == "hessian" and function is None)):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
