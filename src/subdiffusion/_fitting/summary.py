"""What a fit found, as plain data that can be stored, printed and drawn in another process."""

import math
import textwrap
from dataclasses import asdict, dataclass
from itertools import combinations
from typing import Any, Self

from subdiffusion._fitting.wording import NOT_SEPARABLE, listed

# The usual reading of Akaike's criterion: a smaller difference is weak evidence.
_CLEAR_AIC_DIFFERENCE = 2.001
_WIDTH = 88
_HARD_SPACE = "\xa0"


@dataclass(frozen=True)
class Estimate:
    """One least-squares fit: the free one, or that with the orders held at 1."""

    values: dict[str, float]
    errors: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    correlations: dict[str, dict[str, float]]
    remarks: dict[str, str]
    """For each name that has no error, a few words on why."""
    is_too_narrow: bool
    converged: bool
    warnings: list[str]
    rms: float
    aic: float
    fitted: list[float]
    residuals: list[float]
    curves: list[tuple[list[float], list[float]]]
    """Points along the model for each curve or profile; empty if only the rows have values."""

    def shown(self, name: str) -> str:
        """The value with its error, or with the reason that it has none."""
        value, error = self.values[name], self.errors[name]
        if name in self.remarks:
            return f"{value:.3g} ({self.remarks[name]})"
        digits = 8
        if value and error > 0:
            digits = 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
        margin = f"{_rounded(error, 2)}{' or more' * self.is_too_narrow}"
        return f"{_rounded(value, min(max(digits, 1), 8))} ± {margin}"


@dataclass(frozen=True)
class Summary:
    t: list[float]
    x: list[float] | None
    value: list[float]
    sigma: list[float] | None
    is_log: bool
    is_profiles: bool
    """Whether the rows are drawn against x, not t."""
    orders: list[str]
    best: Estimate
    ordinary: Estimate | None
    """The fit with the `orders` at 1. None if there are none, or if it failed."""

    def to_dict(self) -> dict[str, Any]:
        """For `json.dumps`. Errors may be NaN or infinite."""
        return asdict(self)

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> Self:
        best, ordinary = (plain[key] and Estimate(**plain[key]) for key in ("best", "ordinary"))
        return cls(**{**plain, "best": best, "ordinary": ordinary})

    @property
    def at_one(self) -> str:
        return " = ".join([*self.orders, "1"])

    @property
    def prefers_ordinary(self) -> bool | None:
        """By AIC. None if there is nothing sound to compare."""
        if self.ordinary is None or not self.best.converged:
            return None
        difference = self.ordinary.aic - self.best.aic
        return None if math.isnan(difference) else difference <= 0

    def verdict(self) -> str:
        """A sentence on which fit the data prefer; empty if no order is free."""
        if self.ordinary is None:
            return ""
        if self.prefers_ordinary is None:
            return f"AIC cannot compare this fit with {self.at_one}."
        difference = abs(self.ordinary.aic - self.best.aic)
        if difference < 0.05:
            return f"The data cannot tell this fit from {self.at_one}: the AIC is the same."
        preferred = self.at_one if self.prefers_ordinary else f"a free {listed(self.orders)}"
        if not (self.prefers_ordinary or self.ordinary.converged):
            # A better fit at 1 may exist, so the difference is no measure.
            return f"The data prefer {preferred} to the best fit found with {self.at_one}, by AIC."
        is_weak = not self.prefers_ordinary and difference < _CLEAR_AIC_DIFFERENCE
        weakly = ", which is weak evidence" * is_weak
        return f"The data prefer {preferred}: its AIC is lower by {difference:.1f}{weakly}."

    def report(self) -> str:
        best = self.best
        kind = "log " * self.is_log + "residual" + " over sigma" * (self.sigma is not None)
        lines = [f"Fit to {len(self.t)} rows, rms {kind} {best.rms:.3g}", *self._table()]
        pairs = [
            _unbroken(f"{first}–{second} {best.correlations[first][second]:+.2f}")
            for first, second in combinations(best.values, 2)
            if not math.isnan(best.correlations[first][second])
            # A value with no error has no correlation to speak of, unless that is the cause.
            and {best.remarks.get(first), best.remarks.get(second)} <= {None, NOT_SEPARABLE}
        ]
        sentences = ["Correlations: " + ", ".join(pairs)] if pairs else []
        if self.ordinary:
            sentences += [self._ordinary_line(self.ordinary), self.verdict()]
        sentences += [f"Warning: {warning}" for warning in best.warnings]
        for sentence in sentences:
            lines += textwrap.wrap(sentence, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        return "\n".join(lines).replace(_HARD_SPACE, " ")

    def _table(self) -> list[str]:
        best = self.best
        shown = {name: best.shown(name) for name in best.values}
        name_width, value_width = max(map(len, shown)), max(map(len, shown.values()))
        lines = []
        for name, (low, high) in best.intervals.items():
            line = f"  {name:{name_width}} = {shown[name]:{value_width}}"
            if name not in best.remarks:
                digits = 3
                if high > low:
                    digits = 2 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)))
                ends = " to ".join(_rounded(end, min(max(digits, 2), 9)) for end in (low, high))
                line += f"   95%: {'at least ' * best.is_too_narrow}{ends}"
            lines.append(line.rstrip())
        return lines

    def _ordinary_line(self, ordinary: Estimate) -> str:
        line = f"With {self.at_one}: rms {ordinary.rms:.3g}"
        free = [name for name in ordinary.values if name not in self.orders]
        if not ordinary.converged:
            line += " where the search stopped, short of a clear minimum"
        shown = [
            f"{name} = {ordinary.shown(name)}"
            if self.prefers_ordinary or (ordinary.converged and name in ordinary.remarks)
            else f"{name} = {ordinary.values[name]:.3g}"  # A beaten model has no use for errors.
            for name in free
        ]
        return ", ".join([line, *map(_unbroken, shown)]) + "."


def _unbroken(text: str) -> str:
    return text.replace(" ", _HARD_SPACE)


def _rounded(value: float, digits: int) -> str:
    """To so many significant digits, with the zeros that they need."""
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -4 <= exponent < 6:
        return scientific
    return f"{float(scientific):.{max(digits - 1 - exponent, 0)}f}" if value else "0"
