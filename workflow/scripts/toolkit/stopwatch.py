"""Timing with the process clock, which on Windows ticks only every 15.6 ms."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

from threadpoolctl import threadpool_limits

# A measurement spans this many ticks, so that the clock's rounding is about 3% of it.
ENOUGH_TICKS = 30
# A short call is repeated for this long in each of its turns.
_TURN_SECONDS = 0.05
# A call this long has averaged over the noise, and gets no further turn.
_LONG_SECONDS = 1
_LONGEST_TICK = 5


@cache
def tick() -> float:
    """The least change of the clock. It is watched, because Windows reports 100 ns."""
    changes, deadline = list[float](), time.perf_counter() + _LONGEST_TICK
    last = time.process_time()
    while len(changes) < 5 and time.perf_counter() < deadline:
        if (now := time.process_time()) > last:
            changes.append(now - last)
            last = now
    if not changes:
        raise RuntimeError(f"the process clock did not advance in {_LONGEST_TICK} s")
    return min(changes)


def seconds_of(call: Callable[[], object]) -> float:
    """The CPU time of one call, repeated until the clock can tell."""
    least, calls, started = ENOUGH_TICKS * tick(), 0, time.process_time()
    while True:
        call()
        calls += 1
        if (elapsed := time.process_time() - started) >= least:
            return elapsed / calls


def best_in_turn(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each call's least CPU time. They take turns, so that a slow spell hits all of them."""
    best = [math.inf] * len(calls)
    # Idle BLAS threads spin, and process time would count them.
    with threadpool_limits(1):
        for _, (index, call) in product(range(rounds), enumerate(calls)):
            deadline = time.process_time() + _TURN_SECONDS
            while time.process_time() < deadline and not _LONG_SECONDS < best[index] < math.inf:
                best[index] = min(best[index], seconds_of(call))
    return best
