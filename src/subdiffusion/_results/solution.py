"""The result of a run, whole or partial."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from subdiffusion import _checks as checks
from subdiffusion._arrays import Array
from subdiffusion._stepping.step import Step, pack, unpack

if TYPE_CHECKING:
    import pandas as pd

STEP_COLUMNS = ("t", "dt", "steps", "trials", "work", "cpu_time")
# The interpolant is ten times the size of the table, and every reader parses the metadata.
_MAX_INTERPOLANT_BYTES = 10e6


@dataclass(frozen=True)
class Stats(Mapping[str, float]):
    """What a run cost and met. Fields can be read as keys too."""

    steps: int
    """Accepted steps."""
    trials: int
    """Steps tried, accepted or not. A step-doubling trial counts once."""
    work: int
    """Terms of the Caputo derivative summed: a cost that does not depend on the machine."""
    cpu_time: float
    """Seconds of process time spent stepping, compilation aside."""
    cycles: int
    """Cycles of the predictive controller."""
    jumps: int
    """Jumps and kinks of the data that `Collocation` located by itself."""

    def __getitem__(self, name: str) -> float:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))


class Solution:
    """What `solve` and `read_parquet` return. Its constructor is not public.

    Attributes:
        t: the saved times, strictly increasing.
        x: the grid nodes; the row numbers for a `System`.
        u: `u[i, j]` is the value at `t[i]` and `x[j]`.
        stats: `steps`, `trials`, `work`, `cpu_time`, `cycles` and `jumps`.
        settings: the order, the method with its options, and the limits of the run.
    """

    def __init__(
        self,
        step_table: Array,
        x: Array,
        u: Array,
        stats: Stats,
        settings: dict[str, Any],
        pieces: list[Step] | None,
    ) -> None:
        self.t = step_table[:, 0].copy()
        self.x = x.copy()
        self.u = u
        self.stats = stats
        self.settings = settings
        self._step_table = step_table
        # The step that ends at each later time. Empty if all are linear, None if not kept.
        self._pieces = pieces

    def __repr__(self) -> str:
        span = f" from {self.t[0]:g} to {self.t[-1]:g}" if self.t.size else ""
        return f"<Solution at {self.t.size} times{span} on {self.x.size} nodes, {self.stats}>"

    def __call__(self, t: ArrayLike) -> Array:
        """The method's own interpolant: a vector on `x` for a time, a row each for several.

        A solution made with `t_eval` answers at its saved times only, and so does one read from a
        file that was too large to hold its interpolant.
        """
        given = checks.real_array("t", t)
        times = given.ravel()
        if self._pieces is None and not np.isin(times, self.t).all():
            allowed = "one of the saved times `t`, as the interpolant was not kept (solve again)"
            checks.refuse("t", float(times[~np.isin(times, self.t)][0]), allowed)
        if times.size and not self.t[0] <= times.min() <= times.max() <= self.t[-1]:
            checks.refuse("t", t, f"between {self.t[0]} and {self.t[-1]}")

        after = self.t.searchsorted(times)
        values = self.u[after]
        between = np.flatnonzero(self.t[after] != times)
        if self._pieces and between.size:
            between = between[after[between].argsort()]
            for rows in np.split(between, np.flatnonzero(np.diff(after[between])) + 1):
                values[rows] = self._pieces[after[rows[0]] - 1].at(times[rows])
        elif between.size:
            i = after[between]
            share = (self.t[i] - times[between]) / (self.t[i] - self.t[i - 1])
            values[between] += share[:, None] * (self.u[i - 1] - self.u[i])
        return values.reshape(*given.shape, self.x.size)

    def to_frame(self) -> pd.DataFrame:
        """A row for each saved time and node, with the columns `t`, `x` and `u`."""
        import pandas as pd  # Slow to import, and a solve does not need it.

        t, x = np.repeat(self.t, self.x.size), np.tile(self.x, self.t.size)
        return pd.DataFrame({"t": t, "x": x, "u": self.u.ravel()})

    def step_table(self) -> pd.DataFrame:
        """A row for each saved time `t`, with the step `dt` that reached it.

        `steps`, `trials`, `work` and `cpu_time` are the totals up to the end of that step.
        """
        import pandas as pd

        table = pd.DataFrame(self._step_table, columns=list(STEP_COLUMNS))
        return table.astype({"steps": "int64", "trials": "int64", "work": "int64"})

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        """Write `to_frame()` atomically, with the rest of the solution in its metadata."""
        from subdiffusion._results import parquet

        description = {"settings": self.settings, "stats": dict(self.stats)}
        arrays = {"x": self.x, "steps": self._step_table}
        if self._pieces is not None:
            size = sum(piece.basis.degree + 2 for piece in self._pieces) * self.x.nbytes
            if size <= _MAX_INTERPOLANT_BYTES:
                arrays["pieces"], arrays["piece_vectors"] = pack(self._pieces, self.x.size)
        parquet.write(path, self.to_frame(), description, arrays)


def read_parquet(path: str | os.PathLike[str]) -> Solution:
    """Open a file that `Solution.to_parquet` wrote."""
    from subdiffusion._results import parquet

    frame, description, arrays = parquet.read(path)
    x, table = arrays["x"], arrays["steps"]
    t = table[:, 0]
    grid = {"t": np.repeat(t, x.size), "x": np.tile(x, t.size)}
    if "u" not in frame or not all(np.array_equal(frame.get(name), grid[name]) for name in grid):
        raise ValueError(f"{path} no longer has the rows that were saved; open it with pandas")
    u = frame["u"].to_numpy(copy=True).reshape(t.size, x.size)
    pieces = unpack(arrays["pieces"], arrays["piece_vectors"]) if "pieces" in arrays else None
    return Solution(table, x, u, Stats(**description["stats"]), description["settings"], pieces)


class SolverError(RuntimeError):
    """A run could not go on.

    Attributes:
        t: the time it had reached.
        partial: the solution up to then.
    """

    def __init__(self, message: str, t: float, partial: Solution) -> None:
        super().__init__(message)
        self.t = t
        self.partial = partial

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.t, self.partial)
