"""Sparsity patterns, and the values of a callback's matrix laid out in one."""

from collections.abc import Iterable

import numpy as np

from ._arrays import AnyMatrix, Indices, Vector, as_matrix, is_sparse


def nonzeros(matrix: AnyMatrix) -> tuple[Indices, Indices, Vector]:
    """Return the rows, columns and values of a dense matrix's nonzero entries, or of those a sparse one stores."""
    if is_sparse(matrix):
        stored = matrix.tocoo()
        return stored.row.astype(np.int64), stored.col.astype(np.int64), stored.data
    row, col = np.nonzero(matrix)
    return row, col, matrix[row, col]


class Pattern:
    """Positions in a matrix, in order by rows.

    That of a symmetric matrix keeps the upper triangle, which by rows is the lower one by columns.
    """

    def __init__(self, shape: tuple[int, int], keys: Indices, symmetric: bool) -> None:
        self.shape, self.symmetric = shape, symmetric
        self._keys = keys  # row * columns + column, ascending
        self.row, self.col = np.divmod(keys, shape[1])
        rows, columns = shape
        self._is_full = len(keys) == (rows * (rows + 1) // 2 if symmetric else rows * columns)

    def __len__(self) -> int:
        return len(self._keys)

    @classmethod
    def of(cls, shape: tuple[int, int], matrices: Iterable[AnyMatrix], symmetric: bool) -> "Pattern":
        """Return the union of the matrices' patterns. Either triangle stands for both of a symmetric one."""
        keys = [np.zeros(0, dtype=np.int64)]
        for matrix in matrices:
            row, col, _ = nonzeros(matrix)
            if symmetric:
                row, col = np.minimum(row, col), np.maximum(row, col)
            keys.append(row * shape[1] + col)
        return cls(shape, np.unique(np.concatenate(keys)), symmetric)

    @classmethod
    def declared(cls, shape: tuple[int, int], matrix: AnyMatrix | None, symmetric: bool, what: str) -> "Pattern":
        """Return the pattern that a user has given as a matrix. One that was not declared is full."""
        if matrix is not None:
            return cls.of(shape, [as_matrix(matrix, what, shape)], symmetric)
        everywhere = np.ones(shape, dtype=bool)
        return cls(shape, np.flatnonzero(np.triu(everywhere) if symmetric else everywhere), symmetric)

    def offsets(self) -> Indices:
        """Return where each row starts, and where the last one ends."""
        return np.searchsorted(self.row, np.arange(self.shape[0] + 1))

    def gather(self, matrix: AnyMatrix, what: str) -> Vector:
        """Return the matrix's entries in the pattern. One outside it would be lost, so it is an error."""
        if self._is_full and not is_sparse(matrix):
            return np.take(matrix, self._keys)
        row, col, val = nonzeros(matrix)
        if self.symmetric:
            upper = row <= col
            row, col, val = row[upper], col[upper], val[upper]
        keys = row * self.shape[1] + col
        place = np.searchsorted(self._keys, keys)
        inside = place < len(self)
        inside[inside] = self._keys[place[inside]] == keys[inside]
        # NaN and inf spread to the zeros of a dense matrix where a function is not defined.
        for k in np.flatnonzero(~inside & (val != 0) & np.isfinite(val))[:1]:
            raise ValueError(f"{what} has {val[k]:g} at ({row[k]}, {col[k]}), which is outside its declared pattern")
        values = np.zeros(len(self))
        np.add.at(values, place[inside], val[inside])
        return values
