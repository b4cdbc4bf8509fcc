"""Kernels for a chain of elements: the net inflow of its nodes, and banded solves.

A band holds entry (i, j) at [i, half + j − i]. `reach[i]` is the last unknown that i is coupled
with, fill included, so the work is that of the elements' blocks and not of the whole band.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiffusion._arrays import Array, kernel
from subdiffusion._space.grid import Indices


@kernel
def add_inflow(
    links: Indices, derivatives: Array, conductance: Array, carried: Array, rows: Array, out: Array
) -> None:
    """Add what each node gains. `conductance` has one entry for all rows, or one for each."""
    count = links.shape[1]
    local, fluxes = np.empty(count), np.empty(count)
    for k in range(rows.shape[0]):
        own = conductance[min(k, conductance.shape[0] - 1)]
        for e in range(links.shape[0]):
            matrix, first = derivatives[min(e, 1)], rows[k, links[e, 0]]
            for j in range(count):
                local[j] = rows[k, links[e, j]] - first
            for q in range(count):
                slope = 0.0
                for j in range(count):
                    slope += matrix[q, j] * local[j]
                fluxes[q] = carried[e, q] * rows[k, links[e, q]] - own[e, q] * slope
            # The first node loses what the others gain, so that rounding creates no mass.
            total = 0.0
            for i in range(1, count):
                gain = 0.0
                for q in range(count):
                    gain += matrix[q, i] * fluxes[q]
                out[k, links[e, i]] += gain
                total += gain
            out[k, links[e, 0]] -= total


@kernel
def add_outflow_matrix(
    links: Indices, derivatives: Array, conductance: Array, carried: Array, band: Array
) -> None:
    """Add the derivative of minus `add_inflow`."""
    count, half = links.shape[1], band.shape[1] // 2
    for e in range(links.shape[0]):
        matrix = derivatives[min(e, 1)]
        for i in range(count):
            for j in range(count):
                entry = -matrix[j, i] * carried[e, j]
                for q in range(count):
                    entry += matrix[q, i] * conductance[e, q] * matrix[q, j]
                band[links[e, i], half + links[e, j] - links[e, i]] += entry


@kernel
def eliminate(
    band: Array, sums: Array, masses: Array, reach: Indices, shifts: NDArray[Any], lu: NDArray[Any]
) -> None:
    """LU of shift·masses + band without pivoting, for each shift; the diagonal is inverted.

    The band's own diagonal is not read. A pivot is its column's sum less the entries below it, as
    in Grassmann, Taksar and Heyman's algorithm. Transport adds nothing to `sums`, so mass is
    conserved at any step, and beside elements of any width. A row without mass is the identity.
    """
    size, half, count = band.shape[0], band.shape[1] // 2, shifts.size
    excess = np.empty((size, count), shifts.dtype)
    for i in range(size):
        for k in range(count):
            excess[i, k], lu[i, half, k] = sums[i] + shifts[k] * masses[i], 0.0
        for j in range(i + 1, reach[i] + 1):
            for k in range(count):
                lu[i, half + j - i, k] = band[i, half + j - i] if masses[i] else 0.0
                lu[j, half + i - j, k] = band[j, half + i - j] if masses[j] else 0.0
    for i in range(size):
        for j in range(i + 1, reach[i] + 1):
            # What a row without mass would have gained leaves the column.
            if not masses[i]:
                sums_change, column = band[i, half + j - i], j
            elif not masses[j]:
                sums_change, column = band[j, half + i - j], i
            else:
                continue
            for k in range(count):
                excess[column, k] -= sums_change
    for i in range(size):
        last = reach[i]
        for k in range(count):
            pivot = excess[i, k]
            for j in range(i + 1, last + 1):
                pivot -= lu[j, half + i - j, k]
            scale = 1 / (abs(pivot.real) + abs(pivot.imag))
            pivot *= scale
            inverse = pivot.conjugate() * (scale / (pivot.real**2 + pivot.imag**2))
            lu[i, half, k] = inverse if masses[i] else 1.0
            excess[i, k] *= lu[i, half, k]
        # Slices from 0 spare the innermost loop every test of an index.
        right = lu[i, half + 1 : half + 1 + last - i]
        for j in range(i + 1, last + 1):
            below, row = lu[j, half + i - j], lu[j, half + i + 1 - j : half + 1 + last - j]
            for k in range(count):
                excess[j, k] -= right[j - i - 1, k] * excess[i, k]
            if below[0] == 0:
                continue
            for k in range(count):
                below[k] = multiplier = below[k] * lu[i, half, k]
                for m in range(len(right)):
                    row[m, k] -= multiplier * right[m, k]


@kernel
def substitute(
    lu: NDArray[Any], scales: Array, reach: Indices, columns: NDArray[Any], shift: int
) -> None:
    """Solve in place for the right-hand sides scales·columns."""
    size, half, count = lu.shape[0], lu.shape[1] // 2, columns.shape[1]
    first, stride = (0, 1) if shift < 0 else (shift, 0)
    # Unsigned indices need no test for counting from the end.
    one, middle = np.uintp(1), np.uintp(half)
    for row in range(size):
        for k in range(count):
            columns[row, k] *= scales[row]
    for row in range(size):
        i = np.uintp(row)
        for k in range(count):
            value, own = columns[i, k], np.uintp(first + stride * k)
            for j in range(i + one, np.uintp(reach[i] + 1)):
                columns[j, k] -= lu[j, middle + i - j, own] * value
    for row in range(size - 1, -1, -1):
        i = np.uintp(row)
        for k in range(count):
            value, own = columns[i, k], np.uintp(first + stride * k)
            for j in range(i + one, np.uintp(reach[i] + 1)):
                value -= lu[i, middle + j - i, own] * columns[j, k]
            columns[i, k] = value * lu[i, middle, own]
