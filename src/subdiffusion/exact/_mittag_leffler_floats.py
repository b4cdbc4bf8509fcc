"""The Mittag-Leffler function in floats, with a bound on its rounding error."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion.exact._contour import FLOAT_RULE_BITS, MARGIN, contour
from subdiffusion.exact._mittag_leffler_mpmath import by_contour, leading_coefficient
from subdiffusion.exact._precision import context

Numbers = NDArray[Any]

# A value stands if its estimated relative error is below this. The promise is 1e-12.
_TRUSTED_ERROR = 2e-13
_FALLBACK_BITS = 44
# Within this of α = 1, a pole of the integrand at negative z is too far left to count.
_NEAR_ONE = 0.01
_WIDEST_EPS = np.finfo(np.longdouble).eps
# On Windows and on Apple's processors a long double is no longer than a double.
_TYPES = (np.complex128, np.clongdouble) if _WIDEST_EPS < 1e-17 else (np.complex128,)


def evaluate(z: Numbers, alpha: float, beta: float) -> Numbers:
    """E_{α,β} of a vector: each value in the cheapest arithmetic that is accurate enough."""
    # The exponential alone has no algebraic tail, and sinks below any quadrature's error.
    if alpha == beta == 1:
        return np.exp(z)
    values = np.where(z == -np.inf, 0, np.inf).astype(z.dtype)
    values[z == 0] = 1 / math.gamma(beta)
    pending = np.flatnonzero(np.isfinite(z) & (z != 0))
    is_real = z.dtype.kind == "f"
    routes: list[Any] = [partial(_by_rule, dtype) for dtype in _TYPES]
    if is_real and beta == 1 and abs(alpha - 1) < _NEAR_ONE:
        routes.insert(1, _beside_the_exponential)
    for route in routes:
        if pending.size:
            found, error = route(z[pending], alpha, beta)
            found = found.real if is_real else found
            trusted = np.isfinite(found) & (error <= _TRUSTED_ERROR * np.abs(found))
            values[pending[trusted]] = found[trusted]
            pending = pending[~trusted]
    for k in pending:
        try:
            value = by_contour(context(64).convert(z[k].item()), alpha, beta, _FALLBACK_BITS)
            values[k] = float(value.real) if is_real else complex(value)
        except OverflowError:
            break
    return values


def _by_rule(dtype: Any, z: Numbers, alpha: float, beta: float) -> tuple[Numbers, Numbers]:
    return _rule(alpha, beta, dtype)(z)


def _beside_the_exponential(z: Numbers, alpha: float, beta: float) -> tuple[Numbers, Numbers]:
    """eᶻ plus the integral for E_α(z) − eᶻ, and the error, for z < 0 and β = 1.

    Near α = 1, where fits linger, the tail is of the order α − 1, and the plain integral cancels.
    """
    weights, log_s = contour(beta, 2, FLOAT_RULE_BITS).in_floats()
    s, excess = np.exp(log_s), np.expm1((alpha - 1) * log_s)
    tops, powers, s = (v.astype(complex) for v in (-weights * s * excess, s + s * excess, s))
    column = z[:, None]
    terms = tops / (powers - column) * (column / (s - column))
    errors = 8 * np.finfo(float).eps * (np.exp(z) + np.abs(terms).sum(axis=1))
    return np.exp(z) + terms.sum(axis=1), np.where(z < 0, errors, np.inf)


class _Rule:
    """Hankel's integral for one pair of parameters, in one type of complex float."""

    def __init__(self, alpha: float, beta: float, dtype: Any) -> None:
        self._alpha, self._beta, self._dtype = alpha, beta, dtype
        self._eps = np.finfo(dtype).eps
        self._contour = contour(beta, math.ceil(2 * alpha), FLOAT_RULE_BITS)
        weights, log_s = self._contour.in_floats()
        powers = np.exp(alpha * log_s)
        self._powers = powers.astype(dtype)
        self._near_weights = (weights * powers).astype(dtype)
        self._far_weights = (weights * powers * powers).astype(dtype)
        # An exponential turns the rounding of its argument into a relative error.
        exponents = np.abs(np.exp(log_s)) + (2 * alpha + beta) * np.abs(log_s)
        self._weight_errors = (4 * self._eps + _WIDEST_EPS * exponents).astype(float)
        self._power_errors = np.abs(powers * (self._eps + _WIDEST_EPS * alpha * np.abs(log_s)))
        self._power_errors = self._power_errors.astype(float)
        leading = leading_coefficient(context(96), alpha, beta)
        self._leading = dtype(float(leading)) + float(leading - float(leading))

    def __call__(self, z: Numbers) -> tuple[Numbers, Numbers]:
        """The values at finite z other than 0, and their estimated errors."""
        z = z.astype(self._dtype)
        far = np.abs(z) > 2 * self._contour.vertex**self._alpha
        weights = np.where(far[:, None], self._far_weights, self._near_weights)
        values, errors = self._sum(weights, z)
        if z.imag.any():
            lower, lower_errors = self._sum(weights, z.conj())
            values, errors = (values + lower.conj()) / 2, (errors + lower_errors) / 2
        else:
            values.imag = 0
        # z E_{α,β}(z) = E_{α,β−α}(z) − 1/Γ(β − α) is exact in the leading term.
        values[far] = (values[far] + self._leading) / z[far]
        errors[far] = (errors[far] + self._eps * abs(self._leading)) / np.abs(z[far])
        self._add_poles(z, values, errors)
        return values, errors

    def _sum(self, weights: Numbers, z: Numbers) -> tuple[Numbers, Numbers]:
        gaps = self._powers - z[:, None]
        distances = np.abs(gaps.astype(complex))
        sizes = np.abs(weights.astype(complex)) / distances
        errors = (sizes * (self._weight_errors + self._power_errors / distances)).sum(axis=1)
        return (weights / gaps).sum(axis=1), errors.astype(z.real.dtype)

    def _add_poles(self, z: Numbers, values: Numbers, errors: Numbers) -> None:
        """The roots of s^α = z are the source of growth and of oscillation."""
        alpha, rule = self._alpha, self._contour
        pi = np.arccos(self._dtype(-1).real)
        most = math.ceil(alpha / 2)
        angles = (np.angle(z)[:, None] + 2 * pi * np.arange(-most, most + 1)) / alpha
        owners, turns = np.nonzero(np.abs(angles) < pi)
        if not owners.size:
            return
        log_s = np.log(z[owners]).real / alpha + 1j * angles[owners, turns]
        s = np.exp(log_s)
        w = np.sqrt(s / rule.vertex)
        phase = 2 * pi * (1 - w) / rule.spacing
        share = 1 / (1 + np.exp(phase))
        terms = share * np.exp(s + log_s - self._beta * log_s) / alpha
        log_error = self._eps * (2 + 2 * np.abs(log_s))
        condition = np.abs(s) + self._beta + 2 + np.abs((1 - share) * w) * 2 * pi / rule.spacing
        # A pole far to the left adds nothing, even if its s is too large for a float.
        vanishes = (log_s.real > 40) & (np.cos(log_s.imag) < -1e-9)
        counts = ~(vanishes | (w.real < MARGIN))
        term_errors = np.abs(terms) * condition * log_error
        # If rounding leaves the sign of Re s open, a term that underflows may not be small.
        term_errors[np.abs(s.real) < 10 * np.abs(s) * log_error - 1] = np.inf
        np.add.at(values, owners[counts], terms[counts])
        np.add.at(errors, owners[counts], term_errors[counts])


_rule = lru_cache(maxsize=128)(_Rule)
