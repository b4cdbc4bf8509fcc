import re
import subprocess
import sys
import textwrap
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import erfcx

import subdiffusion as sd
from subdiffusion._cli import main
from subdiffusion._experiments.case import Case
from subdiffusion._experiments.setup import set_up

ROOT = Path(__file__).parents[2]
EXACT = "mittag_leffler(-t^gamma, gamma) * sin(x)"


def test_sweep_writes_summary_solutions_and_figure(run, out, capsys):
    description = r"$5 or 10% of $\frac{ _^"
    table = run(rendered=True, sweep={"cells": [10, 20]}, exact=EXACT, description=description)
    assert table.attrs["format_version"] == 1
    assert table["cells"].tolist() == [10, 20]
    assert table["max_error"][0] / table["max_error"][1] == pytest.approx(4, rel=0.02)
    solution = sd.read_parquet(out / table["file"][1])
    error = np.abs(solution.u[-1] - erfcx(1) * np.sin(solution.x)).max()
    assert table["final_error"][1] == pytest.approx(error)
    assert table["steps"][1] == solution.t.size - 1
    assert (out / "trial.png").read_bytes().startswith(b"\x89PNG")
    assert "max_error" in capsys.readouterr().out


def test_max_error_sees_between_steps(run):
    table = run(method="fixed_step", dt=1, exact=EXACT)
    t = np.linspace(0, 1, 1001)
    one_step = 1 / (1 + np.sqrt(np.pi) / 2)
    expected = np.abs(1 + t * (one_step - 1) - erfcx(np.sqrt(t))).max()
    assert table["max_error"][0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    "keys", [{}, {"t_eval": [1]}, {"domain": None, "x": "pi * s * (1 + s) / 2"}]
)
def test_grid_error_estimates_the_true_error(run, keys):
    row = run(grid_error=True, exact=EXACT, tol=1e-7, **keys).iloc[0]
    assert row["grid_error"] == pytest.approx(row["max_error"], rel=0.05)
    assert row["limited_by"] == "cells"
    assert row["grid_order"] == pytest.approx(2, abs=0.05)


def test_grid_error_measures_an_order_below_two(run, out, capsys):
    wire = {"gamma": 0.9, "geometry": "cylinder", "domain": [0.001, 1], "initial": 0}
    wire |= {"left": {"dirichlet": 1}, "right": "reflecting", "t_eval": [1]}
    row = run(cells=50, grid_error=True, **wire).iloc[0]
    coarse, halved, fine = (
        set_up(Case("", wire | {"cells": cells, "t_end": 1}, {})).solve().u[-1, :: cells // 50]
        for cells in (50, 100, 6400)
    )
    error = np.abs(coarse - fine).max()
    assert row["final_grid_error"] == pytest.approx(error, rel=0.05)
    gain = error / np.abs(halved - fine).max()
    assert f"divide the grid's error by {gain:.1f}" in capsys.readouterr().out


def test_grid_error_leaves_out_the_error_in_time(run):
    keys = {"cells": 100, "method": "trial_and_error", "tol": 1e-2}
    row = run(grid_error="yes", exact=EXACT, **keys).iloc[0]
    assert row["grid_error"] < row["max_error"] / 100
    assert row["limited_by"] == "tol"


def test_failed_case_keeps_its_partial_solution_and_the_other_cases(run, out, capsys):
    keys = {"gamma": 1, "initial": 1, "left": "reflecting", "right": "reflecting", "t_end": 2}
    table = run(1, rendered=True, reaction="k * u^2", sweep={"k": [1, -1]}, **keys)
    assert table["status"].tolist() == ["failed", "solved"]
    blown_up, decayed = (sd.read_parquet(out / file) for file in table["file"])
    assert blown_up.t[-1] == pytest.approx(1, abs=0.01)
    assert decayed.u[-1] == pytest.approx(1 / 3, abs=1e-5)
    assert "case 1 (k = 1)" in capsys.readouterr().err


def test_case_that_cannot_start_fails_alone(run):
    # The check before a run tries eight cases, which leaves this one out.
    table = run(1, initial="sqrt(k * x)", sweep={"k": [1, -1, *range(18)]})
    assert table.query("status == 'failed'")["case"].tolist() == [2]
    assert table["message"][1].startswith("initial: `sqrt(k * x)` gives NaN")


def test_smaller_sweep_removes_only_its_own_stale_files(run, out):
    run(sweep={"gamma": [0.5, 0.7, 1]})
    (out / "case-009.parquet").write_text("someone else's")
    run(initial=0, exact=0)
    assert sorted(path.stem for path in out.glob("case*")) == ["case-001", "case-009"]


def test_unusable_paths_get_a_message(write, tmp_path, capsys):
    assert main(["run", str(tmp_path / "absent.yaml"), "--out", str(tmp_path)]) == 2
    assert main(["run", str(write()), "--out", str(write())]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 2


def test_a_tilde_is_the_home_folder(write, tmp_path, monkeypatch):
    home = write("home/a.yaml").parent
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    monkeypatch.chdir(tmp_path)
    assert main(["run", "~/a.yaml", "--out=~/res"]) == main(["init", "~/study"]) == 0
    sd.read_parquet(home / "res/case-001.parquet").to_parquet("~/s.parquet")
    assert {path.name for path in home.iterdir()} == {"a.yaml", "res", "study", "s.parquet"}
    assert not (tmp_path / "~").exists()


def test_version():
    command = [sys.executable, "-m", "subdiffusion", "--version"]
    assert subprocess.check_output(command, text=True).split()[1] == version("subdiffusion")


def test_examples_in_the_help_and_the_manual_run(tmp_path, out, capsys):
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    in_help = re.search(r"an experiment file:\n(.*?)\n\n", capsys.readouterr().out, re.S)[1]
    manual = (ROOT / "docs/experiments.md").read_text("utf-8")
    for text in (textwrap.dedent(in_help), re.search(r"```yaml\n(.*?)```", manual, re.S)[1]):
        (tmp_path / "example.yaml").write_text(text, "utf-8")
        assert main(["run", str(tmp_path / "example.yaml"), "--out", str(out)]) == 0
        assert pd.read_parquet(out / "summary.parquet")["max_error"].max() < 2e-5
