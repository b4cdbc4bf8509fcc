"""Phrases that the messages of a fit share."""

from collections.abc import Iterable, Mapping
from typing import Any

NOT_SEPARABLE = "not separable"
_ROWS_SHOWN = 5


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def assigned(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in values.items())


def rows_named(labels: Any, which: str) -> str:
    """As in "2 rows with an empty value (rows 4, 9)"."""
    rows = "row" if len(labels) == 1 else "rows"
    shown = ", ".join(map(str, labels[:_ROWS_SHOWN])) + ", …" * (len(labels) > _ROWS_SHOWN)
    return f"{len(labels)} {rows} {which} ({rows} {shown})"
