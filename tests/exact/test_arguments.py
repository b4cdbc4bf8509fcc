import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from subdiffusion.exact import fox_h, mittag_leffler, reservoir, steep_source, testbed

FUNCTIONS = {
    "mittag_leffler": lambda z: mittag_leffler(z, 0.9),
    "fox_h": lambda z: fox_h(z, 0.9),
    "testbed": lambda t: testbed(1, t, 0.9),
    "steep_source": lambda t: steep_source(1, t, 0.9),
    "reservoir": lambda t: reservoir(1, t, 0.9),
    "truncated reservoir": lambda t: reservoir(1, t, 0.9, images=2),
}
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


@each_function
def test_any_real_scalar_gives_a_float(function):
    for two in [2, np.uint8(2), np.float32(2), np.array(2.0), Fraction(2), mpmath.mpf(2)]:
        assert type(function(two)) is float
        assert function(two) == function(2.0)


@each_function
@pytest.mark.parametrize("shape", [(0,), (1,), (0, 3), (2, 1, 3), (30, 20)])
def test_an_array_keeps_its_shape_and_agrees_with_scalars(function, shape):
    z = np.random.default_rng(4).uniform(0, 9, shape).round(2)
    original = z.copy()
    values = function(z)
    assert (values.shape, values.dtype) == (shape, np.float64)
    assert_array_equal(z, original)
    assert values.flat[::50] == pytest.approx([function(p) for p in z.flat[::50]], rel=1e-14)


@each_function
@pytest.mark.parametrize("bad", [np.nan, [1, np.nan], complex(1, np.inf), "1", None, [[1], [1, 2]]])
def test_only_numbers_are_accepted(function, bad):
    with pytest.raises(ValueError, match=r"^[zt] must be real.*, got "):
        function(bad)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (mittag_leffler, (-1, 0), "alpha must be a number from 0.001 to 10, got 0"),
        (mittag_leffler, (-1, 10.5), "alpha .* got 10.5"),
        (mittag_leffler, (-np.inf, 2), "z must be finite for alpha = 2"),
        (mittag_leffler, (800 + 1j, 1.001), r"z must be small enough .* got \(800\+1j"),
        (mittag_leffler, (-1e300, 3), "z must be small enough"),
        (fox_h, (1j, 0.5), "z must be real"),
        (testbed, (1, [1 + 0j], 0.5), "t must be real"),
        (mittag_leffler, (-1, np.nan), "alpha .* got nan"),
        (mittag_leffler, (-1, "0.5"), "alpha .* got '0.5'"),
        (mittag_leffler, (-1, [0.5, 1]), r"alpha .* got \[0.5, 1\]"),
        (mittag_leffler, (-1, 0.5, 0), "beta must be a number from 0.01 to 100, got 0"),
        (mittag_leffler, (-1, 0.5, 101), "beta .* got 101"),
        (mittag_leffler, ([1, 27, 30], 0.5), "z must be small enough .* got 27"),
        (mittag_leffler, (710, 1), "z must be small enough .* got 710"),
        (mittag_leffler, (1e300, 0.02), "z must be small enough"),
        (mittag_leffler, (np.inf, 0.5), "z must be small enough .* got inf"),
        (mittag_leffler, (-(10**400), 0.5), "z must be real"),
        (fox_h, ([1, -2], 0.5), "z must be real and at least 0, got -2"),
        (fox_h, (1, 1.1), "gamma .* got 1.1"),
        (testbed, (1, -1, 0.5), "t .* at least 0, got -1"),
        (testbed, (np.inf, 1, 0.5), "x .* got inf"),
        (testbed, (1, 1, 0), "gamma .* got 0"),
        (testbed, ([1, 2], [1, 2, 3], 0.5), "x and t must broadcast"),
        (steep_source, (1, 1, 0.5, np.nan), "a .* got nan"),
        (steep_source, (1, 1, 0.5, 20, 0), "p .* above 0, got 0"),
        (steep_source, (1, 1e20, 0.5), "t must be small enough"),
        (reservoir, (5, 1, 0.5), "x must be from 0 to length = 4.0, got 5"),
        (reservoir, (0, 1, 0.5, 0), "length .* got 0"),
        (reservoir, (1, 1, 0.5, 4, -1), "diffusivity .* got -1"),
        (reservoir, (1, 1, 0.5, 4, 1, np.inf), "u0 .* got inf"),
        (reservoir, (1, 1, 0.5, 4, 1, 1, -1), "images .* got -1"),
        (reservoir, (1, 1, 0.5, 4, 1, 1, 2.5), "images .* got 2.5"),
    ],
)
def test_refusals_name_the_argument_and_the_value(function, arguments, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        function(*arguments)


def test_a_fresh_process_ignores_and_keeps_the_global_precision():
    program = (
        "import mpmath; mpmath.mp.prec = 10; from subdiffusion.exact import *; "
        "print(*mittag_leffler([-50, 2], 0.999), *fox_h([1, 50], 0.3), mpmath.mp.prec)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    expected = [*mittag_leffler([-50, 2], 0.999), *fox_h([1, 50], 0.3), 10]
    assert [float(word) for word in output.split()] == expected
