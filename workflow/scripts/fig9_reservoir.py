"""Fig. 9: a slab that fills from a reservoir, against the Fox-H solution."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from toolkit.curves import series_style
from toolkit.digits import mpmath_difference
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.labels import METHOD_NAMES, scientific
from toolkit.methods import predictive, run_columns, trial_and_error
from toolkit.problems import reservoir

import subdiffusion as sd
from subdiffusion import exact

_SYMBOLS: dict[str, dict[str, Any]] = {
    "trial_and_error": {"markersize": 5, "markerfacecolor": "none", "markeredgewidth": 0.6},
    "predictive": {"markersize": 2.2, "markeredgewidth": 0.3},
}


def compute(settings: Settings) -> pd.DataFrame:
    physics = {key: settings[key] for key in ("gamma", "length", "diffusivity", "u0")}
    problem = reservoir(dx=settings["dx"], **physics)
    fine_x = np.linspace(0, settings["length"], settings["exact_points"])
    parts = []
    for t in settings["times"]:
        profile = partial(exact.reservoir, t=t, images=settings["images"], **physics)
        truth, curve = profile(x=np.asarray(problem.x)), profile(x=fine_x)
        for method in (trial_and_error(settings), predictive(settings)):
            # A run per time lands on it exactly and leaves the mesh before it as the paper's.
            solution = sd.solve(problem, t, method)
            u = solution.u[-1]
            values = {"u": u, "error": np.abs(u - truth), "steps": solution.stats.steps}
            where = {"t": solution.t[-1], "x": solution.x}
            parts.append(pd.DataFrame({**run_columns(problem, method), **where, **values}))
        line = {"method": "exact", "gamma": problem.gamma, "t": t, "x": fine_x, "u": curve}
        difference = mpmath_difference(partial(profile, x=fine_x), settings["exact_digits"])
        parts.append(pd.DataFrame(line | {"mpmath_difference": difference}))
    return pd.concat(parts).astype({"steps": "Int64"})


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 2.6))
    axes = figure.subplots()
    key = []
    for index, (t, profiles) in enumerate(table.groupby("t")):
        style = series_style(index, filled=True)
        for method, profile in profiles.groupby("method"):
            if method == "exact":
                axes.plot(profile["x"], profile["u"], color=style["color"], linewidth=0.8)
            else:
                axes.plot(profile["x"], profile["u"], linestyle="none", **style | _SYMBOLS[method])
        key.append(Line2D([], [], label=f"$t = {scientific(t)}$", **style))
    key.append(Line2D([], [], color="0.5", linewidth=0.8, label="exact"))
    for method, symbol in _SYMBOLS.items():
        label = METHOD_NAMES[method]
        key.append(Line2D([], [], color="0.5", linestyle="none", marker="o", label=label, **symbol))
    axes.set(xlabel="$x$", ylabel="$u(x, t)$")
    axes.set_xmargin(0.015)
    figure.legend(handles=key, loc="outside right center")
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
