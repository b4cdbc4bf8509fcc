"""Finding the time at which the data jump or kink."""

import math
from collections.abc import Callable

import numpy as np

from subdiffusion._arrays import Array, kernel, max_norm

# A row of values for each time.
Data = Callable[[Array], Array]

_EIGHTHS = np.linspace(0, 1, 9)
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
    times = start + (end - start) * _EIGHTHS
    times[-1] = end
    values = data(times)
    previous, rough_levels, smooth_levels = math.inf, 0, 0
    while True:
        first, roughness, steepest, usual_change, size = differences(values)
        floats_per_sample = (times[1] - times[0]) / math.ulp(times[-1])
        rounding = 1e-14 * size + 16 * usual_change / floats_per_sample
        if not roughness > max(negligible, rounding):
            is_kink = rough_levels >= _CONVINCING_LEVELS and times[0] > start
            return float(times[first + 2]) if is_kink else None
        if floats_per_sample < _FLOATS_PER_SAMPLE:
            return _bisect(data, float(times[steepest]), float(times[steepest + 1]))
        if roughness * _SMOOTH_DECAY >= previous:
            rough_levels, smooth_levels = rough_levels + 1, 0
        elif (smooth_levels := smooth_levels + 1) == 3:
            return None
        previous = roughness
        values[1::2] = data(zoom(first, times, values))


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


@kernel
def differences(values: Array) -> tuple[int, float, int, float, float]:
    """Where the fourth difference of nine rows is largest, and its size, or NaN.

    Then where the first difference is largest, its median, and the largest value.
    """
    first, roughness, size, changes = 0, 0.0, 0.0, np.zeros(8)
    for k in range(8):
        for i in range(values.shape[1]):
            changes[k] = max(changes[k], abs(values[k + 1, i] - values[k, i]))
            size = max(size, abs(values[k, i]), abs(values[k + 1, i]))
    for k in range(5):
        a, b, c, d, e = values[k], values[k + 1], values[k + 2], values[k + 3], values[k + 4]
        for i in range(a.size):
            fourth = abs((a[i] + e[i]) - 4 * (b[i] + d[i]) + 6 * c[i])
            if fourth > roughness or fourth != fourth:
                first, roughness = k, fourth
    steepest, median = 0, 0.0
    for k in range(8):
        smaller = 0
        for j in range(8):
            smaller += changes[j] < changes[k]
        if smaller <= 3:
            median = max(median, changes[k])
        if changes[k] > changes[steepest]:
            steepest = k
    return first, roughness, steepest, median, size


@kernel
def zoom(first: int, times: Array, values: Array) -> Array:
    """Spread the five rows from `first` over the even places. Returns the times between them."""
    kept_times, kept = times[first : first + 5].copy(), values[first : first + 5].copy()
    between = np.empty(4)
    for k in range(5):
        times[2 * k] = kept_times[k]
        for i in range(values.shape[1]):
            values[2 * k, i] = kept[k, i]
    for k in range(4):
        between[k] = times[2 * k + 1] = (kept_times[k] + kept_times[k + 1]) / 2
    return between
