"""Numerical Laplace inversion on Talbot contours, for the linear problems."""

from collections.abc import Iterator

import numpy as np
from toolkit.laplace import contour
from toolkit.tuning import Entry

from rivals.suite import Case, Result

# Times within such a factor share one contour, and so its solves. A wider span needs more nodes.
_SPANS = (1, 2, 4, 8, 16)
# Beyond these, rounding outweighs what more nodes gain.
_NODES = (*range(4, 40, 2), *range(40, 140, 6))


def ladders(case: Case) -> Iterator[Iterator[Entry]]:
    for span in _SPANS[::-1] if case.times.size > 1 else _SPANS[:1]:
        yield _ladder(case, span)


def _ladder(case: Case, span: float) -> Iterator[Entry]:
    return (_entry(case, span, nodes) for nodes in _NODES if nodes >= 4 * span)


def _entry(case: Case, span: float, nodes: int) -> Entry:
    """The contours and their weights depend on the times alone, so they are not timed."""
    t, tops = case.times, [case.times[-1]]
    for time in t[::-1]:
        if time * span < tops[-1]:
            tops.append(time)
    z, weights = contour(nodes)
    scales = np.repeat(tops, z.size)
    s = np.tile(z, len(tops)) / scales
    own = np.array([min(top for top in tops if top >= time) for time in t])[:, None] == scales
    sums = own * np.tile(weights, len(tops)) / scales * np.exp(own * np.outer(t, s))
    s = s[:, None]

    def run() -> Result:
        symbol = s**case.gamma
        loads = symbol / s * case.initial + case.signal_transform(s) * case.load
        return t, (sums @ case.solve_shifted(symbol, loads)).imag

    return Entry(f"contours: {len(tops)}, solves: {s.size}", run)
