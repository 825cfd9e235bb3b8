"""Reading the results of an experiment."""

import csv
import importlib
import math
import os
import re
from typing import Any

from ._bridge import Error

_TEXT = {"variant", "collection", "problem", "status", "method", "message", "folder", "flags", "warnings", "proof"}
_WHOLE = {"outer_iterations", "newton_steps", "threads", "starts", "retries", "repeat", "seed"}
_SHIELD = re.compile(r"""(^|;)'(?=[ "]*[=+\-@])""")  # the apostrophe before what a spreadsheet would take for a formula


def results(folder: str | os.PathLike[str]) -> Any:
    """Return the runs of an experiment, with the columns of its summary.csv.

    That is a pandas.DataFrame if pandas is installed, and otherwise a list with a dict for each run.
    solved is a bool, and a number that is missing is NaN.
    """
    path = os.path.join(folder, "summary.csv")
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            table = csv.DictReader(file, restkey="", restval="")
            columns, runs = list(table.fieldnames or []), []
            if not {"variant", "problem", "solved"} <= set(columns):
                raise Error(f"{path}: it is not the summary of an experiment")
            for row in table:
                runs.append({name: _value(name, row[name], f"{path}:{table.line_num}") for name in columns})
    except FileNotFoundError:
        raise Error(f'{path}: there is no such file; "labrun report DIR" writes it in a folder of results') from None
    except (OSError, UnicodeError, csv.Error) as error:
        raise Error(f"{path}: {error}") from None
    try:
        return importlib.import_module("pandas").DataFrame(runs, columns=columns)
    except ImportError:
        return runs


def _value(column: str, cell: str, place: str) -> Any:
    if column in _TEXT:
        return _SHIELD.sub(r"\1", cell)
    if column == "solved":
        return cell.lower() == "true"
    try:
        return math.nan if not cell else int(cell) if column in _WHOLE else float(cell)
    except ValueError:
        if column in ("reference", "jobs") or column.startswith("grid."):  # a status, "shared node", any setting
            return _SHIELD.sub(r"\1", cell)
        raise Error(f"{place}: {column} is {cell!r}, not a number") from None
