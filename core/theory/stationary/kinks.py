"""f along a slanting or curved kink. Beside one, the gradient's jump hides a gentle slope in its rounding."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from core.base.arrays import EPSILON, Array, norm
from core.problems.formula.derivatives import Derivatives
from core.problems.formula.graph import Node, div, neg
from core.problems.formula.reading import PLANE
from core.problems.formula.substitution import substituted, values_on_kink
from core.problems.formula.tape import ARRAYS, Tape
from core.problems.objectives.base import Objective
from core.theory.certify.domain import settled_expression
from core.theory.certify.elementary import INTERVALS
from core.theory.certify.interval import Interval


@lru_cache(maxsize=256)
def _equation(kink: Node) -> Tape:
    """The expression that is 0 on the kink, and its gradient."""
    return Tape([kink, *Derivatives(kink).of_order(1)], PLANE, ARRAYS)


@lru_cache(maxsize=64)
def _derivatives(formula: str, kink: Node, free: int) -> Tape:
    """The first two of f in the free variable, while the other one follows the kink."""
    root, normal = settled_expression(formula).root, Derivatives(kink).of_order(1)
    following = {PLANE[1 - free]: neg(div(normal[free], normal[1 - free]))}
    along = Derivatives(substituted(root, values_on_kink(root, kink)), following)
    return Tape([along(PLANE[free]), along(PLANE[free], PLANE[free])], PLANE, INTERVALS)


def _onto(kink: Node, near: Array, free: int) -> Array:
    """The point of the kink with the same free variable. NaN if Newton's method finds none."""
    x = near.copy()
    for _ in range(12):
        value, *normal = _equation(kink)(*x)
        x[1 - free] -= (step := np.divide(value, normal[1 - free]))
        if abs(step) <= 4 * EPSILON * norm(x):
            return x
    return np.full(2, np.nan)


def _restricted(objective: Objective, kink: Node, start: Array, normal: Array, free: int) -> Objective:
    assert objective.formula
    tape, axis = _derivatives(objective.formula, kink, free), np.eye(2)[free]
    tangent = axis - axis[::-1] * normal[free] / normal[1 - free]

    def point(x: Array) -> Array:
        return _onto(kink, start + (x - start)[free] * tangent, free)

    def derivative(x: Array, order: int) -> float:
        """0 unless its sign is proved, since along a curve of minimisers it is all rounding."""
        x = point(x)
        blur = 8 * EPSILON * norm(x)
        enclosure = tape(*map(Interval, x - blur, x + blur))[order - 1]
        return float(enclosure.middle) if enclosure.excludes_zero else 0.0

    return Objective(
        lambda x: objective.f(point(x)),
        lambda x: derivative(x, 1) * axis,
        lambda x: derivative(x, 2) * np.outer(axis, axis),
    )


def along_kinks(objective: Objective, x: Array) -> Iterator[tuple[Objective, int]]:
    """For each such kink through x, f on it as a function of one variable, and that variable's index."""
    kinks = settled_expression(objective.formula).kinks if objective.formula else ()
    for kink in (kink for kink in kinks if len(kink.variables) == 2):
        value, *normal = _equation(kink)(*x)
        if abs(value) < 1e-9 * (1 + norm(x)) * np.hypot(*normal):
            free = int(np.abs(normal).argmin())
            yield _restricted(objective, kink, x, np.array(normal), free), free
