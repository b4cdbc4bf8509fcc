"""Sums of derivatives and tempering, against Laplace inversion."""

import numpy as np
import pytest
from problems import WALLS, every_method, methods, orders, sine
from toolkit import laplace
from toolkit.meshes import graded_mesh

import subdiffusion as sd

NODES = np.linspace(0, np.pi, 9)
RATE = (2 * np.sin(NODES[1] / 2) / NODES[1]) ** 2
# Terms as (order, tempering, weight).
STREAM = [(1, 0, 1), (0.3, 0, 2)]
MIXED = [(0.8, 5, 1), (0.3, 0, 0.5)]
DISTRIBUTED = [
    ((x + 1) / 2, 0, w / 2) for x, w in np.transpose(np.polynomial.legendre.leggauss(30))
]
DERIVATIVES = {
    "stream": STREAM,
    "mixed": MIXED,
    "tempered": [(0.5, 1, 1)],
    "strongly tempered": [(0.2, 1e6, 1e3)],
    "weighted": [(0.6, 0, 7)],
    "weighted and local": [(1, 0, 7)],
    "distributed": DISTRIBUTED,
}
every_derivative = pytest.mark.parametrize("terms", DERIVATIVES.values(), ids=DERIVATIVES)


def caputo(terms):
    return sum(weight * sd.Caputo(order, tempering) for order, tempering, weight in terms)


def symbol(terms):
    def term(s, order, tempering):
        if abs(s) > 1e-3 * tempering:
            return (s + tempering) ** order - tempering**order
        factors = (order - np.arange(6)) / np.arange(1, 7) * (s / tempering)  # No cancellation.
        return tempering**order * factors.cumprod().sum()

    return lambda s: sum(weight * term(s, *rest) for *rest, weight in terms)


def decay(terms, times, rate=RATE):
    """y, where ∂y = −rate·y and y(0) = 1."""
    of = symbol(terms)
    return laplace.invert(lambda s: of(s) / s / (of(s) + rate), times)


def error_over_tol(terms, t_end, tol):
    times = t_end * np.append(np.geomspace(1e-14, 0.1, 40), np.linspace(0.2, 1, 9))
    solution = sd.solve(sine(gamma=caputo(terms), x=NODES), t_end, sd.Collocation(tol))
    return np.abs(solution(times)[:, 4] - decay(terms, times)).max() / tol


@every_derivative
@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-10])
def test_the_error_obeys_the_tolerance(terms, tol):
    assert error_over_tol(terms, 100, tol) <= 1


@pytest.mark.parametrize("weight", [1e-6, 1e-3, 1, 1e3, 1e6])
@pytest.mark.parametrize(("high", "low"), [(1, 0.3), (0.9, 0.1), (0.5, 0.45)])
def test_weights_over_twelve_decades_and_across_the_crossover(high, low, weight):
    crossover = np.clip(weight ** (-1 / (high - low)), 1e-12, 1e12)
    # Scaled so that u decays at about the time when the low order takes over.
    terms = [(high, 0, crossover**high), (low, 0, weight * crossover**high)]
    assert error_over_tol(terms, 1e3 * crossover, 1e-8) <= 1
    assert error_over_tol([(high, 0, 1), (low, 0, weight)], 1e4, 1e-8) <= 1


@pytest.mark.parametrize("seed", range(20))
def test_random_sums(seed):
    rng = np.random.default_rng(seed)
    terms = [
        (rng.uniform(0.05, 1), rng.integers(2) * 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-3, 3))
        for _ in range(1 + seed % 3)
    ]
    assert error_over_tol(terms, 10 ** rng.uniform(-3, 5), 10 ** rng.uniform(-10, -2)) <= 1


@every_derivative
def test_an_undeclared_jump_restarts_the_series(terms):
    problem = sine(gamma=caputo(terms), x=NODES, initial=0, source=lambda x, t: np.sin(x) * (t > 1))
    times = 1 + np.geomspace(1e-10, 9, 30)
    rise = (1 - decay(terms, times - 1)) / RATE
    assert np.abs(sd.solve(problem, 10)(times)[:, 4] - rise).max() <= 1e-6


def every_space(gamma):
    """The same decay on each kind of space, and how to read it off."""
    plain = sine(gamma=gamma, x=NODES)
    yield plain, lambda u: u[:, 4]
    yield sine(gamma=gamma, x=NODES, diffusivity=lambda u, x, t: 1.0), lambda u: u[:, 4]
    yield sd.Coupled({"a": plain, "b": plain}, lambda u, x, t: {}), lambda u: u[:, 1, 4]
    yield sd.System(gamma, [[-RATE]], 1.0), lambda u: u[:, 0]
    yield sd.System(gamma, None, [1.0], reaction=lambda u, t: -RATE * u), lambda u: u[:, 0]


@every_method
def test_every_method_on_every_space(name):
    times, method = np.linspace(0.5, 2, 4), methods(2, tol=1e-4, steps=100)[name]
    for problem, read in every_space(caputo(MIXED)):
        error = np.abs(read(sd.solve(problem, 2, method)(times)) - decay(MIXED, times)).max()
        assert error <= (1e-6 if name == "collocation" else 1e-2)


@pytest.mark.parametrize("terms", [STREAM, MIXED])
def test_a_point_with_drift_on_the_whole_line(terms):
    problem = sd.Problem(caputo(terms), sd.Interval(-np.inf, np.inf), sd.Point(0), 0.3, drift=1.0)
    times, x, of = np.array([0.3, 1, 4]), np.linspace(-1, 3, 9), symbol(terms)
    solution = sd.solve(problem, 4, sd.Collocation(1e-6), t_eval=times)
    response = laplace.free_space(x, of, 0.3, 1.0)
    exact = laplace.invert(lambda s: of(s) / s * response(s), times)
    assert np.abs(solution(times, x) - exact).max() <= 1e-6


@pytest.mark.parametrize("memory", ["direct", "exponential"])
@pytest.mark.parametrize(("terms", "order"), [(STREAM, 1), ([(0.5, 1, 1)], 1.5), (MIXED, 1.2)])
def test_l1_converges_at_two_minus_the_highest_order(terms, order, memory):
    problem, exact = sine(gamma=caputo(terms), x=NODES), decay(terms, [1.0])[0]
    meshes = [sd.GivenMesh(graded_mesh(1, n, 3), memory=memory) for n in (400, 800, 1600)]
    errors = [abs(sd.solve(problem, 1, mesh).u[-1, 4] - exact) for mesh in meshes]
    assert orders(errors) == pytest.approx(order, abs=0.08)


@every_method
def test_one_term_is_the_plain_number(name):
    plain, term = (sd.solve(sine(gamma=g), 1, methods(1)[name]) for g in (0.4, sd.Caputo(0.4)))
    assert np.array_equal(plain.u, term.u)


def test_thirty_terms_share_their_exponentials():
    two, thirty = (
        sd.solve(sine(gamma=caputo(terms)), 10).stats
        for terms in ([(0.9, 0, 0.5), (0.1, 0, 0.5)], DISTRIBUTED)
    )
    assert thirty.work < 3 * two.work


def test_a_nonlinear_equation_with_a_made_up_source():
    def rate(u, x, t):
        return -RATE * u - u**3 + decay(STREAM, [max(t, 1e-30)])[0] ** 3

    times = np.geomspace(1e-6, 5, 20)
    solution = sd.solve(sd.Problem(caputo(STREAM), [0, 1, 2], 1.0, reaction=rate, **WALLS), 5)
    assert np.abs(solution(times)[:, 0] - decay(STREAM, times)).max() <= 1e-6


@pytest.mark.parametrize("seconds", [1e-9, 86400, 1e9])
def test_units_do_not_matter(seconds):
    scaled = [(order, rate / seconds, weight * seconds**order) for order, rate, weight in MIXED]
    plain = sd.solve(sine(gamma=caputo(MIXED)), 10)
    other = sd.solve(sine(gamma=caputo(scaled)), 10 * seconds)
    assert other.t / seconds == pytest.approx(plain.t, rel=1e-2)
    assert other.u[-1] == pytest.approx(plain.u[-1], abs=1e-8)
