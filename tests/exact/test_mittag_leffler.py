import itertools
import math

import mpmath
import numpy as np
import pymittagleffler
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit
from scipy.special import erfcx

from subdiffusion.exact import _mittag_leffler_floats as floats
from subdiffusion.exact import mittag_leffler

RTOL = 1e-12
ALPHAS = [0.001, 0.02, 0.25, 0.5, 0.9, 0.999, 1 - 1e-9, 1 - 1e-16, 1.0]


def by_series(z, alpha, beta):
    """The defining series, with digits to spare for its cancellation."""
    peak = abs(z) ** (1 / alpha)
    with mpmath.workdps(50 + int(peak)):
        total = mpmath.mpf(0)
        for k in itertools.count():
            term = mpmath.mpmathify(z) ** k * mpmath.rgamma(mpmath.mpf(alpha) * k + beta)
            total += term
            if alpha * k > peak and abs(term) < 1e-25 * abs(total):
                break
        return complex(total)


def by_talbot(z, alpha, beta):
    """mpmath's own Laplace inversion, for z ≤ 0."""
    with mpmath.workdps(40 + int(beta + math.log10(1 - z))):
        alpha = mpmath.mpf(alpha)
        return float(mpmath.invertlaplace(lambda s: s ** (alpha - beta) / (s**alpha - z), 1))


@pytest.mark.parametrize("alpha", ALPHAS[:-1])
def test_negative_axis_against_laplace_inversion(alpha):
    z = [-0.999, -1.0, -7.0, -45.0, -1e8]
    for beta in [1, max(alpha, 0.01), 2 + alpha]:
        expected = [by_talbot(point, alpha, beta) for point in z]
        assert_allclose(mittag_leffler(z, alpha, beta), expected, rtol=RTOL)


@pytest.mark.parametrize("beta", [0.01, 0.5, 1, 2, 21, 100])
@pytest.mark.parametrize("alpha", [0.3, 0.75, 1.0])
def test_both_signs_against_the_series(alpha, beta):
    poles = np.array([1e-9, 0.0099 * beta, 0.0101 * beta, 0.5, max(beta, 3), 30])
    z = np.concatenate([-(poles**alpha), [0], poles**alpha])
    expected = [by_series(point, alpha, beta) for point in z]
    assert_allclose(mittag_leffler(z, alpha, beta), expected, rtol=RTOL)


def test_small_alpha_around_one_against_the_series():
    z = [-1.03, -1.0, 0.97, 1.0, 1.03]
    assert_allclose(mittag_leffler(z, 0.02), [by_series(p, 0.02, 1) for p in z], rtol=RTOL)


def test_one_half_is_erfcx_from_the_largest_float_to_overflow():
    z = np.concatenate([-np.geomspace(1e-300, 1e300, 601), np.arange(-400, 213) / 8])
    assert_allclose(mittag_leffler(z, 0.5), erfcx(-z), rtol=RTOL)


def test_alpha_one_is_elementary():
    z = np.concatenate([-np.geomspace(1e-9, 1e300, 300), np.geomspace(1e-9, 709, 100)])
    assert_allclose(mittag_leffler(z, 1), np.exp(z), rtol=RTOL)
    assert_allclose(mittag_leffler(z, 1, 2), np.expm1(z) / z, rtol=RTOL)


@pytest.mark.parametrize(("alpha", "beta", "pole"), [(0.001, 1, 700), (0.02, 100, 1400)])
def test_growth_just_before_overflow(alpha, beta, pole):
    z = pole**alpha
    with mpmath.workdps(30):
        s = z ** (1 / mpmath.mpf(alpha))
        expected = float(s ** (1 - beta) * mpmath.exp(s) / alpha)
    assert_allclose(mittag_leffler(z, alpha, beta), expected, rtol=RTOL)


@pytest.mark.parametrize("beta", [1 - 1e-16, 1 + 3e-16])
def test_a_faint_tail_overtakes_the_exponential(beta):
    z = [-20.0, -40.0, -60.0, -1e8]
    assert_allclose(mittag_leffler(z, 1, beta), [by_talbot(p, 1, beta) for p in z], rtol=RTOL)


@pytest.mark.parametrize("excess", [-9e-3, -1e-5, -1e-16, 3e-16, 1.5e-8, 9e-3])
def test_orders_next_to_one_are_accurate_without_mpmath(excess, monkeypatch):
    z = -np.geomspace(1e-3, 1e12, 40)
    expected = mittag_leffler(z, 1 + excess, digits=20).astype(float)
    monkeypatch.setattr("subdiffusion.exact._mittag_leffler_floats.by_contour", None)
    assert mittag_leffler(z, 1 + excess) == pytest.approx(expected, rel=1e-12, abs=0)


def test_vanishing_leading_term_far_out():
    z = -np.geomspace(1e20, 1e150, 14)
    assert_allclose(mittag_leffler(z, 0.3, 0.3), -(z**-2) / math.gamma(-0.3), rtol=RTOL)


def test_relative_accuracy_holds_at_the_float_nearest_a_zero():
    with mpmath.workdps(30):
        zero = float(mpmath.findroot(lambda z: mpmath.hyp1f1(1, 0.5, z), -0.85))
    assert abs(by_series(zero, 1, 0.5)) < 1e-15
    assert_allclose(mittag_leffler(zero, 1, 0.5), by_series(zero, 1, 0.5), rtol=RTOL)


def test_random_parameters_against_pymittagleffler():
    rng = np.random.default_rng(1)
    for alpha, beta in rng.uniform([0.05, 1], [0.95, 3], (15, 2)):
        z = -(10 ** rng.uniform(-3, 2, 20))
        expected = pymittagleffler.mittag_leffler(z, alpha, beta).real
        assert_allclose(mittag_leffler(z, alpha, beta), expected, rtol=1e-10)


def test_random_parameters_obey_the_recurrence_in_beta():
    rng = np.random.default_rng(2)
    for alpha, beta in 10 ** rng.uniform([-3, -2], [0, 1.3], (15, 2)):
        z = np.concatenate([-(10 ** rng.uniform(-3, 8, 30)), rng.uniform(0, 50, 10) ** alpha])
        shifted = z * mittag_leffler(z, alpha, alpha + beta)
        residual = mittag_leffler(z, alpha, beta) - shifted - 1 / math.gamma(beta)
        assert np.all(np.abs(residual) < RTOL * (np.abs(shifted) + 1 / math.gamma(beta)))


@pytest.mark.parametrize("alpha", ALPHAS)
def test_relaxation_falls_from_one_to_zero(alpha):
    z = np.concatenate([[0], -np.geomspace(1e-6, 1e12, 100), [-np.finfo(float).max, -np.inf]])
    values = mittag_leffler(z, alpha)
    assert (values[0], values[-1]) == (1, 0)
    assert np.all(np.diff(values) <= 0)


def test_random_orders_and_complex_arguments_against_the_series():
    rng = np.random.default_rng(3)
    for alpha, beta in 10 ** rng.uniform([-0.5, -2], [1, 2], (12, 2)):
        sizes = (10 ** rng.uniform(-2, 1.5, 3)) ** alpha
        z = sizes * np.exp(1j * rng.uniform(-np.pi, np.pi, 3))
        for points in [z, np.array([-sizes[0], sizes[1]])]:
            expected = [by_series(point, alpha, beta) for point in points]
            assert_allclose(mittag_leffler(points, alpha, beta), expected, rtol=RTOL)


def test_orders_above_one_against_pymittagleffler():
    rng = np.random.default_rng(4)
    for alpha in rng.uniform(1, 4, 10):
        z = rng.normal(0, 10, 20) + 1j * rng.normal(0, 10, 20)
        expected = pymittagleffler.mittag_leffler(z, alpha, 1.0)
        assert_allclose(mittag_leffler(z, alpha), expected, rtol=1e-10)


def test_alpha_two_is_the_cosine_even_at_its_zeros_and_far_out():
    z = -np.concatenate([(np.arange(1, 30) * np.pi / 2) ** 2, np.geomspace(1e3, 1e300, 12)])
    with mpmath.workdps(200):
        expected = [float(mpmath.cos(mpmath.sqrt(-point))) for point in z]
    assert_allclose(mittag_leffler(z, 2), expected, rtol=RTOL)


def test_one_half_is_the_faddeeva_function():
    z = np.outer(np.geomspace(1e-3, 20, 20), np.exp(2j * np.pi * np.arange(24) / 24))
    assert_allclose(mittag_leffler(z, 0.5), erfcx(-z), rtol=RTOL)
    assert type(mittag_leffler(1 + 0j, 0.5)) is complex


def test_a_machine_without_long_doubles_is_as_accurate(monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)
    monkeypatch.setattr(floats, "_WIDEST_EPS", np.finfo(float).eps)
    monkeypatch.setattr(floats, "_TYPES", (np.complex128,))
    z = [-30.0, -3.0, 0.1, 30.0]
    for alpha, beta in [(0.9991, 1), (1.51, 1), (0.71, 99)]:
        expected = [by_series(point, alpha, beta) for point in z]
        assert_allclose(mittag_leffler(z, alpha, beta), expected, rtol=RTOL)


@pytest.mark.parametrize("alpha", [0.6, 0.98, 1.4])
def test_a_plain_curve_fit_may_cross_alpha_one(alpha):
    def model(t, c, k, alpha):
        return c * mittag_leffler(-k * t**alpha, alpha)

    t = np.linspace(0, 10, 40)
    data = 2 * pymittagleffler.mittag_leffler(-0.7 * t**alpha, alpha, 1.0).real
    assert_allclose(curve_fit(model, t, data, [1, 0.5, 0.8])[0], [2, 0.7, alpha], rtol=1e-6)
