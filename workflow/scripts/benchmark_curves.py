"""Time against error on the testbed, for the package's methods and pycaputo's."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure
from toolkit import grid_solutions, peer
from toolkit.curves import draw_against_error, legend_above
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.precision import precision_table
from toolkit.stopwatch import best_in_turn


def compute(settings: Settings) -> pd.DataFrame:
    solved = grid_solutions.testbed(settings["gamma"], settings["dx"])
    rows = []
    for scheme, steps in product(peer.SCHEMES, settings["steps"]):
        error, run = peer.best_graded(
            scheme, solved, settings["t_end"], steps, settings["gradings"]
        )
        [seconds] = best_in_turn([run], settings["rounds"])
        rows.append((scheme, float(steps), error, steps, seconds))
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
