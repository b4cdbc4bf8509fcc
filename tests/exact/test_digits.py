"""The functions with `digits=`, against mpmath's own closed forms and Laplace inversion."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from subdiffusion.exact import fox_h, mittag_leffler, reservoir, steep_source, testbed

DIGITS = 30
mp = mpmath.MPContext()
mp.dps = 80


def assert_digits(value, expected, digits=DIGITS):
    assert abs(mp.convert(value) - expected) <= abs(expected) * mp.mpf(10) ** -digits


def inverted(transform):
    with mpmath.workdps(45):
        return mp.convert(mpmath.invertlaplace(transform, 1))


@pytest.mark.parametrize("z", [0, 1e-40, -0.3, 2, -9, -40, 40, -1e9, 3 + 4j, 30j, 50 + 49j, -1e5j])
def test_mittag_leffler_in_closed_form(z):
    w = mp.convert(z)
    assert_digits(mittag_leffler(z, 0.5, digits=DIGITS), mp.exp(w * w) * mp.erfc(-w))
    assert_digits(mittag_leffler(z, 1, digits=DIGITS), mp.exp(w))
    assert_digits(mittag_leffler(z, 2, digits=DIGITS), mp.cosh(mp.sqrt(w)))
    assert_digits(mittag_leffler(z, 1, 0.25, digits=DIGITS), mp.hyp1f1(1, 0.25, w) / mp.gamma(0.25))


@pytest.mark.parametrize("z", [0, 1e-30, 2.5, 20, 30, 600, 1e12])
def test_fox_h_in_closed_form(z):
    assert_digits(fox_h(z, 1, digits=DIGITS), mp.erfc(mp.mpf(z) / 2))


@pytest.mark.parametrize(("gamma", "z"), [(0.001, 170), (0.25, 135), (0.7, 55)])
def test_fox_h_just_beyond_the_affordable_series(gamma, z):
    with mp.workdps(200):
        terms = (
            mp.mpf(-z) ** k / mp.factorial(k) * mp.rgamma(1 - k * mp.mpf(gamma) / 2)
            for k in range(1150)
        )
        expected = mp.fsum(terms)
    assert_digits(fox_h(z, gamma, digits=DIGITS), expected)


def test_many_digits_from_arguments_that_no_float_holds():
    with mp.workdps(220):
        third = mp.mpf(1) / 3
        assert_digits(mittag_leffler(-third, 2, digits=200), mp.cos(mp.sqrt(third)), 200)
        expected = 1 - 3 * mp.quad(
            mp.airyai, [0, mp.cbrt(third)], method="gauss-legendre", maxdegree=4
        )
    assert_digits(fox_h(1, Fraction(2, 3), digits=50), expected, 50)
    assert_digits(testbed(mpmath.pi, 0, 0.5, digits=50) + 1, 1, 50)


def test_the_solutions_against_laplace_inversion():
    gamma = mp.mpf(0.3)
    decay = inverted(lambda s: s ** (gamma - 1) / (s**gamma + 2**gamma))
    assert_digits(testbed(1, 2, gamma, digits=DIGITS), decay * mp.sin(1))
    assert_digits(steep_source(1, 2, gamma, 3, 4, digits=DIGITS), (decay + 48) * mp.sin(1))
    for t in [1e-3, 50, 1e9]:

        def transform(s, t=t):
            q = mp.sqrt((s / t) ** gamma / 2)
            return -5 * mp.sinh(2 * q) / mp.sinh(3 * q) / s

        assert_digits(reservoir(1, t, gamma, 3, 2, -5, digits=DIGITS), inverted(transform))


@pytest.mark.parametrize("images", [None, 0, 8])
def test_the_reservoir_agrees_with_floats(images):
    x, t = np.array([0, 0.1, 3.9, 4]), np.array([[0], [1.91e-8], [20.5], [1e12]])
    values = reservoir(x, t, 0.25, images=images, digits=20)
    assert_allclose(values.astype(float), reservoir(x, t, 0.25, images=images), 1e-12, 1e-15)


def test_mpmath_numbers_come_out_and_the_callers_precision_stays():
    with mpmath.workdps(5):
        values = mittag_leffler([[mpmath.mpf(-1), 2]], 0.5, digits=DIGITS)
        assert mpmath.mp.dps == 5
    assert values.shape == (1, 2)
    assert type(values[0, 0]) is type(fox_h(1, 0.5, digits=5)) is mpmath.mpf
    assert type(mittag_leffler(1 + 0j, 0.5, digits=5)) is mpmath.mpc
    assert_digits(values[0, 0], mp.e * mp.erfc(1))
    assert mittag_leffler(-mpmath.inf, 0.5, digits=5) == fox_h(mpmath.inf, 0.5, digits=5) == 0


@pytest.mark.parametrize("digits", [0, 2.5, 1001, "30", True])
def test_bad_digits_are_refused(digits):
    with pytest.raises(ValueError, match=r"^digits must be None or a whole number from 1 to 1000"):
        fox_h(1, 0.5, digits=digits)


def test_sizes_that_would_take_for_ever_are_refused():
    with pytest.raises(ValueError, match="small enough"):
        mittag_leffler(1e300, 0.001, digits=20)
    with pytest.raises(ValueError, match="size that a float can hold"):
        fox_h(mpmath.mpf("1e1000000"), 0.5, digits=20)
