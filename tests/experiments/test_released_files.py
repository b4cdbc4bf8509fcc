"""Release 0.1.0 ran the files in stored/, and wrote the summaries and profiles beside them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subdiffusion as sd
from subdiffusion._experiments.experiment import read_experiment
from subdiffusion._experiments.running import run_case
from subdiffusion._experiments.summary import describe, describe_failures, write_summary

STORED = Path(__file__).parent / "stored"
PROFILES = json.loads((STORED / "last_profiles.json").read_text())


@pytest.mark.parametrize("name", PROFILES)
def test_a_released_file_means_what_it_meant(name, out):
    experiment = read_experiment(STORED / f"{name}.yaml")
    experiment.check()
    assert experiment.warnings() == []
    for number, case in enumerate(experiment.cases, start=1):
        run_case(case, out, number)
    now = write_summary(out, number, experiment.swept_values(), experiment.description)
    then = pd.read_parquet(STORED / f"{name}.parquet")

    assert now.attrs == then.attrs
    assert now[then.columns].dtypes.equals(then.dtypes)
    same = ["case", *then.attrs["swept"], "status", "t_reached", "file", "message"]
    pd.testing.assert_frame_equal(now[same], then[same])
    for case, file, expected in zip(experiment.cases, now["file"], PROFILES[name], strict=True):
        u, keys = sd.read_parquet(out / file).u[-1], case.keys()
        # Collocation may take other steps than it did. The paper's methods may not.
        allowed = 3 * (keys.tol or 1e-6) if keys.method == "collocation" else 1e-8
        np.testing.assert_allclose(u[:: u.size // 4][:4], expected, rtol=0, atol=allowed)


@pytest.mark.parametrize("name", PROFILES)
def test_a_released_summary_is_still_described(name, out):
    table = pd.read_parquet(STORED / f"{name}.parquet")
    assert describe(table).count(" solved ") == len(table)
    assert describe_failures(table, name, out) == ""
