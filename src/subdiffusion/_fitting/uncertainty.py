"""Standard errors, intervals and correlations, and the reasons not to trust them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._fitting.linearisation import Linearisation
from subdiffusion._fitting.measurements import Measurements
from subdiffusion._fitting.residuals import FINE, Residuals
from subdiffusion._fitting.search import Minimum
from subdiffusion._fitting.wording import listed

# The chance that a test calls sound residuals streaky, or a right sigma wrong.
_FALSE_ALARM = 0.01
# Streaks with less correlation between neighbours widen an interval by under a fifth.
_HARMLESS_CORRELATION = 0.18
# A parameter with this share in a direction that the data do not resolve is not determined.
_INVOLVED = 0.01
_INSEPARABLE_CORRELATION = 0.99


@dataclass
class Uncertainty:
    errors: Array
    """NaN where there is no estimate, and infinite where the data set no limit."""
    half_widths: Array
    correlations: Array
    scatter: float
    """The standard deviation of a residual that the errors assume."""
    remarks: dict[str, str] = field(default_factory=dict)
    """For each name with no error, a few words on why."""
    warnings: list[str] = field(default_factory=list)
    is_too_narrow: bool = False
    has_converged: bool = True

    def withhold(self, names: tuple[str, ...], which: Any, error: float, remark: str) -> None:
        self.errors[which] = self.half_widths[which] = error
        self.remarks.update({names[i]: remark for i in np.flatnonzero(which)})


def assess(residuals: Residuals, minimum: Minimum) -> Uncertainty:
    from scipy import special

    data, slopes, names = residuals.data, minimum.slopes, residuals.parameters.names
    misfit = minimum.best.residuals[slopes.is_informative] * data.spread
    freedom = misfit.size - slopes.rank
    scatter, is_estimated, warnings = _scatter(misfit, freedom, data.sigma is not None)

    root = slopes.right.T / slopes.singular  # of the covariance, in the units of `slopes`
    lengths = np.linalg.norm(root, axis=1)
    errors = lengths * slopes.units * scatter / (data.spread * np.sqrt(data.t.size))
    quantile = special.stdtrit(freedom, 0.975) if is_estimated else special.ndtri(0.975)
    directions = root / np.where(lengths > 0, lengths, np.nan)[:, None]
    correlations = np.clip(directions @ directions.T, -1, 1)
    result = Uncertainty(errors, quantile * errors, correlations, scatter, warnings=warnings)

    everything = np.ones(len(names), bool)
    if np.isnan(scatter):
        result.withhold(names, everything, np.nan, "too few rows")
    _check_separation(result, slopes, minimum.best.point)
    _check_bounds(result, slopes, minimum.best.point)
    _check_streaks(result, slopes, data, minimum.best.residuals)
    if cause := _why_unfinished(residuals, minimum):
        result.withhold(names, everything, np.nan, "not converged")
        result.correlations[:], result.has_converged = np.nan, False
        result.warnings.insert(0, f"The fit has not converged: {cause}.")
    return result


def _scatter(misfit: Array, freedom: int, has_sigma: bool) -> tuple[float, bool, list[str]]:
    """The deviation of a residual, whether it comes from the residuals, and any warning."""
    from scipy import special

    if freedom < 1:
        warning = "There are no more rows than free values, so nothing tests the model."
        return 1.0 if has_sigma else np.nan, False, [warning]
    seen = float(np.hypot.reduce(misfit) / np.sqrt(freedom))
    if not has_sigma:
        return seen, True, []
    chance = special.chdtrc(freedom, freedom * seen**2)
    ratio = f"The residuals are {seen:.2g} times sigma"
    if chance < _FALSE_ALARM:
        return seen, True, [f"{ratio}, so the errors were widened by that factor."]
    if chance > 1 - _FALSE_ALARM / 10:
        return 1.0, False, [f"{ratio}. If sigma is too large, so are the errors."]
    return 1.0, False, []


def _check_separation(result: Uncertainty, slopes: Linearisation, point: Array) -> None:
    parameters, correlations = slopes.parameters, result.correlations
    names = np.array(parameters.names)
    lengths = np.linalg.norm(slopes.unresolved, axis=0)
    is_tied = (lengths > _INVOLVED) & slopes.has_effect
    # Along an unresolved direction the errors are infinite, and it alone sets the correlations.
    directions = slopes.unresolved[:, is_tied] / lengths[is_tied]
    correlations[is_tied] = correlations[:, is_tied] = np.nan
    correlations[np.ix_(is_tied, is_tied)] = np.clip(directions.T @ directions, -1, 1)

    # A valley may also be resolved, but so long that its curve, not its slope, sets the limits.
    is_vague = (result.half_widths > np.abs(point)) & slopes.has_effect
    is_pair = (np.abs(correlations) > _INSEPARABLE_CORRELATION) & np.outer(is_vague, is_vague)
    is_tied |= is_pair.sum(axis=1) > 1
    is_tied &= is_tied.sum() > 1
    is_loose = (point - result.half_widths < parameters.low) & (
        point + result.half_widths > parameters.high
    )
    is_loose = (is_loose | (lengths > _INVOLVED)) & ~is_tied
    if is_tied.any():
        result.withhold(parameters.names, is_tied, np.inf, "not separable")
        result.warnings.append(
            f"The data cannot separate {listed(names[is_tied])}: other combinations fit as well. "
            "Fix one of them, or measure something else too."
        )
    if is_loose.any():
        result.withhold(parameters.names, is_loose, np.inf, "not determined")
        result.warnings.append(
            f"The data do not determine {listed(names[is_loose])}: very different values fit as "
            "well. If that is a surprise, try another start."
        )


def _check_bounds(result: Uncertainty, slopes: Linearisation, point: Array) -> None:
    parameters = slopes.parameters
    target, is_stopped, _ = slopes.best_step
    # A search only nears a bound at which the model fails, as at K = 0.
    is_near = np.abs(target - point) <= 0.1 * np.nan_to_num(result.errors, posinf=0.0)
    is_on = (is_stopped & is_near) | (point == parameters.low) | (point == parameters.high)
    result.withhold(parameters.names, is_on & ~np.isinf(result.errors), np.nan, "on a bound")
    for i in np.flatnonzero(is_on):
        is_upper = parameters.high[i] - point[i] < point[i] - parameters.low[i]
        side, bound = ("upper", parameters.high[i]) if is_upper else ("lower", parameters.low[i])
        result.warnings.append(
            f"{parameters.names[i]} sits on its {side} bound, {bound:g}, so it has no standard "
            "error. The data may ask for a value beyond it, or for another model."
        )


def _check_streaks(
    result: Uncertainty, slopes: Linearisation, data: Measurements, residuals: Array
) -> None:
    """Durbin and Watson's test, on the correlation of neighbouring residuals.

    Its mean and variance under independent errors are exact for this Jacobian.
    """
    from scipy import special

    rows = data.order[slopes.is_informative[data.order]]
    misfit, basis = residuals[rows], slopes.left[rows]
    freedom = rows.size - slopes.rank
    if freedom < 3 or np.abs(misfit).max() < 100 * slopes.noise:
        return
    correlation = misfit[1:] @ misfit[:-1] / (misfit @ misfit)
    padded = np.pad(basis, ((1, 1), (0, 0)))
    neighbours = (padded[2:] + padded[:-2]) / 2
    inner = basis.T @ neighbours
    mean = -np.trace(inner) / freedom
    square = (rows.size - 1) / 2 - 2 * np.sum(neighbours**2) + np.sum(inner**2)
    variance = 2 * (square - freedom * mean**2) / (freedom * (freedom + 2))
    excess = correlation - mean
    if excess > max(special.ndtri(1 - _FALSE_ALARM) * np.sqrt(variance), _HARMLESS_CORRELATION):
        result.is_too_narrow = True
        result.warnings.append(
            f"The residuals run in streaks (neighbours correlate by {correlation:.2f}), so the "
            "errors and intervals are too narrow. The model misses something, or the readings "
            "are not independent."
        )


def _why_unfinished(residuals: Residuals, minimum: Minimum) -> str:
    data = residuals.data
    if data.is_log and (is_lost := minimum.best.predicted < 3 * FINE.floor * data.value).any():
        return (
            f"the model gives almost 0 at t = {data.t[is_lost][0]:g}, which log residuals cannot "
            "weigh. Try another start or model, or absolute residuals"
        )
    if not minimum.has_converged:
        failure = f". A trial failed {residuals.failure}" if residuals.failure else ""
        return f"the search stopped short of a minimum{failure}. Try another start, or bounds"
    if not minimum.is_confirmed:
        return "a more accurate solve did not confirm it. The model may be noisy or unstable"
    return ""
