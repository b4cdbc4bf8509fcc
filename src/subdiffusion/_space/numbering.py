"""Where each species' value at each node stands in the vector of unknowns."""

from functools import cached_property

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._space.grid import Grid, Indices, sum_by


class Numbering:
    """Node by node, which keeps the matrix banded.

    A mobile species is continuous, so it has one unknown for a pair of twin nodes. An immobile
    one has two. It comes first at each node, where eliminating it fills nothing in.

    Attributes:
        unknowns: a row for each species, and a column for each node.
        x, volumes: the position and the volume of each unknown.
        reach: the last unknown that each is coupled with during elimination.
        last_of_nodes: the last unknown of each node.
    """

    def __init__(self, grid: Grid, is_mobile: list[bool]) -> None:
        count, size = len(is_mobile), grid.x.size
        order = np.argsort(is_mobile, kind="stable")
        is_new = np.ones((size, count), bool)
        is_new[grid.twins, count - sum(is_mobile) :] = False
        numbers = is_new.cumsum().reshape(size, count) - 1
        nodes, columns = np.nonzero(~is_new)
        numbers[nodes, columns] = numbers[nodes - 1, columns]
        self.unknowns: Indices = np.ascontiguousarray(numbers.T[order.argsort()])
        self.last_of_nodes = np.maximum.accumulate(numbers.max(axis=1))

        # Positions in an array of shape (species, nodes), flattened.
        self._first = (order * size + np.arange(size)[:, None])[is_new]
        self._second = order[columns] * size + nodes
        self._shared = numbers[nodes, columns]
        self._node_volumes = grid.volumes
        self.x = grid.x[self._first % size]
        self.volumes = sum_by(numbers, grid.volumes.repeat(count))
        self._second_shares = grid.volumes[nodes] / self.volumes[self._shared]

        reach = np.zeros(self.x.size, np.intp)
        reach[numbers] = self.last_of_nodes[:, None]
        for row in self.unknowns[is_mobile]:
            firsts = row[grid.links[:, 0]]
            reach[firsts] = np.maximum(reach[firsts], row[grid.links[:, -1]])
        self.reach = np.maximum.accumulate(reach)
        self._half = int((self.reach - np.arange(reach.size)).max())

    def spread(self, rows: Array) -> Array:
        """From unknowns to values for each species and node."""
        return rows.take(self.unknowns, axis=-1)

    def lump(self, values: Array) -> Array:
        """The reverse, for several rows. Twins that share an unknown are averaged by volume."""
        flat = values.reshape(len(values), -1)
        rows = flat.take(self._first, axis=1)
        if self._shared.size:
            first = rows[:, self._shared]
            rows[:, self._shared] = first + self._second_shares * (flat[:, self._second] - first)
        return rows

    def empty_band(self) -> Array:
        return np.zeros((self.x.size, 2 * self._half + 1))

    def assemble(self, slopes: Array) -> tuple[Array | None, Array]:
        """The band of what reactions with these slopes gain, and the sums of its columns.

        The band is None for one species, as it would be a diagonal, which the sums imply.
        """
        sums = sum_by(self.unknowns, slopes.sum(axis=1) * self._node_volumes)
        if len(slopes) == 1:
            return None, sums
        shape = self.x.size, 2 * self._half + 1
        amounts = slopes * self._node_volumes
        return sum_by(self._in_band, amounts, shape[0] * shape[1]).reshape(shape), sums

    @cached_property
    def _in_band(self) -> Indices:
        rows, columns = self.unknowns[None], self.unknowns[:, None]
        return (rows * (2 * self._half + 1) + self._half + columns - rows).ravel()
