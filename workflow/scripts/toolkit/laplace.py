"""Linear problems solved in the Laplace domain: references that share nothing with the solver."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import special

# Functions of one complex s. A symbol is what the derivative becomes: s^γ for a single term.
Symbol = Callable[[complex], complex]
Transform = Callable[[complex], Any]


def contour(nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The upper half of Weideman's Talbot contour for t = 1: its points z and their weights w.

    The inverse of F at time t is the imaginary part of Σ w exp(zt) F(z).
    """
    theta = (np.arange(nodes // 2) + 0.5) * 2 * np.pi / nodes
    z = nodes * (0.5017 * theta / np.tan(0.6407 * theta) - 0.6122 + 0.2645j * theta)
    cotangent = 1 / np.tan(0.6407 * theta)
    return z, 2 * (0.5017 * (cotangent - 0.6407 * theta * (1 + cotangent**2)) + 0.2645j)


def invert(transform: Transform, times: Iterable[float], nodes: int = 28) -> np.ndarray:
    """Talbot's method, with a row for each time. It is good to about 1e-13, except where the
    transform grows to the left, as it does at a high Péclet number."""
    z, weights = contour(nodes)
    terms = list(zip(weights * np.exp(z), z, strict=True))
    return np.array([sum(w * transform(s / t) for w, s in terms).imag / t for t in times])


def reservoir(x: Any, length: float, symbol: Symbol) -> Transform:
    """Held at 1 at x = 0 and at 0 at `length`, from u = 0, with K = 1."""

    def transform(s: complex) -> Any:
        q = np.sqrt(symbol(s))
        return np.exp(-q * x) * np.expm1(-2 * q * (length - x)) / np.expm1(-2 * q * length) / s

    return transform


def sphere(x: Any, symbol: Symbol) -> Transform:
    """Of radius 1, from u = 1 into a perfect sink. x must be above 0."""
    return lambda s: 1 / s - reservoir(1 - x, 1, symbol)(s) / x


def wire(x: Any, radius: float, symbol: Symbol) -> Transform:
    """Held at 1 at `radius`, reflecting at 1, from u = 0."""

    def transform(s: complex) -> Any:
        q = np.sqrt(symbol(s))

        def shape(r: Any) -> Any:
            ratio = special.kve(1, q) / special.ive(1, q)
            reflected = ratio * special.ive(0, q * r) * np.exp((r - 1) * q.real - q * (1 - radius))
            return special.kve(0, q * r) * np.exp(-q * (r - radius)) + reflected

        return shape(x) / shape(radius) / s

    return transform


def free_space(x: Any, symbol: Symbol, diffusivity: float = 1.0, drift: float = 0.0) -> Transform:
    """The response to a unit impulse of source at x = 0, on the whole line."""

    def transform(s: complex) -> Any:
        root = np.sqrt(drift**2 + 4 * diffusivity * symbol(s))
        return np.exp((drift * x - root * np.abs(x)) / (2 * diffusivity)) / root

    return transform


def box(x: Any, start: float, end: float, symbol: Symbol) -> Transform:
    """From u = 1 between `start` and `end` on the whole line, with K = 1."""

    def transform(s: complex) -> Any:
        q = np.sqrt(symbol(s))
        edges = [np.sign(x - edge) * -np.expm1(-q * np.abs(x - edge)) for edge in (start, end)]
        return (edges[0] - edges[1]) / (2 * s)

    return transform


def two_layers(x: Any, interface: float, diffusivity: float, symbol: Symbol) -> Transform:
    """Held at 1 at x = 0, with K = 1 up to `interface` and `diffusivity` from there to infinity."""

    def transform(s: complex) -> Any:
        q, root = np.sqrt(symbol(s)), np.sqrt(diffusivity)
        echo, near = (1 - root) / (1 + root), np.minimum(x, interface)
        first = np.exp(-q * near) + echo * np.exp(-q * (2 * interface - near))
        return first * np.exp(-q / root * (x - near)) / (1 + echo * np.exp(-2 * q * interface)) / s

    return transform


def column(x: Any, peclet: float, symbol: Symbol) -> Transform:
    """Of length 1 and K = 1, held at 1 at the inlet and at 0 at the outlet, from u = 0."""

    def transform(s: complex) -> Any:
        root = np.sqrt(peclet**2 + 4 * symbol(s))
        return np.exp((peclet - root) * x / 2) * np.expm1(-root * (1 - x)) / np.expm1(-root) / s

    return transform
