"""Print, as JSON, what SciPy reads from the MAT files named and from those of its own tests.

MATLAB releases 6.1 to 8 wrote the latter, on machines of both byte orders.
"""

import gzip
import io
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io  # type: ignore[import-untyped]
import scipy.sparse  # type: ignore[import-untyped]


def plain(value: Any) -> object:
    """Describe an array as the Go test does, or give None for what labrun does not read."""
    if scipy.sparse.issparse(value):
        value = value.toarray()
    if type(value) is not np.ndarray or value.dtype.kind == "U":
        return None
    items = value.flatten(order="F")
    if value.dtype.names:
        return {"items": [{"fields": {n: plain(item[n]) for n in value.dtype.names}} for item in items]}
    if value.dtype.kind == "O":
        return None if any(item is None for item in items) else {"items": [plain(item) for item in items]}
    if value.dtype.kind == "c" or value.ndim != 2:
        return None
    return {"size": value.shape, "values": [repr(float(x)) for x in value.flatten()]}


def main() -> None:
    own = (Path(scipy.io.__file__).parent / "matlab/tests/data").glob("test*_[678].*.mat")
    files = {}
    for path in [*map(Path, sys.argv[1:]), *own]:
        data = path.read_bytes()
        if path.suffix == ".gz":
            data = gzip.decompress(data)
        if "hdf5" not in path.name:
            variables = scipy.io.loadmat(io.BytesIO(data))
            files[str(path)] = {"fields": {n: plain(v) for n, v in variables.items() if not n.startswith("__")}}
    json.dump(files, sys.stdout)


main()
