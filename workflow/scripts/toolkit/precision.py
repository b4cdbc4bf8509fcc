"""What each method pays for its accuracy on the testbed."""

from collections.abc import Iterator

import pandas as pd

import subdiffusion as sd
from toolkit import grid_solutions
from toolkit.job import Settings
from toolkit.meshes import graded_mesh
from toolkit.methods import Method, method_name, predictive, trial_and_error
from toolkit.timing import best_of_repeats


def precision_table(settings: Settings) -> pd.DataFrame:
    """A row per run of each of the package's methods."""
    solved = grid_solutions.testbed(settings["gamma"], settings["dx"])
    t_end, rows = settings["t_end"], []
    for setting, method in _runs(settings):
        solution, steps = best_of_repeats(solved.problem, method, t_end, settings["timing"])
        rows.append(
            {
                "method": method_name(method),
                "setting": float(setting),
                "max_error": solved.largest_error(solution),
                "steps": solution.stats.steps,
                "work": solution.stats.work,
                "cpu_time": steps["cpu_time"].iloc[-1],
            }
        )
    return pd.DataFrame(rows)


def _runs(settings: Settings) -> Iterator[tuple[float, Method]]:
    gamma, t_end = settings["gamma"], settings["t_end"]
    yield from ((tol, trial_and_error(settings, tol=tol)) for tol in settings["tols"])
    yield from ((tol, predictive(settings, tol=tol)) for tol in settings["tols"])
    yield from ((tol, sd.Collocation(tol)) for tol in settings["collocation_tols"])
    yield from ((steps, sd.FixedStep(t_end / steps)) for steps in settings["steps"])
    for steps in settings["steps"]:
        # The least grading that gives L1 its full order 2 − γ.
        yield steps, sd.GivenMesh(graded_mesh(t_end, steps, (2 - gamma) / gamma))
