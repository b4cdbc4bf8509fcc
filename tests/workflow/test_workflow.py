"""The real workflow, run once on a small config in a copy of the project."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
SMALL_CONFIG = Path(__file__).with_name("small_config.yaml")
STALE = "stale, as if checked out from git"
TRACKED = ["figures/fig2_cpu_vs_time.png", "results/claims.md", "results/table1_cpu_time.md"]
AT_THE_END = {"claims", "replication_report"}

pytestmark = pytest.mark.xdist_group("workflow")


def environment(project):
    """The copy of the package comes first, so that a test may edit it. No venv is active."""
    return os.environ | {"PYTHONPATH": str(project / "src"), "PATH": os.defpath}


def snakemake(project, *arguments, cores=("--cores", "2")):
    command = [sys.executable, "-m", "snakemake", *cores, "--configfile", SMALL_CONFIG]
    return subprocess.run(
        [*command, "--nocolor", *arguments],
        cwd=project,
        env=environment(project),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def planned_jobs(project, *arguments):
    """The rules that would run, each with its threads."""
    result = snakemake(project, "--dry-run", *arguments)
    assert result.returncode == 0, result.stdout
    jobs = re.findall(r"^(?:local)?rule (\w+):\n((?: +.*\n)+)", result.stdout, re.MULTILINE)
    return {name: 2 if "threads: 2" in text else 1 for name, text in jobs if name != "all"}


def append_comment(path):
    """The file ends with an older date than before, as after `cp -p`."""
    with path.open("a", encoding="utf-8") as file:
        file.write("# changed\n")
    os.utime(path, (1e9, 1e9))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = tmp_path_factory.mktemp("workflow") / "a stüdy"
    for folder in ("src", "workflow", "paper"):
        shutil.copytree(ROOT / folder, project / folder, ignore=shutil.ignore_patterns("*.pdf"))
    (project / "config").mkdir()
    for file in ("Snakefile", "config/config.yaml"):
        shutil.copy(ROOT / file, project / file)
    for file in TRACKED:
        (project / file).parent.mkdir(exist_ok=True)
        (project / file).write_text(STALE)
    result = snakemake(project, "all", "benchmark")
    assert result.returncode == 0, result.stdout
    (project / "console.txt").write_text(result.stdout, "utf-8")
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A finished project that the test may change."""
    return shutil.copytree(finished, tmp_path / "moved")


def test_tracked_outputs_are_regenerated(finished):
    assert [file for file in TRACKED if (finished / file).read_bytes() == STALE.encode()] == []


def test_each_figure_has_its_table_pdf_and_log(finished):
    names = [path.stem for path in (finished / "figures").glob("*.png")]
    assert sorted(name[:4] for name in names if name.startswith("fig")) == [
        f"fig{number}" for number in range(1, 10)
    ]
    for name in names:
        assert len(pd.read_parquet(finished / f"results/{name}.parquet")) > 0
        assert (finished / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert "Finished" in (finished / f"logs/{name}.log").read_text("utf-8")


def test_the_readme_explains_every_column_of_every_table(finished):
    explained = {}
    for section in (ROOT / "results/README.md").read_text("utf-8").split("\n## "):
        heading, _, body = section.partition("\n")
        first_cells = " ".join(re.findall(r"^\| (.*?) \|", body, re.MULTILINE))
        for name in re.findall(r"`(\w+)`", heading) or [heading]:
            explained[name] = set(re.findall(r"`(\w+)`", first_cells))
    shared = explained["Columns that tables share"]
    for path in (finished / "results").glob("*.parquet"):
        columns = set(pd.read_parquet(path).columns)
        assert columns - shared <= explained[path.stem] <= columns, path.stem


def test_only_the_full_step_variant_gives_the_times_of_table_1(finished):
    nodes = pd.read_parquet(finished / "results/variants.parquet").query("source == 'table1'")
    assert nodes.groupby("kept")["matches"].all().to_dict() == {
        "full_step": True,
        "half_steps": False,
    }


def test_the_reservoir_runs_land_on_their_times(finished):
    profiles = pd.read_parquet(finished / "results/fig9_reservoir.parquet")
    assert set(profiles["t"]) == {0.02, 1}
    assert profiles["error"].max() < 0.01


def test_costs_are_in_units_of_fifty_fixed_steps(finished):
    costs = pd.read_parquet(finished / "results/fig2_cpu_vs_time.parquet")
    fiftieth = costs.query("method == 'fixed_step' and steps == 50").iloc[0]
    assert (fiftieth["work"], fiftieth["relative_work"]) == (1275, 1)


def test_the_error_of_collocation_alone_is_below_the_tolerance(finished):
    runs = pd.read_parquet(finished / "results/error_vs_tolerance.parquet")
    obeys = runs.groupby("method")["error_over_tol"].max() <= 1
    assert list(obeys[obeys].index) == ["collocation"]


def test_the_benchmark_compares_like_with_like(finished):
    races = pd.read_parquet(finished / "results/benchmark_speed_up.parquet")
    same_mesh, same_error = races.itertuples()
    assert same_mesh.difference < 1e-10
    assert same_error.pycaputo_error == pytest.approx(1e-3, rel=0.25)
    assert same_error.max_error < 1e-3


def test_every_rival_reaches_the_error_on_the_suite(finished):
    runs = pd.read_parquet(finished / "results/benchmark_suite.parquet")
    assert {"collocation", "talbot", "radau", "pycaputo_trapezoidal"} <= set(runs["method"])
    assert runs["max_error"].between(1e-6, 1e-3).all()


def test_the_true_error_on_an_interval_is_below_the_tolerance(finished):
    runs = pd.read_parquet(finished / "results/true_error.parquet")
    assert runs["error_over_tol"].between(1e-6, 1).all()


def test_the_console_lists_no_sources_and_ends_with_the_results(finished):
    console = (finished / "console.txt").read_text("utf-8")
    assert "_solve.py" not in console
    assert "toolkit" not in console
    closing = console[console.index("The results are here") :].split()
    assert {"figures/", "results/claims.md", "paper/report.pdf"} <= set(closing)


def test_a_second_code_has_the_solvers_nodes_and_rounding_moves_them(finished):
    nodes = pd.read_parquet(finished / "results/rounding.parquet")
    solver = pd.read_parquet(finished / "results/variants.parquet")
    solver = solver.query("source == 'fig9' and kept == 'full_step'")
    stable = nodes.query("form == 'without cancellation'")
    assert list(stable["node"]) == pytest.approx(list(solver["node"]), rel=1e-8)
    assert stable["tie_ratio"].max() == pytest.approx(0.9996, abs=1e-4)
    assert nodes.query("printed == '2.05e1'")["matches"].any()


@pytest.mark.parametrize("rule", ["fig5_error_vs_time", "fig8_steep_source", "fig9_reservoir"])
def test_the_exact_values_agree_with_mpmath(finished, rule):
    table = pd.read_parquet(finished / f"results/{rule}.parquet")
    assert 0 < table["mpmath_difference"].max() < 1e-13


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_redoes_what_a_killed_run_left(project):
    for file in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / file, project)
    (project / ".venv").mkdir()
    (project / ".venv/installed").touch()
    make = ["make", f"BIN={Path(sys.executable).parent}", "CORES=1"]
    options = {"cwd": project, "env": environment(project), "encoding": "utf-8"}
    # A rule that takes the place of the real ones, and hangs after a part of its output.
    (project / "Snakefile").write_text(
        "rule all:\n output: 'out'\n"
        " shell: 'echo part > out; test -e again || sleep 60; echo whole > out'"
    )
    with subprocess.Popen(make, **options, start_new_session=True) as run:
        while run.poll() is None and not (project / "out").exists():
            time.sleep(0.05)
        beside = subprocess.run(make, **options, capture_output=True)
        os.killpg(run.pid, signal.SIGKILL)
    assert "cannot be locked" in beside.stderr + beside.stdout
    (project / "again").touch()
    subprocess.run(make, **options, check=True)
    assert (project / "out").read_text() == "whole\n"


def test_a_second_run_does_nothing_even_after_a_move(project):
    assert planned_jobs(project) == {}


def test_timed_rules_take_every_core(project):
    threads = planned_jobs(project, "--forceall")
    timed = [name for name in threads if "cpu" in name]
    assert [threads[name] for name in timed] == [2] * 5


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("fig5_error_vs_time={gamma: 1/2}", {"fig5_error_vs_time", *AT_THE_END}),
        ("fig8_steep_source={tol: 1e-2}", {"fig8_steep_source", "replication_report"}),
        ("fig8_steep_source={a: 10}", {"fig8_steep_source", "cycles", *AT_THE_END}),
        ("fig8_steep_source={tol: 0.001, gamma: 0.25}", set()),
    ],
)
def test_a_changed_setting_reruns_the_rules_that_use_it(project, change, expected):
    assert set(planned_jobs(project, "--config", change)) == expected


@pytest.mark.parametrize(
    ("file", "rerun", "spared"),
    [
        ("src/subdiffusion/_memory/direct.py", {"compile_kernels", "fig2_cpu_vs_time"}, set()),
        ("src/subdiffusion/exact/_fox_h.py", {"fig9_reservoir"}, {"table1_cpu_time"}),
        ("src/subdiffusion/_plotting.py", {"fig1_step_doubling"}, {"rounding"}),
        ("paper/tables.typ", {"replication_report"}, {"claims"}),
        ("workflow/scripts/toolkit/timing.py", {"table1_cpu_time"}, {"fig9_reservoir"}),
        ("workflow/scripts/claim_checks/evidence.py", AT_THE_END, {"variants"}),
    ],
)
def test_a_changed_module_reruns_the_rules_that_import_it(project, file, rerun, spared):
    assert (project / file).exists()
    append_comment(project / file)
    planned = set(planned_jobs(project))
    assert rerun <= planned
    assert not spared & planned


def test_a_failed_job_says_why_and_the_next_run_resumes(project):
    failed = snakemake(project, "--config", "fig1_step_doubling={step: 1000}")
    assert failed.returncode != 0
    assert "step = 1000, but the run has" in failed.stdout
    assert "Traceback" in (project / "logs/fig1_step_doubling.log").read_text("utf-8")
    assert set(planned_jobs(project)) == {"fig1_step_doubling", "replication_report"}


def test_a_bad_setting_stops_the_workflow_with_one_message(project):
    result = snakemake(project, "--config", "fig2_cpu_vs_time={gama: 1}")
    assert result.returncode != 0
    assert "did you mean `gamma`?" in result.stdout
    assert "Traceback" not in result.stdout


def test_the_html_report_has_captioned_figures(project):
    result = snakemake(project, "--report", "report.html", cores=())
    assert result.returncode == 0, result.stdout
    assert "Fox-H solution with 2 images" in (project / "report.html").read_text("utf-8")
