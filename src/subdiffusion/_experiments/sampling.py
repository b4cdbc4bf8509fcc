"""Looking at a solution at bounded cost: its errors, and the curves of the figure."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import subdiffusion as sd

Floats = NDArray[np.float64]

_MAX_ERROR_TIMES = 2000
_MIN_ERROR_TIMES = 32
_MAX_ERROR_POINTS = 2_000_000  # times × nodes
_BLOCK_POINTS = 250_000
_PICTURE_TIMES = 300
_MAX_EVEN_TIMES = 1200
_PICTURE_NODES = 400
_PICTURE_STEPS = 1000
_DIMENSIONS = {"slab": 1, "cylinder": 2, "sphere": 3}


def spread(size: int, count: int) -> NDArray[np.int_]:
    """Choose at most `count` of `size` indices: the ends, and more near the start than later."""
    if size <= count:
        return np.arange(size)
    even, early = np.linspace(0, size - 1, count // 2), np.geomspace(1, size, count // 2) - 1
    return np.unique(np.round(np.concatenate([even, early])).astype(int))


def error_times(solution: sd.Solution, interpolates: bool) -> Floats:
    """Return times after 0 at which to measure an error: the steps' ends, and within steps."""
    count = int(np.clip(_MAX_ERROR_POINTS // solution.x.size, _MIN_ERROR_TIMES, _MAX_ERROR_TIMES))
    t = solution.t
    if not interpolates or t.size < 2:
        t = t[t > 0]
        return t[spread(t.size, count)]
    # u starts like t^γ, so the first step's error peaks close to its start.
    early = t[1] * np.logspace(-6, -1, 6)
    count -= early.size
    steps = spread(t.size - 1, count // 4)
    fractions = np.linspace(0, 1, min(count // steps.size, 32), endpoint=False)
    ends = t[steps + 1, None]
    times = np.concatenate([early, (ends - (ends - t[steps, None]) * fractions).ravel()])
    return np.unique(times[times > 0])


def largest_difference(
    solution: sd.Solution, other: Callable[[Floats], Floats], times: Floats
) -> Floats:
    """Return max over x of |solution − other| at each time."""
    return np.concatenate(
        [np.abs(solution(t) - other(t)).max(axis=1) for t in _blocks(times, solution.x.size)]
    )


def values_at(solution: sd.Solution, times: Floats, stride: int = 1) -> Floats:
    """Return u at those times, on every `stride`-th node."""
    blocks = _blocks(times, solution.x.size)
    return np.concatenate([solution(t)[..., ::stride].copy() for t in blocks])


def _blocks(times: Floats, nodes: int) -> list[Floats]:
    length = max(1, _BLOCK_POINTS // nodes)
    return [times[start : start + length] for start in range(0, times.size, length)]


def picture(solution: sd.Solution, geometry: str, interpolates: bool) -> dict[str, Floats]:
    """Return u on a modest set of times and nodes, its mean, its change so far, and the steps."""
    x, t = solution.x, solution.t
    times = t[spread(t.size, _PICTURE_TIMES)]
    if interpolates and t.size > 1:
        # One step may span half a period of an oscillation, which fewer samples would alias.
        even = min(_MAX_EVEN_TIMES, _PICTURE_TIMES // 2 * (1 + t.size // 20))
        fractions = np.concatenate([np.linspace(0, 1, even + 1), np.logspace(-8, 0, 8 * 20 + 1)])
        times = t[-1] * np.unique(np.round(fractions, 14))
    nodes = np.linspace(0, x.size - 1, min(x.size, _PICTURE_NODES)).round().astype(int)
    faces = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    volumes = np.diff((faces / np.abs(faces).max()) ** _DIMENSIONS[geometry])
    u, mean = [], []
    for block in _blocks(times, x.size):
        values = solution(block)
        u.append(values[:, nodes])
        mean.append(values @ (volumes / volumes.sum()))
    steps = solution.step_table().query("t > 0")
    steps = steps.iloc[spread(len(steps), _PICTURE_STEPS)]
    field = np.concatenate(u)
    return {
        "t": times,
        "x": x[nodes],
        "u": field,
        # By length and not by node, as the eye sees it where the nodes crowd.
        "change": np.cumsum(np.trapezoid(np.abs(np.diff(field, axis=0)), x[nodes])),
        "mean": np.concatenate(mean),
        "step_t": steps["t"].to_numpy(),
        "step_dt": steps["dt"].to_numpy(),
    }
