"""A model's values as arrays, and as the program takes and gives them."""

from typing import Any

import numpy as np

from ._arrays import is_sparse
from ._bridge import Error
from ._pattern import nonzeros


def _as_numbers(value: Any, what: str) -> Any:
    """Return a dense array of floats or complex numbers."""
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise Error(f"{what} has masked entries; fill them")
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
    except ValueError:
        raise Error(f"{what} has rows of different lengths") from None
    if array.dtype.kind not in "biufc":
        raise Error(f"{what} must be numbers, not {value!r:.60}")
    if np.isnan(array).any():
        raise Error(f"{what} holds NaN")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def _dimensions(value: Any) -> int:
    if isinstance(value, list | tuple):
        return 1 + max(map(_dimensions, value), default=0)
    return int(getattr(value, "ndim", 0))


def is_family(value: Any) -> bool:
    """Recognise a list of matrices, or an array that has them along its first axis."""
    return _dimensions(value) == 3


def entries(value: Any, what: str) -> dict[str, Any]:
    """List the nonzero entries of a matrix by rows. A vector is a column."""
    array = value if is_sparse(value) else _as_numbers(value, what)
    if array.ndim > 2:
        raise Error(f"{what} has {array.ndim} dimensions, but a matrix has two")
    if array.ndim < 2:
        array = array.reshape(-1, 1)
    if is_sparse(array):
        array = array.tocsr(copy=True)
        array.sum_duplicates()
        array.eliminate_zeros()
        array.data = _as_numbers(array.data, what)
    row, col, val = nonzeros(array)
    matrix = {"rows": int(array.shape[0]), "cols": int(array.shape[1]), "row": row, "col": col, "val": val.real}
    return matrix | {"imag": val.imag} if np.iscomplexobj(val) else matrix


def to_json(value: Any, what: str) -> Any:
    """Return the JSON form of a variable's value. That of a list or a family is the list of those of its members."""
    if (isinstance(value, list | tuple) and any(getattr(member, "ndim", 0) for member in value)) or is_family(value):
        return [to_json(member, what) for member in value]
    array = _as_numbers(value, what)
    if np.isinf(array).any():
        raise Error(f"{what} is not finite")
    return {"real": array.real.tolist(), "imag": array.imag.tolist()} if np.iscomplexobj(array) else array.tolist()


def from_json(value: Any) -> Any:
    """Return JSON's numbers as scalars and arrays, with NaN for null. What is not numbers stays as it is."""
    if isinstance(value, dict) and value.keys() == {"real", "imag"}:
        return from_json(value["real"]) + 1j * from_json(value["imag"])
    if isinstance(value, bool | str | dict) or (isinstance(value, list) and value and isinstance(value[0], str)):
        return value
    try:
        array = np.array(value, float)
    except (ValueError, TypeError):
        members = [from_json(member) for member in value]
        is_uniform = len({np.shape(member) for member in members}) == 1 and not isinstance(members[0], dict)
        return np.array(members) if is_uniform else members
    return array if array.ndim else float(array)
