"""Fig. 5: the error against time for fixed steps and both controllers."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from toolkit.curves import GREY, legend_above, styled_runs
from toolkit.digits import mpmath_difference
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.methods import PaperMethod, predictive, run_columns, trial_and_error
from toolkit.problems import testbed

import subdiffusion as sd
from subdiffusion import exact


def compute(settings: Settings) -> pd.DataFrame:
    parts = [_errors(sd.FixedStep(settings["dt"]), settings["fixed_t_end"], settings)]
    for tol in settings["tols"]:
        for method in (trial_and_error(settings, tol=tol), predictive(settings, tol=tol)):
            parts.append(_errors(method, settings["t_end"], settings))
    return pd.concat(parts)


def _errors(method: PaperMethod, t_end: float, settings: Settings) -> pd.DataFrame:
    gamma = settings["gamma"]
    problem = testbed(gamma, settings["dx"])
    solution = sd.solve(problem, t_end, method)
    t = solution.t[1:]
    error = np.abs(solution.u[1:] - exact.testbed(solution.x, t[:, None], gamma)).max(axis=1)
    # The solution is one sine mode, so its crest has the largest difference.
    at_crest = partial(exact.testbed, np.pi / 2, t, gamma)
    values = {"t": t, "dt": np.diff(solution.t), "error": error}
    values["mpmath_difference"] = mpmath_difference(at_crest, settings["exact_digits"])
    return pd.DataFrame(run_columns(problem, method) | values)


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 2.5))
    axes = figure.subplots()
    for tol in table["tol"].dropna().unique():
        axes.axhline(tol, color=GREY, linestyle=":", linewidth=0.8)
    for run, style in styled_runs(table, label_keys=["tol"]):
        axes.loglog(run["t"], run["error"], markevery=0.025, **style)
    axes.plot([], [], color=GREY, linestyle=":", linewidth=0.8, label=r"tolerances $\tau$")
    axes.set(xlabel="$t$", ylabel=r"$\max_j\,|U_j - u(x_j, t)|$")
    legend_above(figure, axes, columns=3)
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
