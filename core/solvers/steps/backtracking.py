"""Shrink the step until it is good enough."""

import math
from itertools import repeat

from core.base.params import Number, Settings
from core.base.sources import NOCEDAL_WRIGHT

from .base import VALUE_NOISE, Line, Rule, Search, Stepper, Trial, quick_tuple

MAX_TRIALS = 5000
_TRIAL, _NO_SLOPE, _NO_GRADIENT = repeat(Trial), repeat(math.nan), repeat(None)


def sufficient_decrease(line: Line, trial: Trial, c: float) -> tuple[Trial, bool]:
    """Armijo's test. Where f's digits run out it is put in slopes, which is the same on a quadratic."""
    passed = trial.value <= line.value0 + c * trial.t * line.slope0
    # A step that leaves f as it was passes only because the required decrease is rounded away.
    if line.lost_in_rounding(trial) or (passed and trial.value == line.value0):
        trial = line.with_slope(trial)
        return trial, trial.slope <= (2 * c - 1) * line.slope0
    return trial, passed


def backtrack(line: Line, t: float = 1.0, c: float = 1e-4, shrink: float = 0.5) -> Search:
    line.require_descent()
    trials: list[Trial] = []
    too_high = line.value0 + 2 * VALUE_NOISE * abs(line.value0)  # most trials are, and need no closer look
    while room := MAX_TRIALS - len(trials):
        steps, values = line.oracle.shrink_under(too_high, line.x, line.d, t, shrink, room)
        trials += map(quick_tuple, _TRIAL, zip(steps, values, _NO_SLOPE, _NO_GRADIENT, strict=False))
        t = steps[-1]
        if not values[-1] > too_high:
            trials[-1], passed = sufficient_decrease(line, trials[-1], c)
            if values[-1] == line.value0 and not line.moves(t):
                break
            if passed:
                return quick_tuple(Search, (t, tuple(trials), ()))
        t *= shrink
    raise line.failure()


def _armijo(settings: Settings) -> Stepper:
    t, c, shrink = (settings.number(name) for name in ("t", "c", "shrink"))
    return lambda line: backtrack(line, t, c, shrink)


def _naive(line: Line) -> Search:
    line.require_descent()
    trials = [line.value(1.0)]
    while not trials[-1].value <= line.value0:
        if len(trials) == MAX_TRIALS or not line.moves(trials[-1].t / 2):
            raise line.failure()
        trials.append(line.value(trials[-1].t / 2))
    return Search(trials[-1].t, tuple(trials))


ARMIJO = Rule(
    "armijo",
    "Armijo",
    r"f(x+td)\le f(x)+c\,t\,g^\top d",
    _armijo,
    (
        Number("c", "c", 1e-4, (1e-12, 0.999), (1e-4, 0.9), log=True, suggested=0.3),
        Number("shrink", "shrink", 0.5, (0.001, 0.99), (0.05, 0.95)),
        Number("t", "first trial", 1.0, (1e-12, 1e6), (1e-3, 100), log=True),
    ),
    tests=lambda settings: (settings.number("c"), None),
    source=NOCEDAL_WRIGHT.at("Algorithm 3.1"),
)
NAIVE = Rule(
    "naive",
    "Naive halving",
    r"f(x+td)\le f(x)",
    lambda _: _naive,
    tests=lambda _: (0.0, None),
    source=NOCEDAL_WRIGHT.at("section 3.1"),
)
