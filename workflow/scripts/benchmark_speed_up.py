"""Two races with pycaputo: L1 on the same mesh, and each side's best method at the same error."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from rivals import pycaputo_schemes, suite
from rivals.suite import Case, Result
from toolkit.grid_solutions import Solved
from toolkit.job import Settings, table_job
from toolkit.meshes import graded_mesh
from toolkit.stopwatch import best_in_turn

import subdiffusion as sd


def compute(settings: Settings) -> pd.DataFrame:
    case = suite.throughout(settings["gamma"], settings["dx"], settings["t_end"])
    return pd.DataFrame([_same_mesh(case, settings), _same_error(case, settings)])


def _same_mesh(case: Case, settings: Settings) -> dict[str, object]:
    mesh = graded_mesh(settings["t_end"], settings["l1_steps"], settings["l1_grading"])
    theirs = partial(pycaputo_schemes.solve, "pycaputo_l1", case, mesh)
    method = sd.GivenMesh(mesh)
    ours = sd.solve(case.problem, settings["t_end"], method)
    difference = np.abs(ours.u[:, case.inner] - theirs()[1]).max()
    return _race("L1, same mesh", case, method, theirs, settings) | {"difference": difference}


def _same_error(case: Case, settings: Settings) -> dict[str, object]:
    wanted = settings["error"]
    best = pycaputo_schemes.just_enough(case, settings["gradings"], wanted, settings["patience"])
    return _race("best method, same error", case, sd.Collocation(wanted), best.entry.run, settings)


def _race(
    name: str,
    case: Case,
    method: sd.GivenMesh | sd.Collocation,
    theirs: Callable[[], Result],
    settings: Settings,
) -> dict[str, object]:
    ours = partial(sd.solve, case.problem, settings["t_end"], method)
    solution, result = ours(), theirs()
    our_time, their_time = best_in_turn([ours, theirs], settings["rounds"])
    return {
        "race": name,
        "steps": solution.stats.steps,
        "max_error": Solved(case.problem, case.exact).largest_error(solution),
        "cpu_time": our_time,
        "pycaputo_steps": result[0].size - 1,
        "pycaputo_error": case.error(result),
        "pycaputo_time": their_time,
        "speed_up": their_time / our_time,
    }


if __name__ == "__main__":
    table_job(compute)
