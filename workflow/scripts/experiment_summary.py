"""Gather the cases of an experiment into its summary table, and its fits into theirs."""

import sys
from pathlib import Path

from toolkit.job import logged_job

from subdiffusion._experiments.summary import describe, describe_warnings, write_summary

if __name__ == "__main__":
    with logged_job() as job:
        folder = Path(job.output[0]).parent
        table = write_summary(folder, **job.params.settings)
        print(describe(table))
    if warnings := describe_warnings(table, folder):
        print(warnings, file=sys.stderr)
