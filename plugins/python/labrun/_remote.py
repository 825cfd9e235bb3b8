"""The views of the solver, as callbacks on a stream."""

from typing import Any, TypeVar, cast

from ._arrays import Symmetric, Vector
from ._convert import dump, load
from ._data import Inertia, LinearSolution, Phi, Shift, State, Tangent, Trial, Weights
from ._slots import Line, Subproblem, System
from ._stream import Stream

_Result = TypeVar("_Result")


class Remote:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def _call(self, name: str, result: type[_Result], **arguments: tuple[Any, Any]) -> _Result:
        """Make a callback. Each argument comes as its type and its value."""
        answer = self._stream.callback(
            name,
            lambda: {
                key: dump(kind, value, f"the argument {key} of {name}") for key, (kind, value) in arguments.items()
            },
            lambda value: None if result is type(None) else load(result, value),
        )
        return cast(_Result, answer)


class RemotePenalty(Remote):
    def __call__(self, t: Vector) -> Phi:
        return self._call("eval", Phi, t=(Vector, t))


class RemoteOutput(Remote):
    def __call__(self, text: str) -> None:
        self._call("write", type(None), text=(str, text))


class RemoteLine(Remote, Line):
    def at(self, t: float, slope: bool = False) -> Trial:
        return self._call("at", Trial, t=(float, t), slope=(bool, slope))

    def limit(self) -> float:
        return self._call("limit", float)

    def correct(self, t: float) -> Trial:
        return self._call("correct", Trial, t=(float, t))


class RemoteSystem(Remote, System):
    def matrix(self) -> Symmetric:
        return self._call("matrix", Symmetric)

    def bordered(self) -> Symmetric:
        return self._call("bordered", Symmetric)

    def diagonal(self) -> Vector:
        return self._call("diagonal", Vector)

    def apply(self, v: Vector) -> Vector:
        return self._call("apply", Vector, v=(Vector, v))


class RemoteSubproblem(RemoteSystem, Subproblem):
    def state(self) -> State:
        return self._call("state", State)

    def weigh(self, w: Weights) -> None:
        self._call("weigh", type(None), w=(Weights, w))

    def factor(self, shift: Shift) -> Inertia:
        return self._call("factor", Inertia, shift=(Shift, shift))

    def solve(self, residual: Vector) -> LinearSolution:
        return self._call("solve", LinearSolution, residual=(Vector, residual))

    def tangent(self, d: Vector) -> Tangent:
        return self._call("tangent", Tangent, d=(Vector, d))

    def limit(self, d: Vector) -> float:
        return self._call("limit", float, d=(Vector, d))

    def search(self, d: Vector) -> float:
        return self._call("search", float, d=(Vector, d))

    def try_step(self, d: Vector) -> Trial:
        return self._call("try", Trial, d=(Vector, d))

    def move(self, d: Vector) -> bool:
        return self._call("move", bool, d=(Vector, d))
