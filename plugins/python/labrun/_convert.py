"""Translates between the protocol's values and the package's types, led by their annotations."""

import dataclasses
import functools
import operator
import typing
from typing import Any

import numpy as np

from ._arrays import Matrix, Symmetric, Vector, as_floats, as_number, as_symmetric, as_vector


def load(kind: Any, value: Any) -> Any:
    """Return a value from the host as the given type. None stands for the type's zero."""
    if kind in (float, int, bool, str):
        return kind() if value is None else kind(value)
    if kind is Symmetric:
        record = value or {}
        return Symmetric(record.get("n") or 0, load(Vector, record.get("val")), record.get("ptr"), record.get("row"))
    if dataclasses.is_dataclass(kind):
        record = value or {}
        return kind(**{name: load(part, record.get(name)) for name, part in _fields(kind).items()})
    if kind == Vector:
        return np.zeros(0) if value is None else value
    if kind == Matrix:
        matrix = load(Symmetric, value)
        return matrix.dense() if matrix.is_sparse else matrix.val.reshape(matrix.n, matrix.n)
    (item_kind,) = typing.get_args(kind)
    return [load(item_kind, item) for item in value or []]


def dump(kind: Any, value: Any, what: str) -> Any:
    """Return a value for the host, or say how what differs from the given type."""
    if kind is float:
        return as_number(value, what)
    if kind is int:
        _require(isinstance(value, int | np.integer), "an int", value, what)
        return operator.index(value)
    if kind is bool:
        _require(isinstance(value, bool | np.bool_), "True or False", value, what)
        return bool(value)
    if kind is str:
        _require(isinstance(value, str), "a str", value, what)
        return value
    if dataclasses.is_dataclass(kind):
        _require(isinstance(value, kind), f"a labrun.{kind.__name__}", value, what)
        return {name: dump(part, getattr(value, name), f"{what}.{name}") for name, part in _fields(kind).items()}
    if kind == Vector:
        return as_vector(value, what)
    if kind == Matrix:
        matrix = as_symmetric(as_floats(value, what), what)
        return {"n": len(matrix), "val": matrix}
    inner = typing.get_args(kind)[0]
    if typing.get_origin(kind) is list:
        _require(isinstance(value, list | tuple | np.ndarray), "a list", value, what)
        return [dump(inner, item, f"{what}[{k}]") for k, item in enumerate(value)]
    return None if value is None else dump(inner, value, what)  # an optional value


def _require(holds: bool, wanted: str, value: object, what: str) -> None:
    if not holds:
        raise TypeError(f"{what} must be {wanted}, not {'None' if value is None else type(value).__name__}")


@functools.cache
def _fields(kind: type) -> dict[str, Any]:
    return {field.name: field.type for field in dataclasses.fields(kind)}
