"""Kernels for the conservative three-point operator.

`bands` has the rows volume, forward, backward and leak: the net outflow of node i is
leak·u[i] plus the fluxes forward[i]·u[i] − backward[i]·u[i + 1] over its two faces. A node of
zero volume is an end with a prescribed value, and its row of the operator is −u.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion._arrays import Array, kernel


@kernel
def multiply(bands: Array, rows: Array, out: Array) -> None:
    """out = A·rows, with neighbours subtracted first so that a fine grid loses no digits."""
    volume, forward, backward, leak = bands[0], bands[1], bands[2], bands[3]
    last = rows.shape[1] - 1
    for k in range(rows.shape[0]):
        u = rows[k]
        inflow = 0.0
        for i in range(last + 1):
            outflow = 0.0
            if i < last:
                both = min(forward[i], backward[i])
                carried = (forward[i] - both) * u[i] - (backward[i] - both) * u[i + 1]
                outflow = both * (u[i] - u[i + 1]) + carried
            out[k, i] = (inflow - outflow - leak[i] * u[i]) / volume[i] if volume[i] else -u[i]
            inflow = outflow


@kernel
def eliminate(bands: Array, shifts: NDArray[Any], slope: Array, inverses: NDArray[Any]) -> None:
    """The inverse pivots of Thomas's algorithm for shift − A − slope, a column per shift.

    Each pivot is built from its excess over the rate to the next node, which needs no
    subtraction. So a shift far below 1/Δx² keeps its digits, and mass is conserved at any step.
    """
    volume, forward, backward, leak = bands[0], bands[1], bands[2], bands[3]
    # Keeps the squared modulus of a pivot in range, whatever the step and the units.
    middle = volume.size // 2
    scale = 1 / (abs(shifts[0]) * volume[middle] + forward[middle] + backward[middle])
    retained = shifts.copy()
    for i in range(volume.size):
        from_left = backward[i - 1] if i else 0.0
        for k in range(shifts.size):
            if volume[i] == 0:
                inverses[i, k], retained[k] = 0, 1
                continue
            excess = (shifts[k] - slope[i]) * volume[i] + leak[i] + from_left * retained[k]
            pivot = (excess + forward[i]) * scale
            inverse = pivot.conjugate() * (scale / (pivot.real**2 + pivot.imag**2))
            inverses[i, k], retained[k] = inverse, excess * inverse


@kernel
def substitute(bands: Array, inverses: NDArray[Any], columns: NDArray[Any], shift: int) -> None:
    """Finish Thomas's algorithm in place. The columns advance together to hide latency."""
    volume, forward, backward = bands[0], bands[1], bands[2]
    size, count = columns.shape
    for i in range(size):
        if volume[i] == 0:
            continue
        from_left, left = (forward[i - 1], i - 1) if i else (0.0, 0)
        for k in range(count):
            inverse = inverses[i, k if shift < 0 else shift]
            columns[i, k] = (volume[i] * columns[i, k] + from_left * columns[left, k]) * inverse
    for i in range(size - 2, -1, -1):
        for k in range(count):
            columns[i, k] += (
                backward[i] * inverses[i, k if shift < 0 else shift] * columns[i + 1, k]
            )


@kernel
def linear_step(bands: Array, inverses: Array, u: Array, forcing: Array, row: Array) -> None:
    """Turn the history `row` into an L1 step's increment. On a small grid, calls are the cost."""
    change = np.empty((1, u.size))
    multiply(bands, u.reshape(1, -1), change)
    for i in range(u.size):
        row[0, i] = change[0, i] + forcing[0, i] - (row[0, i] if bands[0, i] else 0.0)
    substitute(bands, inverses, row.reshape(-1, 1), 0)


class TridiagonalFactors:
    def __init__(self, bands: Array, shifts: NDArray[Any], slope: Array) -> None:
        self._bands = bands
        self.inverse_pivots = np.empty((slope.size, shifts.size), shifts.dtype)
        eliminate(bands, shifts, slope, self.inverse_pivots)

    def solve(self, columns: NDArray[Any], shift: int = -1) -> None:
        substitute(self._bands, self.inverse_pivots, columns, shift)
