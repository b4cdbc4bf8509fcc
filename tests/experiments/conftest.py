import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

from subdiffusion._cli import main

DECAY = {"gamma": 0.5, "domain": [0, "pi"], "cells": 20, "initial": "sin(x)", "t_end": 1}


@pytest.fixture
def write(tmp_path):
    """Write a small decay problem with some keys changed, or removed by None."""

    def write(path="trial.yaml", **changes):
        keys = {key: value for key, value in (DECAY | changes).items() if value is not None}
        file = tmp_path / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(yaml.safe_dump(keys, allow_unicode=True, sort_keys=False), "utf-8")
        return file

    return write


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(write, out, monkeypatch):
    """Run such a file from the command line, and return its summary. Rendering is slow."""

    def run(status=0, rendered=False, **changes):
        with monkeypatch.context() as patch:
            if not rendered:
                patch.setattr(Figure, "savefig", lambda _, path, **options: path.touch())
            assert main(["run", str(write(**changes)), "--out", str(out)]) == status
        return pd.read_parquet(out / "summary.parquet")

    return run


@pytest.fixture
def refusal(write, out, capsys):
    """Return the one line with which such a file is refused, before anything is written."""

    def refusal(**changes):
        assert main(["run", str(write(**changes)), "--out", str(out)]) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert not out.exists()
        return line

    return refusal
