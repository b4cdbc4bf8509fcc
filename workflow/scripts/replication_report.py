"""Typeset paper/report.typ with the results and the settings that produced them."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import typst
from toolkit.job import Settings, Tables, logged_job, read_tables

from subdiffusion._files import atomic_path


def typeset(files: Iterable[str], tables: Tables, settings: Settings, pdf: str) -> None:
    """Typst reads from one folder only, so the sources, figures and data are gathered in one."""
    records = {name: _records(table) for name, table in tables.items()}
    with TemporaryDirectory() as folder, atomic_path(pdf) as scratch:
        for file in files:
            shutil.copy(file, folder)
        Path(folder, "results.json").write_text(json.dumps({"tables": records, "config": settings}))
        main = str(Path(folder, "report.typ"))
        try:
            typst.compile(main, output=str(scratch), ignore_system_fonts=True)
        except typst.TypstError as error:
            print(error.diagnostic)
            raise


def _largest_differences(tables: Tables) -> pd.DataFrame:
    columns = {rule: table["mpmath_difference"] for rule, table in tables.items()}
    return pd.DataFrame(
        {"rule": rule, "values": column.count(), "difference": column.max()}
        for rule, column in columns.items()
    )


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """The rows, with None for a missing value: JSON has no NaN."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


if __name__ == "__main__":
    with logged_job() as job:
        files = [*job.input.sources, *job.input.figures]
        tables = read_tables(job.input.tables)
        tables["mpmath"] = _largest_differences(read_tables(job.input.checked))
        typeset(files, tables, job.params.settings, job.output[0])
