"""Linear problems solved in the Laplace domain, as references that share nothing with the solver."""

import numpy as np
from scipy import special


def invert(transform, times, nodes=28):
    """Talbot's method on Weideman's contour, good to about 1e-13. A row for each time.

    `transform` takes one complex s.
    """
    theta = (np.arange(nodes // 2) + 0.5) * 2 * np.pi / nodes
    z = nodes * (0.5017 * theta / np.tan(0.6407 * theta) - 0.6122 + 0.2645j * theta)
    cotangent = 1 / np.tan(0.6407 * theta)
    dz = nodes * (0.5017 * (cotangent - 0.6407 * theta * (1 + cotangent**2)) + 0.2645j)
    weights = 2 / nodes * np.exp(z) * dz
    return np.array(
        [sum(w * transform(s / t) for w, s in zip(weights, z, strict=True)).imag / t for t in times]
    )


def reservoir(x, length, symbol):
    """Held at 1 at x = 0 and at 0 at `length`, from u = 0, with K = 1."""

    def transform(s):
        q = np.sqrt(symbol(s))
        return np.exp(-q * x) * np.expm1(-2 * q * (length - x)) / np.expm1(-2 * q * length) / s

    return transform


def sphere(x, symbol):
    """Of radius 1, from u = 1 into a perfect sink. x must be above 0."""
    return lambda s: 1 / s - reservoir(1 - x, 1, symbol)(s) / x


def wire(x, radius, symbol):
    """Held at 1 at `radius`, reflecting at 1, from u = 0."""

    def transform(s):
        q = np.sqrt(symbol(s))

        def shape(r):
            ratio = special.kve(1, q) / special.ive(1, q)
            reflected = ratio * special.ive(0, q * r) * np.exp((r - 1) * q.real - q * (1 - radius))
            return special.kve(0, q * r) * np.exp(-q * (r - radius)) + reflected

        return shape(x) / shape(radius) / s

    return transform


def free_space(x, symbol, diffusivity=1.0, drift=0.0):
    """The response to a unit impulse of source at x = 0, on the whole line."""

    def transform(s):
        root = np.sqrt(drift**2 + 4 * diffusivity * symbol(s))
        return np.exp((drift * x - root * np.abs(x)) / (2 * diffusivity)) / root

    return transform


def box(x, start, end, symbol):
    """From u = 1 between `start` and `end` on the whole line, with K = 1."""

    def transform(s):
        q = np.sqrt(symbol(s))
        edges = [np.sign(x - edge) * -np.expm1(-q * np.abs(x - edge)) for edge in (start, end)]
        return (edges[0] - edges[1]) / (2 * s)

    return transform


def two_layers(x, interface, diffusivity, symbol):
    """Held at 1 at x = 0, with K = 1 up to `interface` and `diffusivity` from there to infinity."""

    def transform(s):
        q, root = np.sqrt(symbol(s)), np.sqrt(diffusivity)
        echo, near = (1 - root) / (1 + root), np.minimum(x, interface)
        first = np.exp(-q * near) + echo * np.exp(-q * (2 * interface - near))
        return first * np.exp(-q / root * (x - near)) / (1 + echo * np.exp(-2 * q * interface)) / s

    return transform


def column(x, peclet, symbol):
    """Of length 1 and K = 1, held at 1 at the inlet and at 0 at the outlet, from u = 0."""

    def transform(s):
        root = np.sqrt(peclet**2 + 4 * symbol(s))
        return np.exp((peclet - root) * x / 2) * np.expm1(-root * (1 - x)) / np.expm1(-root) / s

    return transform
