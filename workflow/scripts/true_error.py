"""On an `Interval`: the true error against the tolerance, and against its estimate."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from toolkit import known_solutions
from toolkit.curves import GREY, legend_above, series_style
from toolkit.figure_job import figure_job
from toolkit.job import Settings
from toolkit.labels import setting

_PANELS = {
    "error_over_tol": r"(a) true error$\,/\,\tau$",
    "estimate_over_error": r"(b) estimated error$\,/\,$true error",
}


def compute(settings: Settings) -> pd.DataFrame:
    rows = []
    for name in settings["problems"]:
        known: known_solutions.Known = getattr(known_solutions, name)()
        for tol in dict.fromkeys(max(tol, known.finest_tol) for tol in settings["tols"]):
            solution = known.solve(tol)
            print(name, tol, solution)
            run = {"problem": name, "reference": known.reference, "tol": tol}
            sizes = {"nodes": solution.x.size, "steps": solution.stats.steps}
            errors = {"max_error": known.true_error(solution), "estimate": solution.error}
            rows.append(run | sizes | errors)
    table = pd.DataFrame(rows)
    return table.assign(
        error_over_tol=table["max_error"] / table["tol"],
        estimate_over_error=table["estimate"] / table["max_error"],
    )


def draw(table: pd.DataFrame) -> Figure:
    rows, names = pd.factorize(table["problem"])
    figure = Figure(figsize=(7.0, 0.9 + 0.17 * len(names)))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (column, title) in zip(panels, _PANELS.items(), strict=True):
        for index, tol in enumerate(np.unique(table["tol"])[::-1]):
            chosen = table["tol"] == tol
            style = series_style(index) | {"linestyle": "none", "label": setting("tol", tol)}
            axes.semilogx(table.loc[chosen, column], rows[chosen], **style)
        axes.axvline(1, color=GREY, linestyle=":", linewidth=0.8)
        axes.grid(axis="y", color="0.92")
        axes.set_title(title, loc="left")
    panels[0].set_yticks(range(len(names)), [name.replace("_", " ") for name in names])
    panels[0].set_ylim(len(names) - 0.4, -0.6)
    legend_above(figure, panels[0], columns=5)
    return figure


if __name__ == "__main__":
    figure_job(compute, draw)
