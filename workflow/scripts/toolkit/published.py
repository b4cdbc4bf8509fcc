"""Numbers printed by Yuste and Quintana-Murillo (arXiv:1403.4434), to compare ours with."""

from decimal import Decimal

# Text, because the number of digits printed matters.
PRINTED_TIMES = {
    "table1": ("0.12", "1.29", "2.58", "3.22", "8.34", "502.4"),
    "fig9": ("1.91e-8", "2.67e-4", "2.00e-2", "8.93e-1", "2.05e1", "2.68e2", "1.14e4"),
}

# 𝒯₅₀ on the authors' computer, and the work of its 50 steps.
UNIT_SECONDS = 1.4
UNIT_STEPS = 50
UNIT_WORK = sum(range(1, UNIT_STEPS + 1))

TABLE1_SETTINGS = {"gamma": 0.25, "tol": 1e-4, "dt": 0.01}
# The paper extrapolates this cell and gives it as a rough lower bound.
TWO_WEEKS = 14 * 86400
TABLE1_SECONDS = {
    "fixed_step": (0.2, 8, 33, 49, 346, TWO_WEEKS),
    "trial_and_error": (17, 26, 29, 29, 32, 43),
}


def prints_as(node: float, printed: str) -> bool:
    """Whether rounding or truncating the node gives the printed digits."""
    # Twelve digits, so that 1.28 stored as 1.2799999999999998 does not truncate to 1.27.
    value, digits = Decimal(f"{node:.12g}"), Decimal(printed)
    last_digit = Decimal(1).scaleb(int(digits.as_tuple().exponent))
    return -last_digit / 2 <= value - digits < last_digit
