import math
import random

import numpy as np
import pytest

from subdiffusion._input.formula import Formula
from subdiffusion._input.syntax import FormulaError


def value(text, **values):
    return float(Formula(text, (), values).finite())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3^2", 19),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("2**3 / 4 / 2", 1),
        ("1 - 2 - 3", -4),
        ("7 % 4", 3),
        ("1E-4 + .5 + 1_000 + 010", 1010.5001),
        ("1 < 2 < 2", 0),
        ("(2 > 1) + (3 >= 3) - (1 != 1)", 2),
        ("1 < 2 and not 2 < 1", 1),
        ("1 > 2 | 2 > 1 & 3 > 4", 0),
        ("where(1 == 1, 5, 1/0)", 5),
        ("Γ(5) + Gamma(4) + gamma(3)", 32),
        ("−2 × π²", -2 * math.pi**2),
        ("10⁻³", 1e-3),
        ("erfc(1)", math.erfc(1)),
        ("mittag_leffler(-1, 1/2)", math.e * math.erfc(1)),
        ("mittag_leffler(1, 1, 2)", math.e - 1),
        ("max(0,1) * mittag_leffler(0,0.5,2.0)", 1),
        ("fox_h(1, 1)", math.erfc(0.5)),
        ("+".join(["1"] * 3000), 3000),
    ],
    ids=lambda x: str(x)[:30],
)
def test_value(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-12)


def test_names_may_be_greek_keywords_or_functions():
    values = {"lambda": 2, "μ": 3, "gamma": 0.5, "order": 4}
    expected = 24 * math.gamma(1.5) + 0.5
    assert value("lambda * µ * order * gamma(1 + gamma) + γ", **values) == pytest.approx(expected)


def test_random_formulas_agree_with_python():
    rng = random.Random(1)

    def expression(depth):
        if depth == 0:
            return rng.choice(["x", "t", "1.5", "2.0", "-x", "t**2", "2.0**-x"])
        form = rng.choice(
            ["{}+{}", "{}-{}", "{}*{}", "{}/(3+cos({}))", "-({})**2*{}", "sin({})*{}"]
        )
        return form.format(expression(depth - 1), expression(rng.randrange(depth)))

    x, t = np.array([0.3, 1.7]), 0.9
    for _ in range(200):
        text = expression(4)
        expected = eval(text, {"x": x, "t": t, "sin": np.sin, "cos": np.cos})
        found = Formula(text.replace("**", "^"), ("x", "t"))(x, t)
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-12)


def test_result_has_the_shape_of_all_arguments():
    assert Formula("t", ("x", "t"))(np.zeros(3), 2).tolist() == [2, 2, 2]


def test_branch_not_taken_may_be_undefined():
    x = np.array([-1.0, 0.0, 4.0])
    assert Formula("where(x > 0, sqrt(x)/x, 7)", ("x",)).finite(x).tolist() == [7, 7, 0.5]
    guarded = Formula("where(x > 0, fox_h(x / sqrt(abs(x)), 1), 7)", ("x",)).finite(x)
    np.testing.assert_allclose(guarded, [7, 7, math.erfc(1)])


def test_nan_is_reported_with_its_place():
    with pytest.raises(FormulaError, match="NaN at x = 2;"):
        Formula("sqrt(1 - x)", ("x", "t")).finite(np.arange(3), 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama", "did you mean `gamma`"),
        ("sinn(1)", "did you mean `sin`"),
        ("sin", "call it"),
        ("2pi", "products with"),
        ("0,5", "with a point"),
        ("exp(-0,5)", "with a point"),
        ("heaviside(1 - 0,5)", "ambiguous"),
        ("max(0,1) * mittag_leffler(-1, 1,5)", "ambiguous"),
        ("1.000.000", "thousands"),
        ("(1 + 2", "parentheses"),
        ("1 +", "ends where"),
        ("1 if 2 else 3", "where"),
        ("9^9^9^9", "infinite"),
        ("(-8)^(1/3)", "NaN"),
        ("mittag_leffler(-1, 50)", "alpha"),
        ("__import__(1)", "not a function"),
        ("pi.real", "out of place"),
        ("[1][0]", "out of place"),
        ("1+" * 6000 + "1", "10,000 characters"),
        ("-" * 5000 + "1", "100 levels"),
        ("0<(" * 40 + "1" + ")<2" * 40, "chained"),
    ],
    ids=lambda x: x[:20],
)
def test_refusal(text, message):
    with pytest.raises(FormulaError, match=message):
        value(text, gamma=0.5)
