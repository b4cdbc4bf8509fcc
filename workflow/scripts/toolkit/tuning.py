"""Giving a method its best: the fastest of its settings that turns out to reach an error."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from toolkit.stopwatch import best_in_turn

# One timing is noisy, so a ladder is left only when it is this much slower than the best so far.
_HOPELESS = 2
# Among runs longer than this, the first timing decides.
_LONG_SECONDS = 0.1


class Entry(NamedTuple):
    setting: str
    run: Callable[[], Any]


class Trial(NamedTuple):
    entry: Entry
    error: float
    seconds: float


def tuned(
    ladders: Iterable[Iterable[Entry]], error_of: Callable[[Any], float], wanted: float
) -> Trial:
    """The fastest entry whose error is at most `wanted`, or else the most accurate one.

    A ladder goes from cheap to accurate.
    """
    reached, missed = list[Trial](), list[Trial]()
    for ladder in ladders:
        for entry in ladder:
            trial = tried(entry, error_of)
            (reached if trial.error <= wanted else missed).append(trial)
            limit = _HOPELESS * min((each.seconds for each in reached), default=math.inf) + 0.01
            if trial.error <= wanted or trial.seconds > limit:
                break
    if not reached:
        return min(missed, key=lambda trial: trial.error)
    times = [trial.seconds for trial in reached]
    if len(times) > 1 and min(times) < _LONG_SECONDS:
        times = best_in_turn([trial.entry.run for trial in reached], rounds=1)
    return reached[times.index(min(times))]


def tried(entry: Entry, error_of: Callable[[Any], float]) -> Trial:
    with threadpool_limits(1):
        started = time.process_time()
        result = entry.run()
        seconds = time.process_time() - started
    error = float(np.nan_to_num(error_of(result), nan=math.inf))
    print(f"{entry.setting}: error {error:.2g} in {seconds:.2g} s")
    return Trial(entry, error, seconds)
