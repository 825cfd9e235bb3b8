"""The array types, and checks of the arrays that a plugin's own code gives."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = Annotated[NDArray[np.float64], "vector"]
"""A numpy array of floats with one dimension."""
Matrix: TypeAlias = Annotated[NDArray[np.float64], "matrix"]
"""A dense numpy array of floats. A symmetric one is whole."""
Ints: TypeAlias = Annotated[NDArray[np.int32], "ints"]
"""A numpy array of integers with one dimension."""
Indices: TypeAlias = NDArray[np.int64]
AnyMatrix: TypeAlias = Any  # SciPy's have no type to name
"""An array, nested lists, or a SciPy sparse matrix or array."""


def is_sparse(value: object) -> bool:
    """Recognise SciPy's sparse matrices without importing SciPy, which is optional."""
    return hasattr(value, "tocoo")


def as_floats(value: Any, what: str) -> NDArray[np.float64]:
    """Return a dense array of any shape. NumPy alone would take None for NaN, and drop imaginary parts."""
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
    except ValueError:
        raise ValueError(f"{what} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        found = "None" if value is None else f"{type(value).__name__} ({array.dtype})"
        raise TypeError(f"{what} must be real, not {found}")
    return array.astype(np.float64, copy=False)


def as_number(value: Any, what: str) -> float:
    if isinstance(value, float):
        return value
    array = as_floats(value, what)
    check_shape(array, (), what)
    return float(array)


def as_vector(value: Any, what: str, length: int | None = None) -> Vector:
    array = as_floats(value, what)
    if length is not None:
        check_shape(array, (length,), what)
    elif array.ndim != 1:
        raise ValueError(f"{what} must be a vector, not {_describe(array.shape)}")
    return array


def as_matrix(value: AnyMatrix, what: str, shape: tuple[int, int] | None = None) -> AnyMatrix:
    """Return a dense array, or a sparse one if value is. It must be square unless shape is given."""
    if is_sparse(value):
        matrix = value.tocsr()
        as_floats(matrix.data, what)
        matrix = matrix.astype(np.float64)
    else:
        matrix = as_floats(value, what)
    if shape is not None:
        check_shape(matrix, shape, what)
    elif len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{what} must be a square matrix, not {_describe(matrix.shape)}")
    return matrix


def as_symmetric(value: AnyMatrix, what: str, order: int | None = None) -> AnyMatrix:
    """Return the matrix without the asymmetry that rounding leaves. A larger one is a mistake."""
    matrix = as_matrix(value, what, None if order is None else (order, order))
    if matrix.size == 0:
        return matrix
    with np.errstate(invalid="ignore", over="ignore"):
        skew = abs(matrix - matrix.T)
        largest = skew.max()
        if largest == 0:
            return matrix
        if largest > 1e-6 * (1 + abs(matrix).max()):
            i, j = divmod(int(skew.argmax()), matrix.shape[0])
            raise ValueError(
                f"{what} is not symmetric: entry ({i}, {j}) is {matrix[i, j]:g}, but ({j}, {i}) is {matrix[j, i]:g}"
            )
        return (matrix + matrix.T) / 2


def check_shape(array: AnyMatrix, shape: tuple[int, ...], what: str) -> None:
    if array.shape != shape:
        raise ValueError(f"{what} must be {_describe(shape)}, not {_describe(array.shape)}")


def owners(ptr: Any) -> Ints:
    """Return for each entry the number of the column or matrix that holds it."""
    counts = np.diff(ptr)
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def _describe(shape: tuple[int, ...]) -> str:
    match shape:
        case ():
            return "a number"
        case (length,):
            return f"a vector of length {length}"
        case (rows, columns):
            return f"a {rows}x{columns} matrix"
    return f"an array of shape {shape}"


@dataclass
class Symmetric:
    """A symmetric matrix as the solver stores it: only its lower triangle counts.

    If ptr is None, val holds n*n entries by rows. Otherwise ptr, row and val are compressed columns.
    A large multiplier in a result may have a rank above 0. It is then R·R', and val holds R by rows.
    Where labrun wants one, it also takes a whole matrix, dense or SciPy sparse.
    """

    n: int
    val: Vector
    ptr: Ints | None = None
    row: Ints | None = None
    rank: int = 0

    @classmethod
    def of(cls, matrix: AnyMatrix) -> "Symmetric":
        """Return the nonzero entries of a whole matrix, or the stored ones of a SciPy matrix, in sparse form."""
        from ._pattern import Pattern

        if isinstance(matrix, Symmetric):
            return matrix
        matrix = as_symmetric(matrix, "the matrix")
        pattern = Pattern.of(matrix.shape, [matrix], symmetric=True)
        ptr, row = pattern.offsets().astype(np.int32), pattern.col.astype(np.int32)
        return cls(int(matrix.shape[0]), pattern.gather(matrix, "the matrix"), ptr, row)

    @property
    def is_sparse(self) -> bool:
        """Whether it is in compressed columns."""
        return self.ptr is not None

    def dense(self) -> Matrix:
        """Return the whole matrix as a new array."""
        if self.rank:
            factor = self.val.reshape(self.n, self.rank)
            return factor @ factor.T
        if self.ptr is None:
            stored = self.val.reshape(self.n, self.n)
            return np.where(np.tri(self.n, dtype=bool), stored, stored.T)
        whole = np.zeros((self.n, self.n))
        if self.row is not None:
            column = owners(self.ptr)
            whole[self.row, column] = whole[column, self.row] = self.val
        return whole

    def sparse(self) -> AnyMatrix:
        """Return the whole matrix as a new scipy.sparse.csc_matrix."""
        import scipy.sparse

        if self.row is None:
            return scipy.sparse.csc_matrix(self.dense() if self.ptr is None else (self.n, self.n))
        lower = scipy.sparse.csc_matrix((self.val, self.row, self.ptr), shape=(self.n, self.n))
        return (lower + scipy.sparse.tril(lower, -1).T).tocsc()
