"""Time against error on the testbed, for the package's methods and pycaputo's."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure
from rivals import pycaputo_schemes, suite
from toolkit.curves import draw_against_error, legend_above
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.precision import precision_table
from toolkit.stopwatch import best_in_turn


def compute(settings: Settings) -> pd.DataFrame:
    case = suite.throughout(settings["gamma"], settings["dx"], settings["t_end"])
    rows = []
    for scheme, steps in product(pycaputo_schemes.SCHEMES, settings["steps"]):
        best = pycaputo_schemes.best_graded(scheme, case, steps, settings["gradings"])
        [seconds] = best_in_turn([best.entry.run], settings["rounds"])
        rows.append((scheme, float(steps), best.error, steps, seconds))
    theirs = pd.DataFrame(rows, columns=["method", "setting", "max_error", "steps", "cpu_time"])
    return pd.concat([precision_table(settings), theirs])


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 3.5))
    axes = figure.subplots()
    draw_against_error(axes, table, "cpu_time")
    axes.set_ylabel(r"$T_\mathrm{CPU}$ (s)")
    legend_above(figure, axes)
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
