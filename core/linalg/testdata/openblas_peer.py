"""Time OpenBLAS for the Go benchmark.

Each line of input is "ROUTINE ORDER CALLS". The answer is one line: the seconds
that one of those calls took on average, restoring an overwritten input included.
"""

import sys
import time
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack  # type: ignore[import-untyped]

THIN_DEPTH = 16


@lru_cache(maxsize=1)
def routines(n: int) -> dict[str, Callable[[], object]]:
    """Return the calls to time, on operands that SciPy passes without a copy."""
    b = np.asfortranarray(np.random.default_rng(1).uniform(-1, 1, (n, n)))
    a = np.asfortranarray(b + b.T + 2 * n * np.eye(n))
    factor, _ = lapack.dpotrf(a, lower=1)
    thin = b[:, :THIN_DEPTH]
    c = np.zeros((n, n), order="F")

    def restored(source: NDArray[np.float64]) -> NDArray[np.float64]:
        np.copyto(c, source)
        return c

    return {
        "product": lambda: blas.dgemm(1, a, b, c=c, overwrite_c=1),
        "thin": lambda: blas.dgemm(1, thin, thin, 1, c, trans_b=1, overwrite_c=1),
        "update": lambda: blas.dsyrk(1, b, c=c, lower=1, overwrite_c=1),
        "solve": lambda: blas.dtrsm(1, factor, restored(b), lower=1, overwrite_b=1),
        "cholesky": lambda: lapack.dpotrf(restored(a), lower=1, clean=0, overwrite_a=1),
        "inverse": lambda: lapack.dpotri(restored(factor), lower=1, overwrite_c=1),
        "eigenvalues": lambda: lapack.dsyev(
            restored(a), compute_v=0, lower=1, lwork=70 * n, overwrite_a=1
        ),
        "eigen": lambda: lapack.dsyevd(restored(a), lower=1, overwrite_a=1),
    }


def main() -> None:
    """Answer requests until the input ends."""
    for line in sys.stdin:
        name, order, calls = line.split()
        call = routines(int(order))[name]
        start = time.perf_counter()
        for _ in range(int(calls)):
            call()
        print((time.perf_counter() - start) / int(calls), flush=True)


if __name__ == "__main__":
    main()
