"""Finding the time at which the data jump or kink."""

import math
from collections.abc import Callable

import numpy as np

from subdiffusion._arrays import Array, max_norm

# A row of values for each time.
Data = Callable[[Array], Array]

_FOURTH_DIFFERENCES = np.diff(np.eye(9), 4, axis=0)
# Halving a window divides a fourth difference by 16 if the data are smooth, by about 2 at a
# kink and by about 1 at a jump.
_SMOOTH_DECAY = 8.0
_CONVINCING_LEVELS = 6
_FLOATS_PER_SAMPLE = 16


def locate_jump(data: Data, start: float, end: float, negligible: float) -> float | None:
    """A time in (start, end) at which `data` are not smooth, or None if none shows.

    Zooms in on the largest fourth difference, down to neighbouring floats for a jump, and for a
    kink until its effect is `negligible`.
    """
    if end - start < 2**_CONVINCING_LEVELS * 8 * _FLOATS_PER_SAMPLE * math.ulp(end):
        return _jump_among_few_floats(data, start, end, negligible)
    times = np.linspace(start, end, 9)
    values = data(times)
    previous, rough_levels, smooth_levels = math.inf, 0, 0
    while smooth_levels < 3:
        roughness = np.abs(_FOURTH_DIFFERENCES @ values).max(axis=1)
        first = int(roughness.argmax())
        floats_per_sample = (times[1] - times[0]) / math.ulp(times[-1])
        changes = np.abs(values[1:] - values[:-1]).max(axis=1)
        rounding = 1e-14 * max_norm(values) + 16 * np.sort(changes)[3] / floats_per_sample
        if not roughness[first] > max(negligible, rounding):
            is_kink = rough_levels >= _CONVINCING_LEVELS and times[0] > start
            return float(times[first + 2]) if is_kink else None
        if floats_per_sample < _FLOATS_PER_SAMPLE:
            largest = int(changes.argmax())
            return _bisect(data, float(times[largest]), float(times[largest + 1]))
        if roughness[first] * _SMOOTH_DECAY < previous:
            smooth_levels += 1
        else:
            rough_levels, smooth_levels = rough_levels + 1, 0
        previous = roughness[first]

        times[::2], values[::2] = times[first : first + 5].copy(), values[first : first + 5].copy()
        times[1::2] = (times[:-1:2] + times[2::2]) / 2
        values[1::2] = data(times[1::2])
    return None


def is_noisy(data: Data, jump: float, negligible: float) -> bool:
    """Whether the data leap about from float to float before a jump, as they do at it."""
    values = data(jump - np.arange(2, 10) * math.ulp(jump))
    return bool(np.median(np.abs(np.diff(values, 2, axis=0)).max(axis=1)) > 1e3 * negligible)


def _jump_among_few_floats(data: Data, start: float, end: float, negligible: float) -> float | None:
    """As when a declared breakpoint misses its jump by accumulated rounding."""
    change = _change(data, start, end)
    if not change > negligible:
        return None
    time = _bisect(data, start, end)
    before, after = max(math.nextafter(time, 0), start), min(math.nextafter(time, math.inf), end)
    return time if _change(data, before, after) > 0.9 * change else None


def _change(data: Data, before: float, after: float) -> float:
    return max_norm(np.diff(data(np.array([before, after])), axis=0))


def _bisect(data: Data, before: float, after: float) -> float:
    at_before, at_after = data(np.array([before, after]))
    while before < (middle := (before + after) / 2) < after:
        at_middle = data(np.array([middle]))[0]
        if max_norm(at_middle - at_before) > max_norm(at_after - at_middle):
            after, at_after = middle, at_middle
        else:
            before, at_before = middle, at_middle
    # `t > 0.3` switches just after 0.3 and `t >= 0.3` just before; both mean 0.3.
    return min(after, before, key=lambda t: len(repr(t)))
