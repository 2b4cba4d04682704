"""The order of convergence that a run shows, read from its errors above the rounding floor."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..outcome import Outcome
from ..status import Status
from ..text import count, short


@dataclass(frozen=True, eq=False)
class Order:
    name: str  # sublinear, linear, superlinear, quadratic, finite or none
    rate: float | None  # the factor a step by which the error falls, when the order is linear
    ratios: Array  # e⁺/e; `ratios[k]` belongs to the step from iterate k
    sentence: str
    error: str = "distance"  # what e is: "distance" to x*, or "gradient" norm where no x* is known


def _errors(outcome: Outcome) -> tuple[Array, float, str]:
    errors, floor, name = outcome.trace.grad_norm, outcome.gradient_floor, "gradient"
    if outcome.distance is not None:
        errors, floor, name = outcome.distance, outcome.distance_floor, "distance"
    return np.minimum.accumulate(errors) if outcome.run.method.keeps_best else errors, floor, name


def _pace(logs: Array) -> float:
    """The fall of the logarithm a step, by a fit that zigzags and ripples do not upset."""
    k = np.arange(len(logs)) - (len(logs) - 1) / 2
    return -float(k @ logs / (k @ k))


def _accelerating(logs: Array) -> str | None:
    """Looks at the last steps for gains that grow, and at how fast they do."""
    gains = -np.diff(logs)
    if len(gains) < 2 or not (gains[-2:] > 0).all():
        return None
    # When e⁺ = C·e², each gain is twice the one before, whatever C is.
    growth = gains[-3:][1:] / gains[-3:][:-1]
    if gains[-1] > 3 and (gains[-3:] > 0).all() and growth[-1] > 1.6 and growth.prod() > 1.75 ** len(growth):
        return "quadratic"
    late = min(3, len(gains) // 2)
    earlier = gains[-4 * late : -late]
    quick = gains[-late:].mean()
    if quick > 2 and quick > 1.5 * earlier.mean() and gains[-late:].max() > 1.2 * earlier.max():
        return "superlinear"
    return None


def _steady(logs: Array, noun: str) -> tuple[str, float | None, str]:
    n = len(logs)
    early, late = _pace(logs[n // 4 : n // 2 + 1]) if n >= 12 else None, _pace(logs[n // 2 - (n < 6) :])
    if not late > 1e-12:
        return "none", None, f"The {noun} has stopped falling."
    # Under a power law the pace halves when k doubles; under a linear rate it holds.
    slowing = early is not None and late < 0.75 * early and late < 0.9 * _pace(logs[n // 2 : 3 * n // 4 + 1])
    if slowing and late * n < 8:
        return "sublinear", None, f"Sublinear so far: the {noun} falls more and more slowly."
    rate = math.exp(-late)
    digits = max(3, 2 - math.floor(math.log10(min(late, 1.0))))
    return "linear", rate, f"Linear: the {noun} is multiplied by about {short(rate, digits)} a step."


def observed_order(outcome: Outcome) -> Order:
    errors, floor, error = _errors(outcome)
    noun = "distance to x*" if error == "distance" else "gradient's norm"
    with np.errstate(all="ignore"):
        usable = np.logical_and.accumulate(np.isfinite(errors) & (errors > floor))
        clear, steps = errors[usable], outcome.trace.steps
        ratios = errors[1 : len(clear) + 1] / errors[: min(len(clear), steps)]

    def order(name: str, rate: float | None, sentence: str) -> Order:
        return Order(name, rate, ratios[np.isfinite(ratios)], sentence, error)

    if steps == 0:
        return order("none", None, "The run took no step, so it shows no order.")
    failed = outcome.trace.status in (Status.DIVERGED, Status.CYCLE, Status.LEFT_DOMAIN, Status.NOT_A_MINIMUM)
    if failed or not errors[-1] < errors[0]:
        return order("none", None, "The run does not approach a minimum, so it shows no order.")
    # A plunge to rounding from far above it is an arrival, not a rate.
    if len(ratios) and errors[len(ratios)] <= max(floor, 1e-13 * errors[0]) and ratios[-1] < 1e-9:
        squared = len(ratios) > 1 and ratios[-2] < 1e-3
        if not squared:
            return order("finite", None, f"Finite: it lands on the minimum in {count(len(ratios), 'step')}.")
    logs = np.log(clear)
    if (quick := _accelerating(logs)) == "quadratic":
        return order(quick, None, "Quadratic: each step about doubles the correct digits.")
    if quick:
        return order(
            quick, None, f"Superlinear: the ratio e⁺/e falls toward 0, to {short(ratios[-3:].min(), 2)}."
        )
    if len(logs) < 4:
        return order("none", None, "The run is too short to show an order.")
    return order(*_steady(logs, noun))
