"""Cost against the number of fixed steps, with the direct and the exponential memory."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure
from toolkit.curves import guide_slope, legend_above, series_style, time_and_work_panels
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.problems import testbed
from toolkit.timing import best_of_repeats

import subdiffusion as sd


def compute(settings: Settings) -> pd.DataFrame:
    problem, t_end = testbed(settings["gamma"], settings["dx"]), settings["t_end"]
    rows = []
    for memory, steps in product(("direct", "exponential"), settings["steps"]):
        method = sd.FixedStep(t_end / steps, memory=memory)  # type: ignore[arg-type]
        run = best_of_repeats(problem, method, t_end, settings["timing"])[1].tail(1)
        rows.append(run.assign(memory=memory)[["memory", "steps", "work", "cpu_time"]])
    return pd.concat(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, panels = time_and_work_panels()
    for column, axes in panels.items():
        for index, (memory, runs) in enumerate(table.groupby("memory", sort=False)):
            label = f"{memory} memory"
            axes.loglog(runs["steps"], runs[column], label=label, **series_style(index))
            last = runs.iloc[-1]
            slope, shift, linestyle = (2, 2.5, "-") if memory == "direct" else (1, 0.1, "--")
            span = last["steps"] / 3, last["steps"]
            guide_slope(axes, span, shift * last[column], slope, linestyle, symbol="N")
        axes.set(xlabel="steps $N$", ymargin=0.1)
    legend_above(figure, panels["work"])
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
