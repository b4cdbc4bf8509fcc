"""Two races with pycaputo: L1 on the same mesh, and each side's best method at the same error."""

import math
from functools import partial

import numpy as np
import pandas as pd
from toolkit import grid_solutions, peer
from toolkit.grid_solutions import Solved
from toolkit.job import Settings, table_job
from toolkit.meshes import graded_mesh
from toolkit.stopwatch import best_in_turn

import subdiffusion as sd

# Each pass corrects the number of steps by the trapezoidal method's second order.
_PASSES = 3


def compute(settings: Settings) -> pd.DataFrame:
    solved = grid_solutions.testbed(settings["gamma"], settings["dx"])
    return pd.DataFrame([_same_mesh(solved, settings), _same_error(solved, settings)])


def _same_mesh(solved: Solved, settings: Settings) -> dict[str, object]:
    mesh = graded_mesh(settings["t_end"], settings["l1_steps"], settings["l1_grading"])
    theirs = partial(peer.solve_testbed, "pycaputo_l1", solved.problem, mesh)
    method = sd.GivenMesh(mesh)
    ours = sd.solve(solved.problem, settings["t_end"], method)
    difference = np.abs(ours.u[:, 1:-1] - theirs()[1]).max()
    return _race("L1, same mesh", solved, method, theirs, settings) | {"difference": difference}


def _same_error(solved: Solved, settings: Settings) -> dict[str, object]:
    steps, wanted = settings["l1_steps"], settings["error"]
    for _ in range(_PASSES):
        error, theirs = peer.best_graded(
            "pycaputo_trapezoidal", solved, settings["t_end"], steps, settings["gradings"]
        )
        steps = math.ceil(steps * math.sqrt(error / wanted))
    return _race("best method, same error", solved, sd.Collocation(wanted), theirs, settings)


def _race(
    name: str,
    solved: Solved,
    method: sd.GivenMesh | sd.Collocation,
    theirs: peer.Run,
    settings: Settings,
) -> dict[str, object]:
    ours = partial(sd.solve, solved.problem, settings["t_end"], method)
    our_time, their_time = best_in_turn([ours, theirs], settings["rounds"])
    solution, (their_times, their_values) = ours(), theirs()
    return {
        "race": name,
        "steps": solution.stats.steps,
        "max_error": solved.largest_error(solution),
        "cpu_time": our_time,
        "pycaputo_steps": their_times.size - 1,
        "pycaputo_error": peer.error_at_nodes(solved, their_times, their_values),
        "pycaputo_time": their_time,
        "speed_up": their_time / our_time,
    }


if __name__ == "__main__":
    table_job(compute)
