"""The front door of a fit."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from subdiffusion import _checks as checks
from subdiffusion._fitting.curves import curves
from subdiffusion._fitting.measurements import Measurements, checked_measurements
from subdiffusion._fitting.observation import Observer
from subdiffusion._fitting.parameters import FAILURES, Parameters, checked_parameters, inside
from subdiffusion._fitting.residuals import FINE, Residuals, Trial
from subdiffusion._fitting.result import FitResult
from subdiffusion._fitting.search import Minimum, search
from subdiffusion._fitting.summary import Estimate, Summary
from subdiffusion._fitting.uncertainty import Uncertainty, assess
from subdiffusion._fitting.wording import assigned
from subdiffusion._results.solution import Solution, SolverError


def fit(
    model: Callable[..., Any],
    data: Any,
    start: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    observe: Callable[..., Any] | None = None,
    residuals: str = "absolute",
    progress: bool = False,
) -> FitResult:
    """Find the numbers of a model that fit measurements best, by bounded least squares.

    If the model uses a free name as the order of a derivative, it is also fitted with that order
    at 1, and the two fits are compared.

    Args:
        model: a function that takes the free names and returns a `Problem`, `Coupled` or `System`.
        data: a frame or a mapping with `t` and `value`, and perhaps `x` and `sigma`, which is the
            standard deviation of the value.
        start: the first value of each free name, in any units.
        bounds: (low, high) for any of the names. An order stays within (0, 1] by itself.
        observe: a function of (solution, t), or of (solution, t, x), that predicts the rows. It
            gets an array with an entry for each. By default, u at each row's t and x.
        residuals: "absolute", or "log" for values that span decades.
        progress: whether to count the solves on standard error.

    Raises:
        ValueError: an argument is not allowed, or the model does not take the start.
        SolverError: the model cannot be solved at the start.
    """
    rows = checked_measurements(data, residuals)
    observer = observe if isinstance(observe, Observer) else Observer(observe, rows.x is not None)
    parameters = checked_parameters(model, start, bounds)
    if rows.t.size < len(parameters.names):
        raise ValueError(
            f"{len(parameters.names)} free values need at least as many rows of data, got "
            f"{rows.t.size}; fix some of them, or measure more"
        )
    with _counter(checks.flag("progress", progress)) as count:

        def run(free: Parameters) -> _Run:
            misfit = Residuals(model, free, rows, observer, count)
            return _Run(misfit, search(misfit, _first_trial(misfit)))

        return _result(rows, *_both_fits(run, parameters))


class _Run(NamedTuple):
    residuals: Residuals
    minimum: Minimum


def _first_trial(residuals: Residuals) -> Trial:
    parameters = residuals.parameters
    try:
        try:
            return residuals.first(parameters.start)
        except FAILURES:
            if np.array_equal(moved := inside(parameters, parameters.start), parameters.start):
                raise
            return residuals.first(moved)
    except (SolverError, ValueError, ArithmeticError) as error:
        message = f"the fit cannot start from {assigned(parameters.named(parameters.start))}: "
        if isinstance(error, SolverError):
            raise SolverError(f"{message}{error}", error.t, error.partial) from None
        raise ValueError(f"{message}{error}") from error


def _both_fits(
    run: Callable[[Parameters], _Run], parameters: Parameters
) -> tuple[_Run, _Run | None, list[str]]:
    """The free fit, that with its orders at 1, and a warning if the second failed."""
    free = run(parameters)
    if not parameters.is_order.any():
        return free, None, []
    try:
        ordinary = run(parameters.with_orders_at_one(free.minimum.best.point))
    except FAILURES as error:
        return (
            free,
            None,
            [f"There is no comparison with an order of 1, as {error}".rstrip(".") + "."],
        )
    is_beaten = ordinary.minimum.best.rms < 0.999 * free.minimum.best.rms - free.residuals.noise
    if is_beaten and (parameters.high[parameters.is_order] == 1).all():
        # The free model includes the other, so its search ended in the wrong valley.
        start = np.ones(parameters.start.size)
        start[~parameters.is_order] = ordinary.minimum.best.point
        free = run(replace(parameters, start=start))
    return free, ordinary, []


def _result(rows: Measurements, free: _Run, ordinary: _Run | None, notes: list[str]) -> FitResult:
    uncertainty = assess(*free)
    best, solution = _estimate(free, uncertainty, uncertainty.scatter)
    best.warnings.extend([*notes, *rows.notes])
    other, other_solution = None, None
    if ordinary:
        other, other_solution = _estimate(ordinary, assess(*ordinary), uncertainty.scatter)
    summary = Summary(
        t=rows.t.tolist(),
        x=None if rows.x is None else rows.x.tolist(),
        value=rows.value.tolist(),
        sigma=None if rows.sigma is None else rows.sigma.tolist(),
        is_log=rows.is_log,
        is_profiles=rows.is_profiles,
        orders=list(ordinary.residuals.parameters.held) if ordinary else [],
        best=best,
        ordinary=other,
    )
    return FitResult(summary, rows.labels, solution, other_solution)


def _estimate(run: _Run, uncertainty: Uncertainty, scatter: float) -> tuple[Estimate, Solution]:
    residuals, best = run.residuals, run.minimum.best
    parameters, data = residuals.parameters, residuals.data
    low, high = (parameters.clipped(best.point + s * uncertainty.half_widths) for s in (-1, 1))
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
        aic=_aic(run, scatter),
        fitted=best.predicted.tolist(),
        residuals=(best.residuals * data.spread).tolist(),
        curves=curves(residuals, best, solution),
    )
    return estimate, solution


def _aic(run: _Run, scatter: float) -> float:
    """It counts the values that the data resolve: two terms of order 1 are one term."""
    data, slopes = run.residuals.data, run.minimum.slopes
    misfit = run.minimum.best.residuals[slopes.is_informative]
    if math.isnan(scatter):
        return math.nan
    if data.sigma is not None:
        return float(np.sum((misfit * data.spread / scatter) ** 2)) + 2 * slopes.rank
    # Residuals within the solver's error favour neither fit.
    mean_square = max(float(np.mean(misfit**2)), (10 * FINE.noise) ** 2)
    return misfit.size * math.log(mean_square) + 2 * slopes.rank


@contextmanager
def _counter(is_shown: bool) -> Iterator[Callable[[float], None]]:
    """A function to call with the rms of each solve. Their number is not known beforehand."""
    if not is_shown:
        yield lambda _: None
        return
    from tqdm.auto import tqdm

    with tqdm(bar_format="Fitting: {n} solves{desc} [{elapsed}]") as bar:
        lowest = math.inf

        def count(rms: float) -> None:
            nonlocal lowest
            lowest = min(lowest, rms)
            bar.set_description_str(f", best rms {lowest:.4g}", refresh=False)
            bar.update()

        yield count
