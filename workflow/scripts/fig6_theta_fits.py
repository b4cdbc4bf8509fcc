"""Fig. 6: the exponent θ of ℰ ∝ Δ^θ, fitted at each step of a predictive run."""

import pandas as pd
from matplotlib.figure import Figure
from toolkit.curves import GREY, legend_above, series_style
from toolkit.figure_job import figure_job
from toolkit.labels import setting
from toolkit.theta_fits import theta_fits


def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.0, 2.5))
    axes = figure.subplots()
    axes.axhspan(1, 2, color="0.94", zorder=0)
    axes.axhline(1.5, color=GREY, linewidth=0.8)
    for colour, (gamma, fits) in enumerate(table.groupby("gamma", sort=False)):
        for index, (divisor, family) in enumerate(fits.groupby("divisor", sort=False)):
            trial = r"m\Delta_{n-1}" + ("" if divisor == 1 else f"/{divisor:g}")
            axes.plot(
                family["step"],
                family["fitted_theta"],
                linestyle="none",
                markersize=3,
                markeredgewidth=0.6,
                label=rf"{setting('gamma', gamma)}, $\Delta_n = {trial}$",
                **series_style(colour, filled=index % 2 == 1),
            )
    axes.set(xlabel="step $n$", ylabel=r"fitted $\theta$")
    legend_above(figure, axes, columns=min(table["gamma"].nunique(), 3))
    return figure


if __name__ == "__main__":
    figure_job(theta_fits, draw)
