"""An upper bound of f on a disc."""

import math

import numpy as np

from ..arrays import Array
from ..constants.ground import Ceiling
from ..formula.expression import expression_of
from ..objectives.base import Basis, Objective
from .enclosure import Budget, encloser, quartered
from .interval import Interval, outward

CEILING_WORK = 1.5e7
_TOLERANCE = 0.005  # as a share of f's range on the disc
_ROUNDS = 20
_SPLITS = 400
_TURNS = np.linspace(0, 2 * np.pi, 180, endpoint=False)


def _distance_squared(boxes: Array, centre: Array) -> Interval:
    dx, dy = (Interval(*boxes[2 * axis : 2 * axis + 2]) - Interval(centre[axis]) for axis in (0, 1))
    return dx.squared() + dy.squared()


def _highest(objective: Objective, formula: str, centre: Array, radius: float) -> float:
    offsets = np.kron([0, 0.5, 1], radius * np.array([np.cos(_TURNS), np.sin(_TURNS)]))
    seen = objective.f(centre[:, None] + offsets)
    if not np.isfinite(seen).all():
        return math.inf
    top, bottom = seen.max(), seen.min()
    values, budget = encloser(expression_of(formula), 1), Budget(CEILING_WORK)
    limit = Interval(np.float64(radius)).squared().hi
    square = outward(centre - radius, centre + radius)
    fresh = quartered(quartered(quartered(np.column_stack([square.lo, square.hi]).reshape(4, 1))))
    boxes, ceilings, chosen = fresh, np.full(fresh.shape[1], np.inf), np.arange(fresh.shape[1])
    for _ in range(_ROUNDS):
        distance = _distance_squared(fresh, centre)
        fresh, within = fresh[:, distance.lo <= limit], distance.hi[distance.lo <= limit] <= limit
        if not len(chosen) or not budget.pays(values.cost(fresh.shape[1])):
            break
        found = values.values(fresh)
        top = found.at_centre[within & found.defined].max(initial=top)
        boxes = np.hstack([np.delete(boxes, chosen, axis=1), fresh])
        ceilings = np.append(np.delete(ceilings, chosen), found.ceiling)
        worst = np.argsort(-ceilings, kind="stable")[:_SPLITS]
        chosen = worst[ceilings[worst] > top + _TOLERANCE * (top - bottom) + 1e-12 * abs(top)]
        fresh = quartered(boxes[:, chosen])
    return float(ceilings.max())


def certify_ceiling(objective: Objective, centre: Array, radius: float) -> Ceiling | None:
    """None unless f is proved to be defined and bounded on all of the disc. Kinks do no harm."""
    if objective.formula is None:
        return None
    with np.errstate(all="ignore"):
        value = _highest(objective, objective.formula, np.asarray(centre, dtype=float), radius)
    return Ceiling(value, Basis.CERTIFIED) if math.isfinite(value) else None
