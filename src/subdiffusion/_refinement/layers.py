"""Where the data make thin layers, and meshes graded toward them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from subdiffusion._arrays import Array
from subdiffusion._model.domain import Point
from subdiffusion._model.problem import Problem, extent, is_immobile
from subdiffusion._refinement.data import Data
from subdiffusion._space.ends import condition_of
from subdiffusion._space.partition import Mesh

# Elements grow by up to this factor away from a layer, and the first spans this many of its widths.
GRADING = 3.0
_FIRST_SPAN = 2.5
# Slopes are taken over this share of an element, which gives them to about 1e-9.
_STRIDE = 1e-5
_ONE_SIDED = np.array([-1.5, 2.0, -0.5])
# A kink that bends u by less than this share of its size across an element is taken for smooth.
_SLIGHT_KINK = 1e-6


class Layer(NamedTuple):
    """A place, and K and |v| there. A layer that `starts_sharp` has no width at first."""

    x: float
    diffusivity: float
    speed: float
    starts_sharp: bool

    def width(self, scale: float) -> float:
        """At the time when the derivative has that `scale`."""
        by_time = math.sqrt(self.diffusivity / scale) if self.starts_sharp else math.inf
        return min(by_time, 2 * self.diffusivity / self.speed if self.speed else math.inf)


def find_layers(
    data: Data, mesh: Mesh, rough: list[float], tol: float, size: float, has_jumps: bool
) -> list[Layer]:
    """`rough` are the places where the initial data are not smooth."""
    return [
        layer
        for species in data.species
        for layer in _layers_of(data, species, mesh, rough, tol, size, has_jumps)
    ]


def growth_for(degree: int, order: float) -> float:
    """A spreading layer keeps its shape, so one factor suits it at all times. Fitted to runs."""
    return min(1 + (12 - 3.5 * order) / degree, GRADING)


def graded(mesh: Mesh, x: float, width: float, growth: float) -> Mesh:
    """Add edges at growing distances from x, wherever the elements are wider than those."""
    edges, first = mesh.edges, _FIRST_SPAN * width
    if not 0 < first < edges[-1] - edges[0]:
        return mesh
    count = math.ceil(math.log((edges[-1] - edges[0]) / first, growth))
    distances = np.tile(first * growth ** np.arange(count), 2)
    new = x + distances * np.repeat([-1, 1], count)
    after = np.clip(edges.searchsorted(new), 1, edges.size - 1)
    room = np.minimum(new - edges[after - 1], edges[after] - new)
    return mesh.with_edges(new[room > distances * (1 - 1 / growth) / 3])


def _layers_of(
    data: Data,
    species: Problem,
    mesh: Mesh,
    rough: list[float],
    tol: float,
    size: float,
    has_jumps: bool,
) -> Iterator[Layer]:
    # Each break has a side in the element before it and one in the element after it.
    breaks = np.flatnonzero(mesh.is_break)
    elements = np.column_stack([np.maximum(breaks - 1, 0), np.minimum(breaks, mesh.edges.size - 2)])
    is_after = breaks[:, None] == elements
    starts, ends = mesh.inner_ends()
    x = np.where(is_after, starts[elements], ends[elements])
    widths = np.diff(mesh.edges)[elements]
    strides = np.where(is_after, _STRIDE, -_STRIDE) * widths
    near = data.initial(species, (x[..., None] + strides[..., None] * np.arange(3)).ravel())
    u, slopes = near[::3].reshape(x.shape), near.reshape(*x.shape, 3) @ _ONE_SIDED / strides
    diffusivities = data.diffusivity(species, x.ravel(), size).reshape(x.shape)
    drifts = data.drift(species, x.ravel()).reshape(x.shape)
    fluxes = drifts * u - diffusivities * slopes
    points = [each.x for each in (species.initial, species.source) if isinstance(each, Point)]

    for k, place in enumerate(mesh.edges[breaks].tolist()):
        width, diffusivity = widths[k].min(), float(diffusivities[k].min())
        speed = float(np.abs(drifts[k]).max())
        jump, kink = abs(u[k, 1] - u[k, 0]), abs(fluxes[k, 1] - fluxes[k, 0]) / (diffusivity or 1)
        if k in (0, breaks.size - 1):
            side, outward = ("right", 1) if k else ("left", -1)
            if math.isinf(extent(species)[k > 0]) or is_immobile(species):
                continue
            speed *= outward * drifts[k, 0] > 0
            jump, kink = _mismatch(data, species, side, u[k, 0], outward * slopes[k, 0], has_jumps)
            if condition_of(getattr(species, side)) is None:
                kink = abs(fluxes[k, 0]) / (diffusivity or 1)
        is_marked = any(abs(place - each) < 1e-3 * width for each in points + rough)
        is_sharp = is_marked or jump > tol / 10 or kink * width > max(_SLIGHT_KINK * size, tol)
        yield Layer(place, diffusivity, speed, bool(is_sharp))


def _mismatch(
    data: Data, species: Problem, side: str, u: float, slope: float, has_jumps: bool
) -> tuple[float, float]:
    """By how much the initial data miss an end's condition: in value, and in slope."""
    end = condition_of(getattr(species, side))
    if end is None:
        return 0.0, 0.0
    if has_jumps and callable(end.value):
        return math.inf, 0.0
    value: Array = data.boundary_value(species, side, np.array([1e-300]))
    missed = abs(end.a * u + end.b * slope - value[0]) if np.isfinite(value[0]) else math.inf
    return (0.0, missed / abs(end.b)) if end.b else (missed / abs(end.a), 0.0)
