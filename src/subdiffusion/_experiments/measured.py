"""The measurements that a `fit:` section names, sorted into the rows of each case."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from subdiffusion._experiments.keys import DataKeys
from subdiffusion._files import user_path

if TYPE_CHECKING:
    import pandas as pd


class Rows(NamedTuple):
    frame: "pd.DataFrame"
    note: str
    """A sentence on the rows that had an empty value, if any."""

    def digest(self) -> str:
        """It changes with these numbers alone, so an edit reruns only the groups that it hits."""
        return hashlib.sha256(self.frame.to_numpy().tobytes() + self.note.encode()).hexdigest()


def rows_by_group(source: str, keys: DataKeys) -> dict[str | None, Rows]:
    """Read the data of the experiment file `source`. Without `by`, the one group is None."""
    path = user_path(source).parent / user_path(keys.data)
    try:
        status = path.stat()
        version = status.st_size, status.st_mtime_ns, status.st_ctime_ns
    except OSError:
        version = None  # The reader explains.
    columns = tuple(keys.columns.model_dump(exclude_none=True).items())
    return _read(path, columns, keys.by, (path.absolute(), version))


@lru_cache(maxsize=4)
def _read(
    path: Path, columns: tuple[tuple[str, str], ...], by: str | None, _version: Any
) -> dict[str | None, Rows]:
    from subdiffusion._fitting.table import read_table  # pandas is slow to import.

    table = read_table(path, dict(columns), by)
    if by is None:
        return {None: Rows(table.frame, table.note())}
    numbers = table.frame.drop(columns="group")
    places = table.frame.groupby("group", sort=False).indices
    return {
        name: Rows(numbers.iloc[places.get(name, [])], table.note(name)) for name in table.groups
    }
