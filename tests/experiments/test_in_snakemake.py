"""The real rules, run by Snakemake in a copy of the workflow."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import subdiffusion as sd

ROOT = Path(__file__).parents[2]
SECOND_FAILS = {"sweep": {"max_steps": [100, 2, 101]}, "method": "fixed_step", "dt": 0.1}


@pytest.fixture
def snakemake(tmp_path):
    shutil.copy(ROOT / "Snakefile", tmp_path)
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    shutil.copytree(
        ROOT / "config", tmp_path / "config", ignore=shutil.ignore_patterns("experiments")
    )

    def snakemake(*arguments, succeeds=True, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=900,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        assert "Traceback" not in done.stdout
        return done.stdout

    return snakemake


def planned(output):
    """The number of jobs of each rule in a dry run."""
    return {rule: int(n) for rule, n in re.findall(r"^(experiment_\w+) +(\d+)$", output, re.M)}


def test_life_of_an_experiment(snakemake, write, tmp_path):
    file = """config/experiments/Zoë's "$HOME" {a}.yml"""
    name = """Zoë's "$HOME" (a)"""
    results = tmp_path / "results/experiments" / name
    description = "50% of *$x_ `a | b"

    write(file, description=description, **SECOND_FAILS)
    output = snakemake("experiments", "--cores", "1", succeeds=False)
    assert "case 2 (max_steps = 2)" in output
    table = pd.read_parquet(results / "summary.parquet")
    assert table["status"].tolist() == ["solved", "failed", "solved"]
    assert [sd.read_parquet(results / f).t[-1] == 1 for f in table["file"]] == [True, False, True]
    assert (tmp_path / f"figures/experiments/{name}.png").exists()
    snakemake("experiments", "--cores", "1", succeeds=False)

    first_written = (results / "case-001.parquet").stat().st_mtime_ns
    write(file, description=description, **SECOND_FAILS | {"sweep": {"max_steps": [100]}})
    snakemake("experiments", "--cores", "2")
    assert [path.name for path in results.glob("case*")] == ["case-001.parquet"]
    assert (results / "case-001.parquet").stat().st_mtime_ns == first_written
    assert "Nothing to be done" in snakemake("experiments", "--cores", "2")

    snakemake("experiments", "--report", "report.html", "--cores", "1")
    assert description in (tmp_path / "report.html").read_text("utf-8")

    write("config/experiments/new.yaml")
    assert planned(snakemake("--dry-run", "--cores", "2")) == {
        f"experiment_{job}": 1 for job in ("case", "summary", "figure", "check")
    }


def test_groups_are_jobs_that_rerun_when_their_rows_change(snakemake, write, tmp_path):
    name = "α+(1) [a]"
    fit = {"data": "rows.csv", "at": "pi / 2", "free": {"diffusivity": [0, 1.5]}, "by": "batch"}
    file = write(f"config/experiments/{name}.yaml", gamma=1, diffusivity=1, t_end=None, fit=fit)

    def measure(rate):
        rows = [f"a/b,{t},{np.exp(-rate * t)}" for t in (0.5, 1, 1.5, 2)]
        file.with_name("rows.csv").write_text("\n".join(["batch,t,value", "none,0,1", *rows]))
        os.utime(file.with_name("rows.csv"), (0, 0))

    measure(2)
    output = snakemake("experiments", "--cores", "2", succeeds=False)
    assert "case 1 (batch = none): " in output
    assert "case 2 (batch = a/b): diffusivity sits on its upper bound" in output
    table = pd.read_parquet(tmp_path / f"results/experiments/{name}/fit.parquet")
    np.testing.assert_allclose(table["value"], [np.nan, 1.5])
    assert planned(snakemake("experiments", "--dry-run")) == {"experiment_check": 1}
    measure(1)
    assert planned(snakemake("experiments", "--dry-run")) == {
        f"experiment_{job}": 1 for job in ("case", "fits", "figure", "check")
    }


def test_changed_solver_reruns_the_cases(snakemake, write, tmp_path):
    package = shutil.copytree(Path(sd.__file__).parent, tmp_path / "site/subdiffusion")
    environment = {"PYTHONPATH": str(package.parent)}
    write("config/experiments/a.yaml")
    arguments = ("experiments", "--cores", "1")
    # --touch marks files as current, which spares compiling the copy's kernels.
    for output in re.findall(r"^ +output: (.*)", snakemake(*arguments, "-n", **environment), re.M):
        for file in output.split(", "):
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).touch()
    snakemake(*arguments, "--touch", "--forceall", **environment)
    assert planned(snakemake(*arguments, "-n", **environment)) == {}
    with (package / "_solve.py").open("a") as solver:
        solver.write("# changed\n")
    assert planned(snakemake(*arguments, "-n", **environment))["experiment_case"] == 1


def test_bad_file_stops_the_workflow_with_one_message(snakemake, write):
    write("config/experiments/bad.yaml", initial="x^gama")
    output = snakemake("--cores", "1", succeeds=False)
    assert output.count("bad.yaml: initial: unknown name `gama`") == 1


def test_sweep_through_a_cluster_executor(snakemake, write, tmp_path):
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    profile = {key: value for key, value in profile.items() if "slurm" not in key}
    profile |= {"executor": "cluster-generic", "cluster-generic-submit-cmd": "sh submit.sh"}
    (tmp_path / "profile").mkdir()
    (tmp_path / "profile/config.yaml").write_text(yaml.safe_dump(profile))
    (tmp_path / "submit.sh").write_text(
        'grep -o "experiment_case:" "$1" | wc -l >> submitted\nsh "$1" >> jobs.log 2>&1\necho $$\n'
    )
    options = ("--profile", "profile", "--seconds-between-status-checks", "1")
    path = write("config/experiments/a, b.yaml", **SECOND_FAILS)
    assert "rename the file" in snakemake("experiments", *options, succeeds=False)
    path.rename(path.with_name("é b.yaml"))
    snakemake("experiments", *options, "--group-components", "cases=2", succeeds=False)
    table = pd.read_parquet(tmp_path / "results/experiments/é b/summary.parquet")
    assert table["status"].tolist() == ["solved", "failed", "solved"]
    assert len((tmp_path / "submitted").read_text().split()) == 3  # the kernels, and two groups


def test_documented_rule_of_ones_own(snakemake, tmp_path):
    manual = (ROOT / "docs/experiments-workflow.md").read_text("utf-8")
    blocks = re.findall(r"`([\w/.]+)`:\n\n   ```snakemake\n(.*?)   ```", manual, re.S)
    assert len(blocks) == 3
    for path, block in blocks:
        with (tmp_path / path).open("a") as file:
            file.write("\n" + re.sub(r"^   ", "", block, flags=re.M))
    shutil.copytree(ROOT / "config/experiments", tmp_path / "config/experiments")
    snakemake("half_life", "--cores", "2")
    table = pd.read_csv(tmp_path / "results/half_life.csv", index_col="gamma")
    n = np.arange(1, 20)
    centre = 2 * np.sum((-1.0) ** (n + 1) * np.exp(-(n**2) * np.pi**2 * table.loc[1].item()))
    assert centre == pytest.approx(0.5, abs=0.02)
