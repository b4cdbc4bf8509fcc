"""What `fit` returns."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from subdiffusion._fitting.summary import Summary
from subdiffusion._results.solution import Solution

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class FitResult:
    """The best values and how far to trust them. It prints as a report, and is made by `fit`.

    Attributes:
        values: the best value of each free name.
        errors: standard errors. NaN on a bound or without convergence, and infinite where the
            data set no limit.
        intervals: 95% intervals as (low, high), cut off at the bounds.
        correlations: `correlations["gamma"]["K"]` is that of the two estimates.
        rms: the root mean square of the residuals that were minimised.
        aic: Akaike's criterion. Only its difference from `ordinary.aic` has a meaning.
        converged: whether the search reached a minimum, and a tighter solve confirmed it.
        warnings: a sentence for each reason to doubt the result.
        solution: the model's solution at `values`, up to the last measurement.
        ordinary: the result with every free order held at 1; None if no order is free.
    """

    def __init__(
        self, summary: Summary, labels: Any, solution: Solution, ordinary: Solution | None = None
    ) -> None:
        best = summary.best
        self.values, self.errors, self.intervals = best.values, best.errors, best.intervals
        self.correlations = best.correlations
        self.rms, self.aic = best.rms, best.aic
        self.converged, self.warnings = best.converged, best.warnings
        self.solution = solution
        self.ordinary: FitResult | None = None
        if summary.ordinary and ordinary:
            alone = replace(summary, best=summary.ordinary, ordinary=None)
            self.ordinary = FitResult(alone, labels, ordinary)
        self._summary, self._labels = summary, labels

    def __repr__(self) -> str:
        return self._summary.report()

    def to_frame(self) -> pd.DataFrame:
        """The rows that were fitted, in their order, with the columns `fit` and `residual`."""
        import pandas as pd

        summary = self._summary
        columns = {name: getattr(summary, name) for name in ("t", "x", "value", "sigma")}
        columns |= {"fit": summary.best.fitted, "residual": summary.best.residuals}
        return pd.DataFrame({k: v for k, v in columns.items() if v is not None}, self._labels)

    def plot(self) -> Figure:
        """A figure of the data, the fit, the fit with γ = 1, and their residuals."""
        from subdiffusion._fitting.figure import draw_fits
        from subdiffusion._plotting import journal_style

        with journal_style():
            return draw_fits({"": self._summary}, on_screen=True)
