"""The solution file: a tidy parquet table with the rest of the solution in its metadata.

Format 1 has two metadata keys. `subdiffusion` is JSON with `format_version`, `settings` and
`stats`. `subdiffusion.arrays` is a base64 NumPy archive with the grid, the step table and,
if it was kept, the interpolant.
"""

import base64
import io
import json
import os
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from subdiffusion._arrays import Array
from subdiffusion._files import atomic_path

FORMAT_VERSION = 1
_DESCRIPTION = b"subdiffusion"
_ARRAYS = b"subdiffusion.arrays"


def write(
    path: str | os.PathLike[str],
    frame: pd.DataFrame,
    description: dict[str, Any],
    arrays: dict[str, Any],
) -> None:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(
        {_DESCRIPTION: json.dumps({"format_version": FORMAT_VERSION, **description})}
    )
    with (
        atomic_path(path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(file, table.schema) as writer,
    ):
        writer.write_table(table)
        # Not in the schema, which parquet would store a second time.
        writer.add_key_value_metadata({_ARRAYS: base64.b64encode(archive.getvalue())})


def read(path: str | os.PathLike[str]) -> tuple[pd.DataFrame, dict[str, Any], dict[str, Array]]:
    try:
        with pq.ParquetFile(pa.OSFile(os.fspath(path)), thrift_string_size_limit=2**31 - 1) as file:
            metadata, table = file.metadata.metadata or {}, file.read()
    except pa.ArrowInvalid as error:
        raise ValueError(f"{path} is not a complete parquet file: {error}") from error
    description = json.loads(metadata.get(_DESCRIPTION, "{}"))
    if description.get("format_version", 0) > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {description['format_version']}, and this release reads "
            f"up to {FORMAT_VERSION}; upgrade subdiffusion"
        )
    if not description or _ARRAYS not in metadata:
        raise ValueError(f"{path} was not written by Solution.to_parquet; open it with pandas")
    with np.load(io.BytesIO(base64.b64decode(metadata[_ARRAYS]))) as archive:
        return table.to_pandas(), description, dict(archive)
