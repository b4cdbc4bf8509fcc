"""Studies made by `init` hold a copy of the workflow, so what it imported must keep working."""

from importlib import import_module

import pytest
from problems import sine

import subdiffusion as sd

RELEASED = {
    "_experiments.case": "Case",
    "_experiments.experiment": "find_experiments read_experiment",
    "_experiments.figure": "draw_figure",
    "_experiments.record": "record_path solution_path",
    "_experiments.running": "run_case",
    "_experiments.summary": "describe describe_failures write_summary",
    "_files": "atomic_path",
    "_input.errors": "InputError",
    "_input.validation": "Count Model Number validate",
    "_input.yaml_file": "read_yaml",
    "_plotting": "COLOURS MARKERS journal_style save_figure",
    "_tolerance": "FINEST_RELATIVE",
    "_variants": "HalfStepTrialAndError doubling_differences",
    "_warm_up": "compile_kernels",
    # The example of a new controller in docs/architecture.md.
    "_controllers.base": "Controller",
    "_methods": "L1Method",
}


@pytest.mark.parametrize("module", RELEASED)
def test_private_names_that_released_studies_import(module):
    assert set(RELEASED[module].split()) <= set(vars(import_module(f"subdiffusion.{module}")))


def test_the_released_benchmark_can_read_the_degree_of_a_step():
    assert sd.solve(sine(), 10)._pieces[-1].basis.degree >= 4
