"""A model as the protocol's four calls: fixed patterns, and values laid out in them."""

from typing import Any

import numpy as np

from ._arrays import (
    AnyMatrix,
    Indices,
    Matrix,
    Symmetric,
    Vector,
    as_matrix,
    as_number,
    as_symmetric,
    as_vector,
    is_sparse,
)
from ._helpers import LINEAR, NONLINEAR, QUADRATIC
from ._model import AffineBlock, Model, NonlinearBlock, by_variable
from ._pattern import Pattern


class Evaluator:
    """In messages, the calls that added constraints or matrix constraints are each numbered from 0."""

    def __init__(self, model: Model) -> None:
        if model.n == 0:
            raise ValueError("the model has no variables")
        self.n = model.n
        self._model = model
        self._objective, self._constraints = model._objective, model._constraints
        self._nonlinear = {k: b for k, b in enumerate(model._blocks) if isinstance(b, NonlinearBlock)}
        self._jacobians = [
            Pattern.declared(
                (len(c.bounds), self.n), c.jacobian_pattern, False, f"the jacobian_pattern of constraints {k}"
            )
            for k, c in enumerate(self._constraints)
        ]
        self._derivatives = {k: self._derivative_patterns(k, block) for k, block in self._nonlinear.items()}

        functions: list[Any] = [self._objective, *self._constraints, *self._nonlinear.values()]
        self._curved = [f for f in functions if f is not None and not f.linear]
        self._no_hessian = any(f.hessian is None for f in self._curved)
        self._hessian: Pattern | None = None  # None if it is dense
        if all(f.hessian_pattern is not None for f in self._curved):
            patterns = [as_matrix(f.hessian_pattern, "a hessian_pattern", (self.n, self.n)) for f in self._curved]
            self._hessian = Pattern.of((self.n, self.n), patterns, symmetric=True)

    def _derivative_patterns(self, k: int, block: NonlinearBlock) -> dict[int, Pattern]:
        shape, what = (block.order, block.order), f"the derivative_patterns of block {k}"
        if block.derivative_patterns is None:
            return dict.fromkeys(range(self.n), Pattern.declared(shape, None, True, what))
        declared = by_variable(block.derivative_patterns, self.n, what)
        patterns = {i: kept for i, matrix in declared.items() if (kept := Pattern.declared(shape, matrix, True, what))}
        if not patterns:
            raise ValueError(f"{what} are empty, which makes it constant")
        return patterns

    def structure(self) -> dict[str, Any]:
        row_lengths = _join([np.diff(pattern.offsets()) for pattern in self._jacobians], np.int64)
        hessian: dict[str, Any] = {"n": self.n if self._curved and not self._no_hessian else 0}
        if hessian["n"] and self._hessian is not None:
            hessian |= {"ptr": self._hessian.offsets(), "row": self._hessian.col}
        return {
            "start": np.array(self._model._start),
            "x": [vars(bound) for bound in self._model._bounds],
            "g": [vars(bound) for constraints in self._constraints for bound in constraints.bounds],
            "blocks": [self._block(k, block) for k, block in enumerate(self._model._blocks)],
            "jacobian": {
                "rows": self.n,
                "ptr": np.append(0, np.cumsum(row_lengths)),
                "row": _join([pattern.col for pattern in self._jacobians], np.int64),
            },
            "hessian": hessian,
            "no_hessian": self._no_hessian,
            "class": self._class(),
            "maximize": self._objective is not None and bool(self._objective.maximize),
        }

    def _class(self) -> int:
        if not self._curved:
            return LINEAR
        only_objective = len(self._curved) == 1 and self._curved[0] is self._objective
        return QUADRATIC if only_objective and self._curved[0].convex_quadratic else NONLINEAR

    def _block(self, k: int, block: AffineBlock | NonlinearBlock) -> dict[str, Any]:
        if isinstance(block, AffineBlock):
            linear = _stack(block.variable, block.row, block.col) | {"val": block.val}
            return vars(block.bound) | {"const": _sparse_sym(block.constant), "linear": linear}
        patterns = self._derivatives[k]
        nonlinear = _stack(
            np.repeat(list(patterns), [len(pattern) for pattern in patterns.values()]),
            np.concatenate([pattern.col for pattern in patterns.values()]),
            np.concatenate([pattern.row for pattern in patterns.values()]),
        )
        zero = {"n": int(block.order), "ptr": np.zeros(block.order + 1, dtype=np.int64)}
        return vars(block.bound) | {"const": zero, "nonlinear": nonlinear}

    def values(self, x: Vector) -> dict[str, Any]:
        x = _read_only(x)
        f = 0.0 if self._objective is None else as_number(self._objective.value(x), "the objective's value")
        g = [
            as_vector(c.values(x), f"the values of constraints {k}", len(c.bounds)).copy()
            for k, c in enumerate(self._constraints)
        ]
        blocks: list[Any] = [None] * len(self._model._blocks)
        for k, block in self._nonlinear.items():
            matrix = as_symmetric(block.value(x), f"the value of block {k}", block.order)
            blocks[k] = _sparse_sym(matrix) if is_sparse(matrix) else {"n": len(matrix), "val": matrix.copy()}
        return {"f": f, "g": _join(g), "blocks": blocks}

    def gradients(self, x: Vector) -> dict[str, Any]:
        x = _read_only(x)
        f = np.zeros(self.n)
        if self._objective is not None:
            f[:] = as_vector(self._objective.gradient(x), "the objective's gradient", self.n)
        g = []
        for k, (constraints, pattern) in enumerate(zip(self._constraints, self._jacobians, strict=True)):
            what = f"the jacobian of constraints {k}"
            g.append(pattern.gather(as_matrix(constraints.jacobian(x), what, pattern.shape), what))
        blocks = [self._block_gradient(k, x) if k in self._nonlinear else None for k in range(len(self._model._blocks))]
        return {"f": f, "g": _join(g), "blocks": blocks}

    def _block_gradient(self, k: int, x: Vector) -> Vector:
        block, patterns = self._nonlinear[k], self._derivatives[k]
        empty = Pattern.of((block.order, block.order), [], symmetric=True)
        gathered = {}
        for i, matrix in by_variable(block.derivatives(x), self.n, f"the derivatives of block {k}").items():
            what = f"the derivative of block {k} by variable {i}"
            gathered[i] = patterns.get(i, empty).gather(as_symmetric(matrix, what, block.order), what)
        parts = [gathered[i] if i in gathered else np.zeros(len(pattern)) for i, pattern in patterns.items()]
        gradient: Vector = _join(parts)
        return gradient

    def hessian(self, x: Vector, f: float, g: Vector, blocks: list[Matrix]) -> Vector:
        """Return the second derivatives of the functions' sum with these weights."""
        x = _read_only(x)
        total = np.zeros(self.n * self.n if self._hessian is None else len(self._hessian))
        if self._objective is not None and self._objective.hessian is not None and f != 0:
            total += f * self._laid_out(self._objective.hessian(x), "the objective's hessian")
        first = 0
        for k, constraints in enumerate(self._constraints):
            weights, first = g[first : first + len(constraints.bounds)], first + len(constraints.bounds)
            if constraints.hessian is not None:
                total += self._laid_out(constraints.hessian(x, weights), f"the hessian of constraints {k}")
        for k, block in self._nonlinear.items():
            if block.hessian is not None and k < len(blocks) and blocks[k].size:
                total += self._laid_out(block.hessian(x, blocks[k]), f"the hessian of block {k}")
        return total

    def _laid_out(self, hessian: AnyMatrix, what: str) -> Vector:
        matrix = as_symmetric(hessian, what, self.n)
        if self._hessian is not None:
            return self._hessian.gather(matrix, what)
        return np.ravel(matrix.toarray() if is_sparse(matrix) else matrix)


def _sparse_sym(matrix: AnyMatrix) -> dict[str, Any]:
    lower = Symmetric.of(matrix)
    return {"n": lower.n, "val": lower.val, "ptr": lower.ptr, "row": lower.row}


def _stack(variable: Indices, row: Indices, col: Indices) -> dict[str, Any]:
    listed, first = np.unique(variable, return_index=True)
    return {"var": listed, "ptr": np.append(first, len(variable)), "row": row, "col": col}


def _join(vectors: list[Any], dtype: type = np.float64) -> Any:
    return np.concatenate([np.zeros(0, dtype), *vectors])


def _read_only(x: Vector) -> Vector:
    """All callbacks get the same x, so one that changed it would spoil the others."""
    view = x.view()
    view.flags.writeable = False
    return view
