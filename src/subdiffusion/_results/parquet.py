"""The solution file: a tidy parquet table, with the rest of the solution in a NumPy archive.

The metadata key `subdiffusion` is JSON with `format_version`, `settings` and `stats`. Format 1
has the archive in base64 under the key `subdiffusion.arrays`. But readers parse all metadata and
limit its size, so format 2 keeps the archive, compressed by Zstandard, between the table's data
and the footer. Its JSON gives `archive_bytes`, packed and unpacked, and leaves out long lists,
which are whole in the archive's own `description`.
"""

import base64
import io
import json
import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from subdiffusion._arrays import Array
from subdiffusion._files import atomic_path

FORMAT_VERSION = 2
_DESCRIPTION = b"subdiffusion"
_FORMAT_1_ARCHIVE = b"subdiffusion.arrays"
_LONGEST_LIST = 1000


def write(
    path: str | os.PathLike[str],
    frame: pd.DataFrame,
    description: dict[str, Any],
    arrays: dict[str, Any],
) -> None:
    archive = io.BytesIO()
    np.savez(archive, description=json.dumps(description).encode(), **arrays)
    packed = pa.compress(archive.getbuffer(), "zstd")
    summary = {
        "format_version": FORMAT_VERSION,
        "settings": {
            name: value
            for name, value in description["settings"].items()
            if not isinstance(value, list) or len(value) <= _LONGEST_LIST
        },
        "stats": description["stats"],
        "archive_bytes": [packed.size, archive.getbuffer().nbytes],
    }
    table = pa.Table.from_pandas(frame, preserve_index=False)
    table = table.replace_schema_metadata({_DESCRIPTION: json.dumps(summary)})
    with atomic_path(path) as scratch:
        with scratch.open("wb") as file, pq.ParquetWriter(file, table.schema) as writer:
            writer.write_table(table)
        with scratch.open("r+b") as written:
            start = _seek_footer(written)
            footer = written.read()
            written.seek(start)
            written.writelines([packed, footer])


def read(path: str | os.PathLike[str]) -> tuple[pd.DataFrame, dict[str, Any], dict[str, Array]]:
    with Path(path).expanduser().open("rb") as file:
        try:
            parquet = pq.ParquetFile(file, thrift_string_size_limit=2**31 - 1)
            metadata, table = parquet.metadata.metadata or {}, parquet.read()
        except pa.ArrowInvalid as error:
            raise ValueError(f"{path} is not a complete parquet file: {error}") from error
        description = json.loads(metadata.get(_DESCRIPTION, "{}"))
        if description.get("format_version", 0) > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {description['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}; upgrade subdiffusion"
            )
        try:
            with np.load(io.BytesIO(_archive(file, description, metadata))) as archive:
                arrays = dict(archive)
        except (KeyError, OSError, ValueError, zipfile.BadZipFile):
            raise ValueError(
                f"{path} was not written by Solution.to_parquet, or has been changed since; "
                "open it with pandas"
            ) from None
    if "description" in arrays:
        description = json.loads(arrays.pop("description").item())
    return table.to_pandas(), description, arrays


def _archive(file: BinaryIO, description: dict[str, Any], metadata: dict[bytes, bytes]) -> bytes:
    if description["format_version"] == 1:
        return base64.b64decode(metadata[_FORMAT_1_ARCHIVE])
    packed, unpacked = description["archive_bytes"]
    file.seek(_seek_footer(file) - packed)
    return pa.decompress(file.read(packed), unpacked, "zstd", asbytes=True)


def _seek_footer(file: BinaryIO) -> int:
    """A parquet file ends with its footer, four bytes for the footer's length, and PAR1."""
    file.seek(-8, os.SEEK_END)
    return file.seek(-8 - int.from_bytes(file.read(4), "little"), os.SEEK_END)
