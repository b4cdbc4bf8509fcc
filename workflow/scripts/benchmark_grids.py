"""Time against the true error: an `Interval`, with all its passes, against a uniform grid."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from toolkit import known_solutions
from toolkit.curves import legend_above, series_style
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.known_solutions import Known
from toolkit.stopwatch import best_in_turn
from toolkit.tuning import Entry, tried, tuned

import subdiffusion as sd
from subdiffusion import exact

_SOLUTIONS = {
    "testbed": partial(exact.testbed, gamma=0.5),
    "reservoir": partial(exact.reservoir, gamma=0.25),
}
_GRIDS = {
    "interval": "Interval, τ = the error",
    "interval_tuned": "Interval, tuned",
    "uniform_tuned": "uniform grid, tuned",
}
_PILOT_CELLS = 400
# From cheap to accurate: multiples of the cells that second order predicts, and of the error.
_UNIFORM_LADDER = ((1.02, 3), (1.02, 1), (1.02, 0.3), (1.15, 0.3), (1.5, 0.1))


def compute(settings: Settings) -> pd.DataFrame:
    return pd.concat(_race(name, settings) for name in _SOLUTIONS)


def _race(name: str, settings: Settings) -> pd.DataFrame:
    known: Known = getattr(known_solutions, name)()
    at_nodes = partial(_error_at_nodes, name, known)
    pilot = tried(_uniform(known, _PILOT_CELLS, 1e-9), at_nodes).error
    rows = []
    for wanted in settings["true_errors"]:
        cells = _PILOT_CELLS * math.sqrt(pilot / wanted)
        looser = [_interval(known, factor * wanted) for factor in (100, 50, 30, 20, 10, 3, 1)]
        finer = (_uniform(known, math.ceil(a * cells), b * wanted) for a, b in _UNIFORM_LADDER)
        trials = [
            tried(looser[-1], known.true_error),
            tuned([looser], known.true_error, wanted),
            tuned([finer], at_nodes, wanted),
        ]
        # The unit of cost: the same problem on the paper's 40 cells.
        runs = [*(trial.entry.run for trial in trials), _uniform(known, 40, 1e-6).run]
        *times, unit = best_in_turn(runs, settings["rounds"])
        rows += [
            {
                "problem": name,
                "wanted": wanted,
                "grid": grid,
                "setting": trial.entry.setting,
                "max_error": trial.error,
                "cpu_time": seconds,
                "speed_up": times[-1] / seconds,
                "small_solves": seconds / unit,
            }
            for grid, trial, seconds in zip(_GRIDS, trials, times, strict=True)
        ]
    return pd.DataFrame(rows)


def _interval(known: Known, tol: float) -> Entry:
    return Entry(f"tol: {tol:g}", partial(known.solve, tol))


def _uniform(known: Known, cells: int, tol: float) -> Entry:
    grid = np.linspace(known.x[0], known.x[-1], cells + 1)
    on_grid = known._replace(problem=replace(known.problem, x=grid))  # type: ignore[arg-type]
    return Entry(f"cells: {cells}, tol: {tol:g}", partial(on_grid.solve, tol))


def _error_at_nodes(name: str, known: Known, solution: sd.Solution) -> float:
    """At the nodes next to the reference's positions. The error between nodes is not counted."""
    x = solution.x[np.unique(solution.x[:-1].searchsorted(known.x))]
    return float(np.abs(solution(known.t, x) - _SOLUTIONS[name](x, known.t[:, None])).max())


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 2.6))
    panels = figure.subplots(1, 2, sharey=True)
    problems = table.groupby("problem", sort=False)
    for axes, letter, (problem, rows) in zip(panels, "ab", problems, strict=True):
        for index, (grid, runs) in enumerate(rows.groupby("grid", sort=False)):
            style = series_style(index) | {"label": _GRIDS[grid]}
            axes.loglog(runs["max_error"], runs["cpu_time"], **style)
        axes.set_title(f"({letter}) {problem}", loc="left")
        axes.set_xlabel("true error")
        axes.xaxis.set_inverted(True)
    panels[0].set_ylabel(r"$T_\mathrm{CPU}$ (s)")
    legend_above(figure, panels[0])
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
