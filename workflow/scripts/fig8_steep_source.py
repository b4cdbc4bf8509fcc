"""Fig. 8: the solution and its error at the midpoint, with a source that rises steeply."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from toolkit.curves import GREY, legend_above, styled_runs
from toolkit.digits import mpmath_difference
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.methods import predictive, run_columns, trial_and_error
from toolkit.problems import steep_source

import subdiffusion as sd
from subdiffusion import exact


def compute(settings: Settings) -> pd.DataFrame:
    gamma, a, p = settings["gamma"], settings["a"], settings["p"]
    problem = steep_source(gamma, settings["dx"], a, p)
    parts = []
    for method in (sd.FixedStep(settings["dt"]), trial_and_error(settings), predictive(settings)):
        solution = sd.solve(problem, settings["t_end"], method)
        midpoint = len(solution.x) // 2
        t, u = solution.t[1:], solution.u[1:, midpoint]
        evaluate = partial(exact.steep_source, solution.x[midpoint], t, gamma, a, p)
        truth = evaluate()
        values = {"dt": np.diff(solution.t), "u": u, "exact": truth, "error": np.abs(u - truth)}
        values["mpmath_difference"] = mpmath_difference(evaluate, settings["exact_digits"])
        parts.append(pd.DataFrame({**run_columns(problem, method), "t": t, **values}))
    return pd.concat(parts)


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 2.5))
    solution, error, step = figure.subplots(1, 3, sharex=True)
    for run, style in styled_runs(table, label_keys=["omega"]):
        points = {**style, "markersize": 3, "markeredgewidth": 0.5}
        solution.plot(run["t"], run["u"], linestyle="none", **points)
        error.semilogy(run["t"], run["error"], linewidth=0.5, **points)
        step.semilogy(run["t"], run["dt"], linewidth=0.5, **points)
    in_order = table.sort_values("t")
    solution.plot(in_order["t"], in_order["exact"], color=GREY, label="exact", zorder=1)
    if (table["u"] > 0).all():
        solution.set_yscale("log")
    for axes, title, label in (
        (solution, "(a) solution", r"$u(\pi/2, t)$"),
        (error, "(b) error", r"$|U - u|$ at $x = \pi/2$"),
        (step, "(c) step", r"$\Delta_n$"),
    ):
        axes.set(xlabel="$t$", ylabel=label)
        axes.set_title(title, loc="left")
    legend_above(figure, solution)
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
