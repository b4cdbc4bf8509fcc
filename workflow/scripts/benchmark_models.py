"""Cost against the terms of a sum of derivatives, and against the cells of coupled species."""

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pandas as pd
from toolkit.job import Settings, table_job
from toolkit.problems import testbed
from toolkit.stopwatch import best_in_turn

import subdiffusion as sd

_T_END = 10


def compute(settings: Settings) -> pd.DataFrame:
    sums = {terms: _distributed(terms) for terms in settings["terms"]}
    species = {cells: _brusselator(cells) for cells in settings["coupled_cells"]}
    return pd.concat([_series("terms", sums, settings), _series("cells", species, settings)])


def _distributed(terms: int) -> sd.Problem:
    """The testbed with orders spread evenly over (0, 1), by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(terms)
    parts = [w / 2 * sd.Caputo((1 + z) / 2) for z, w in zip(nodes, weights.tolist(), strict=True)]
    return replace(testbed(0.5, math.pi / 40), gamma=reduce(operator.add, parts))


def _brusselator(cells: int) -> sd.Coupled:
    x = np.linspace(0, 1, cells + 1)

    def held_at(level: float, bump: float) -> sd.Problem:
        end = sd.Dirichlet(level)
        return sd.Problem(0.8, x, level + bump * np.sin(np.pi * x), 0.02, left=end, right=end)

    return sd.Coupled(
        {"a": held_at(1, 1), "b": held_at(3, 0)},
        lambda u, x, t: {
            "a": 1 + u["a"] ** 2 * u["b"] - 4 * u["a"],
            "b": 3 * u["a"] - u["a"] ** 2 * u["b"],
        },
        vectorized=True,
    )


def _series(
    varied: str, problems: Mapping[int, sd.Problem | sd.Coupled], settings: Settings
) -> pd.DataFrame:
    method = sd.Collocation(settings["error"])
    runs = [partial(sd.solve, each, _T_END, method, t_eval=[_T_END]) for each in problems.values()]
    steps = [run().stats.steps for run in runs]
    times = pd.Series(best_in_turn(runs, settings["rounds"]))
    costs = {"steps": steps, "cpu_time": times, "time_ratio": times / times.shift()}
    return pd.DataFrame({"varied": varied, "count": list(problems), **costs})


if __name__ == "__main__":
    table_job(compute)
