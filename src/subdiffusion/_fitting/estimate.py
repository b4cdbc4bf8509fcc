"""From a minimum to the plain data that a result holds."""

import math

import numpy as np

from subdiffusion._fitting.curves import curves
from subdiffusion._fitting.result import FitResult
from subdiffusion._fitting.search import Minimum
from subdiffusion._fitting.summary import Estimate, Summary
from subdiffusion._fitting.uncertainty import Uncertainty, assess
from subdiffusion._results.solution import Solution

# Residuals below this share of the data's spread may be the solver's, and favour neither fit.
_EXACT = 1e-6


def result_of(free: Minimum, ordinary: Minimum | None, notes: list[str]) -> FitResult:
    data, uncertainty = free.residuals.data, assess(free)
    best, solution = _estimate(free, uncertainty, uncertainty.scatter)
    best.warnings.extend([*notes, *data.notes])
    other, other_solution = None, None
    if ordinary:
        other, other_solution = _estimate(ordinary, assess(ordinary), uncertainty.scatter)
    summary = Summary(
        t=data.t.tolist(),
        x=None if data.x is None else data.x.tolist(),
        value=data.value.tolist(),
        sigma=None if data.sigma is None else data.sigma.tolist(),
        is_log=data.is_log,
        is_profiles=data.is_profiles,
        orders=list(ordinary.residuals.parameters.held) if ordinary else [],
        best=best,
        ordinary=other,
    )
    return FitResult(summary, data.labels, solution, other_solution)


def _estimate(
    minimum: Minimum, uncertainty: Uncertainty, scatter: float
) -> tuple[Estimate, Solution]:
    residuals, best = minimum.residuals, minimum.best
    parameters, data = residuals.parameters, residuals.data
    low, high = map(parameters.clipped, uncertainty.interval(best.point))
    solution = residuals.whole_solution(best)
    estimate = Estimate(
        values=parameters.named(best.point),
        errors=parameters.named(uncertainty.errors),
        intervals={n: (float(low[i]), float(high[i])) for i, n in enumerate(parameters.names)},
        correlations={
            name: parameters.named(row)
            for name, row in zip(parameters.names, uncertainty.correlations, strict=True)
        },
        remarks=uncertainty.remarks,
        is_too_narrow=uncertainty.is_too_narrow,
        converged=uncertainty.has_converged,
        warnings=uncertainty.warnings,
        rms=best.rms * data.spread,
        aic=_aic(minimum, scatter),
        fitted=best.predicted.tolist(),
        residuals=(best.residuals * data.spread).tolist(),
        curves=curves(residuals, best, solution),
    )
    return estimate, solution


def _aic(minimum: Minimum, scatter: float) -> float:
    """It counts the values that the data resolve: two terms of order 1 are one term."""
    data, slopes = minimum.residuals.data, minimum.slopes
    misfit = minimum.best.residuals[slopes.is_informative]
    if math.isnan(scatter):
        return math.nan
    if data.sigma is not None:
        return float(np.sum((misfit * data.spread / scatter) ** 2)) + 2 * slopes.rank
    return misfit.size * math.log(max(float(np.mean(misfit**2)), _EXACT**2)) + 2 * slopes.rank
