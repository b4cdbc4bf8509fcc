"""What a case leaves on disk: its solution, and a record for the summary and the figure."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion._files import atomic_path

STATISTICS = ("steps", "trials", "work", "cpu_time")
ERRORS = ("max_error", "final_error", "grid_error", "final_grid_error")
RESERVED_COLUMNS = (
    "case",
    "status",
    "t_reached",
    *STATISTICS,
    *ERRORS,
    "limited_by",
    "file",
    "message",
)


def case_name(number: int) -> str:
    """Return the stem of the files of a case, counted from 1."""
    return f"case-{number:03d}"


def solution_path(folder: Path, number: int) -> Path:
    return folder / f"{case_name(number)}.parquet"


def record_path(folder: Path, number: int) -> Path:
    return folder / "records" / f"{case_name(number)}.npz"


def remove_cases_after(folder: Path, last: int) -> None:
    """Remove what an earlier, larger sweep left. A file without a record is not ours, and stays."""
    for path in list((folder / "records").glob("case-*.npz")):
        match = re.fullmatch(r"case-(\d+)", path.stem)
        if match and int(match[1]) > last:
            solution_path(folder, int(match[1])).unlink(missing_ok=True)
            path.unlink()


@dataclass
class Record:
    """A case's row of the summary, and the curves that the figure draws."""

    row: dict[str, Any] = field(default_factory=dict)
    curves: dict[str, NDArray[np.float64]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        with atomic_path(path) as scratch:
            arrays: dict[str, Any] = {"row": json.dumps(self.row), **self.curves}
            np.savez(scratch, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Record":
        with np.load(path) as file:
            curves = dict(file)
        return cls(json.loads(str(curves.pop("row"))), curves)
