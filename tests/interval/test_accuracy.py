"""On an Interval the error against the continuous solution stays below tol."""

import math

import mpmath
import numpy as np
import pytest
from scipy import special
from toolkit import laplace

import subdiffusion as sd
from subdiffusion.exact import mittag_leffler

LINE = sd.Interval(-math.inf, math.inf)
HALF_LINE = sd.Interval(0, math.inf)
HELD = {"initial": 0.0, "left": sd.Dirichlet(1.0)}


def true_error(solution, exact, beyond=-math.inf):
    """Between the nodes, and from the earliest time that the solution answers for."""
    t = np.geomspace(solution.resolved_from or 1e-9 * solution.t[-1], solution.t[-1], 9)
    x = solution.x[:-1] + 0.41 * np.diff(solution.x)
    x = x[x > beyond]
    return np.abs(solution(t, x) - exact(t, x)).max()


def inverted(transform_at):
    return lambda t, x: laplace.invert(transform_at(x), t)


def from_point(x, symbol):
    return lambda s: symbol(s) / s * laplace.free_space(x, symbol)(s)


LINEAR = {
    "reservoir": ({"x": sd.Interval(0, 4), **HELD}, lambda x, f: laplace.reservoir(x, 4, f)),
    "sphere": ({"x": sd.Interval(0, 1), "initial": 1.0, "geometry": "sphere"}, laplace.sphere),
    "wire": (
        {"x": sd.Interval(1e-3, 1), **HELD, "right": sd.Reflecting(), "geometry": "cylinder"},
        lambda x, f: laplace.wire(x, 1e-3, f),
    ),
    "point": ({"x": LINE, "initial": sd.Point(0)}, from_point),
    "point source in a stream": (
        {"x": LINE, "initial": 0.0, "source": sd.Point(0), "drift": 2.0},
        lambda x, f: lambda s: laplace.free_space(x, f, drift=2)(s) / s,
    ),
    "box": (
        {"x": LINE, "initial": lambda x: 1.0 * ((x > 0.3) & (x < 1.1))},
        lambda x, f: laplace.box(x, 0.3, 1.1, f),
    ),
    "two layers": (
        {"x": HALF_LINE, **HELD, "diffusivity": lambda x: np.where(x < 0.37, 1, 0.01)},
        lambda x, f: laplace.two_layers(x, 0.37, 0.01, f),
    ),
}


@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize(("gamma", "tol"), [(0.05, 1e-10), (0.5, 1e-2), (0.8, 1e-5), (1, 1e-8)])
def test_linear_problems_obey_tol_and_know_their_error(name, gamma, tol):
    arguments, transform = LINEAR[name]
    solution = sd.solve(sd.Problem(gamma, **arguments), 1, sd.Collocation(tol))
    error = true_error(solution, inverted(lambda x: transform(x, lambda s: s**gamma)))
    assert error <= solution.error <= tol
    assert solution.error < 100 * error


@pytest.mark.parametrize("name", ["reservoir", "point"])
def test_a_sum_of_tempered_derivatives(name):
    arguments, transform = LINEAR[name]
    problem = sd.Problem(sd.Caputo(1) + 20 * sd.Caputo(0.3, tempering=0.5), **arguments)

    def symbol(s):
        return s + 20 * ((s + 0.5) ** 0.3 - 0.5**0.3)

    solution = sd.solve(problem, 10, sd.Collocation(1e-6))
    assert true_error(solution, inverted(lambda x: transform(x, symbol))) < 1e-6


def test_a_column_at_a_peclet_number_of_1000():
    def ogata_banks(t, x):
        t = t[:, None]
        behind, ahead = (x - 1000 * t) / (2 * np.sqrt(t)), (x + 1000 * t) / (2 * np.sqrt(t))
        return (special.erfc(behind) + np.exp(-(behind**2)) * special.erfcx(ahead)) / 2

    problem = sd.Problem(1, sd.Interval(0, 1), **HELD, drift=1000.0)
    assert true_error(sd.solve(problem, 5e-4, sd.Collocation(1e-7)), ogata_banks) < 1e-7


def test_a_harmonic_well_on_the_whole_line():
    def exact(t, x):
        return np.exp(-(x**2) / 2) * (1 + mittag_leffler(-(t**0.6), 0.6)[:, None] * x)

    problem = sd.Problem(0.6, LINE, lambda x: np.exp(-(x**2) / 2) * (1 + x), drift=lambda x: -x)
    solution = sd.solve(problem, 5, sd.Collocation(1e-8))
    assert solution.resolved_from == 0
    assert true_error(solution, exact) < 1e-8


def test_robin_and_neumann_ends():
    def transform(x):
        def at(s):
            q = s**0.35
            ends = np.array([[2 + q, (2 - q) * np.exp(-q)], [-q * np.exp(-q), q]])
            left, right = np.linalg.solve(ends, [0.5 / s, 1 / s])
            return left * np.exp(-q * x) + right * np.exp(q * (x - 1))

        return at

    problem = sd.Problem(
        0.7, sd.Interval(0, 1), 0.0, left=sd.Robin(2, 1, 0.5), right=sd.Neumann(1.0)
    )
    assert true_error(sd.solve(problem, 1, sd.Collocation(1e-7)), inverted(transform)) < 1e-7


def test_growth_from_a_seed_is_tightened_until_it_obeys():
    problem = sd.Problem(
        0.7, sd.Interval(0, np.pi), lambda x: 1e-5 * np.sin(x), reaction=lambda u, x, t: 2 * u
    )

    def exact(t, x):
        return 1e-5 * np.outer(mittag_leffler(t**0.7, 0.7), np.sin(x))

    assert true_error(sd.solve(problem, 12, sd.Collocation(3e-8)), exact) < 3e-8


def test_the_travelling_front_of_ablowitz_and_zeppetella():
    def front(t, x):
        return (1 + np.exp(x / math.sqrt(6) - 5 / 6 * np.asarray(t)[..., None])) ** -2

    problem = sd.Problem(1, LINE, lambda x: front(0, x), reaction=lambda u, x, t: u * (1 - u))
    assert true_error(sd.solve(problem, 10, sd.Collocation(1e-6)), front) < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_box_is_found_anywhere(seed):
    start = np.random.default_rng(seed).uniform(-0.1, 0.1)
    problem = sd.Problem(0.9, sd.Interval(-0.5, 0.5), lambda x: 1.0 * (abs(x - start) < 1e-3))
    exact = inverted(lambda x: laplace.box(x, start - 1e-3, start + 1e-3, lambda s: s**0.9))
    assert true_error(sd.solve(problem, 1e-4, sd.Collocation(1e-6)), exact) < 1e-6


def test_a_narrow_source_is_found():
    problem = sd.Problem(
        0.6,
        sd.Interval(0, 1),
        0.0,
        source=lambda x, t: np.exp(-(((x - 0.4137) / 5e-4) ** 2)) / (5e-4 * math.sqrt(math.pi)),
        left=sd.Reflecting(),
        right=sd.Reflecting(),
    )
    assert sd.solve(problem, 1).integral(1) == pytest.approx(1 / math.gamma(1.6), abs=1e-6)


def test_a_thin_membrane_is_found():
    layers = [(1 - 0.7021, 1), (0.7021 - 0.7001, 1e-3), (0.7001, 1)]

    def transform(s):
        u, flux, values = 0, 1, []
        for width, diffusivity in layers:
            q = mpmath.sqrt(s**0.5 / diffusivity)
            even, odd = mpmath.cosh(q * width), mpmath.sinh(q * width)
            u, flux = (
                u * even + flux * odd / (diffusivity * q),
                flux * even + u * diffusivity * q * odd,
            )
            values.append(u)
        return values[1] / values[2] / s

    problem = sd.Problem(
        0.5,
        sd.Interval(0, 1),
        **HELD,
        diffusivity=lambda x: np.where((x > 0.7001) & (x < 0.7021), 1e-3, 1),
    )
    exact = float(mpmath.invertlaplace(transform, 1))
    assert sd.solve(problem, 1, sd.Collocation(1e-9))(1, 0.7001) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("geometry", ["cylinder", "sphere"])
def test_a_point_at_the_centre_holds_outside_a_core(geometry):
    def transform(s):
        q = s**0.3
        if geometry == "cylinder":
            return q**2 / s * special.kv(0, q * x) / (2 * np.pi)
        return q**2 / s * np.exp(-q * x) / (4 * np.pi * x)

    t, x = np.array([0.01, 1]), np.geomspace(0.03, 10, 20)
    solution = sd.solve(sd.Problem(0.6, HALF_LINE, sd.Point(0), geometry=geometry), 1, t_eval=t)
    assert np.abs(solution(t, x) - laplace.invert(transform, t)).max() < 1e-6
    dimensions = 2 if geometry == "cylinder" else 3
    spread = solution.integral(t, weight=np.square)
    assert spread == pytest.approx(2 * dimensions * t**0.6 / math.gamma(1.6), rel=1e-6)
    with pytest.warns(UserWarning, match="infinite at the centre"):
        solution(1, 0)


def test_the_bound_holds_again_after_a_jump_that_was_not_declared():
    problem = sd.Problem(0.7, sd.Interval(0, 1), 0.0, left=sd.Dirichlet(lambda t: 1.0 * (t < 0.3)))
    solution, x = sd.solve(problem, 1), np.geomspace(1e-5, 1, 40)
    t, step = 0.3 + np.geomspace(2e-6, 0.7, 6), laplace.reservoir(x, 1, lambda s: s**0.7)
    exact = laplace.invert(step, t) - laplace.invert(step, t - 0.3)
    assert np.abs(solution(np.minimum(t, 1), x) - exact).max() < 1e-6
    with pytest.warns(UserWarning, match="after the jump at t = 0.3"):
        solution(0.3 + 1e-9, 0.5)


@pytest.mark.parametrize(("length", "diffusivity", "level"), [(1e-5, 1e-12, 1e-9), (1e6, 3, 1e20)])
def test_units_do_not_matter(length, diffusivity, level):
    t_end = (length**2 / diffusivity) ** (1 / 0.8)
    problem = sd.Problem(0.8, sd.Interval(0, length), level, diffusivity, geometry="sphere")
    solution = sd.solve(problem, t_end, sd.Collocation(1e-7 * level))

    def exact(t, x):
        return level * laplace.invert(laplace.sphere(x / length, lambda s: s**0.8), t / t_end)

    assert true_error(solution, exact) < 1e-7 * level
    assert solution.x.size < 200


def test_t_eval_sets_the_earliest_time():
    t, x = np.array([1e-12, 1e-4, 1]), np.geomspace(1e-7, 4, 50)
    solution = sd.solve(sd.Problem(0.9, sd.Interval(0, 4), **HELD), 1, t_eval=t)
    assert solution.resolved_from == 1e-12
    exact = laplace.invert(laplace.reservoir(x, 4, lambda s: s**0.9), t)
    assert np.abs(solution(t, x) - exact).max() < 1e-6
