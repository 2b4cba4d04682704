"""Goes on downhill from a point, never over a rise, to see where it leads."""

from enum import Enum, auto
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, norm
from core.problems.objectives.base import Minimum, Objective
from core.theory.certify.domain import settled_expression

from .heights import heights, may_be_undefined, underflows
from .kinks import along_kinks
from .newton_test import axes_along, principal_axes, regular_point
from .paths import extent, firm_axes, first_dips, on_valley_floor, projected, surroundings

# Of Newton's step. Beside a minimum as flat as x⁴, x⁶ or x⁸, the multiples 3, 5 and 7 land on it.
_MULTIPLES = np.concatenate([3.0 ** np.arange(-24, 0), [0.6, 1, 2, 3, 4, 5, 7, 9, 15, 30, 60]])
_WITHIN_A_STRIDE = np.arange(1, 8) / 8
_SETTLED = 1e-4  # a move this much shorter than the way so far no longer matters
_STEEPER = 4  # a convex f falls at most as fast as its slope predicts, and this factor allows for valleys
_TOO_FAR = 1e6  # times the problem's size. So far out, a tail cannot be told from a flat minimum


class End(Enum):
    MINIMUM = auto()
    FALLING = auto()  # lower points were still being found
    OPEN_EDGE = auto()  # a pole, or an edge that is outside the domain
    LEVEL = auto()  # f changes by less than its rounding, and may or may not be constant
    STEEPER = auto()  # not followed to its end


class Destination(NamedTuple):
    x: Array
    end: End


def falls_faster_than_its_slope(objective: Objective, points: Array, lower: Array) -> bool:
    """Whether f falls from one of the (n, N) points to `lower` by far more than a convex f could."""
    g, moves = objective.grad(points), lower[:, None] - points
    free = points - projected(objective, points - g) if objective.feasible else g
    explained = np.maximum((abs(free) * abs(moves)).sum(axis=0), -(g * moves).sum(axis=0))
    values = heights(objective, np.column_stack([points, lower]))
    return bool((values.lo[:-1] - values.hi[-1] > _STEEPER * explained).any())


def _newton_path(objective: Objective, x: Array) -> Array:
    """Points along Newton's step, with each curvature taken as positive, up to the first dip of f."""
    g = objective.grad(x)
    curvatures, axes = principal_axes(objective.hess(x))
    slopes = g.dot(axes)
    longest = extent(objective, x) / np.linalg.norm(axes, axis=0)
    sizes = np.maximum(np.maximum(abs(curvatures), 1e-12 * abs(curvatures).max()), abs(slopes) / longest)
    steps = [-axes.dot(np.where(slopes == 0, 0.0, slopes / sizes))]
    if objective.feasible:  # a projection can turn Newton's step uphill, but never the gradient's
        steps.append(-g * (norm(steps[0]) / (norm(g) or 1.0)))
    paths = x[:, None, None] + np.array(steps).T[:, :, None] * np.append(0, _MULTIPLES)
    if (firm := firm_axes(curvatures, axes)) is not None:  # a straight step soon leaves a curved valley
        paths = np.concatenate([paths, on_valley_floor(objective, x, paths[:, :1], firm)], axis=1)
    paths = projected(objective, paths)
    along = heights(objective, paths)
    dips = first_dips(along, along[0, 0])
    best = np.where(dips.falls, along.hi[np.arange(paths.shape[1]), dips.lowest], np.inf).argmin()
    return paths[:, best, : dips.lowest[best] + 1 if dips.falls[best] else 0]


def _fades_out(objective: Objective, x: Array) -> bool:
    """Whether underflow has wiped out the slope beside x in some direction, as exp(−1/x²) does."""
    if not underflows(objective, x):
        return False
    axes = np.eye(len(x))[:, slice(None) if objective.only_variable is None else [objective.only_variable]]
    axes = np.hstack([axes, -axes])
    reach = 1e-6 * (1 + norm(x))
    slopes = [*(objective.grad(x[:, None] + reach * axes) * axes).sum(axis=0)]
    slopes += [f.grad(x + side)[free] for f, free in along_kinks(objective, x) for side in (reach, -reach)]
    return bool((np.abs(slopes) < 1e-290).any())


def _has_kinks_or_edges(objective: Objective) -> bool:
    expression = objective.formula and settled_expression(objective.formula)
    return bool(objective.feasible or (expression and (expression.kinks or expression.domain)))


def _newton_keeps_its_stride(objective: Objective, x: Array, only: int | None) -> bool:
    steps = []
    for _ in range(6):
        curvatures, axes = axes_along(objective.hess(x), only)
        if not curvatures[0] > 1e-14 * curvatures[-1] > 0:
            break
        steps.append(-axes.dot(objective.grad(x).dot(axes) / curvatures))
        x = x + steps[-1]
    if len(steps) < 4 or not (abs(steps[1]) > 1e-9 * (1 + abs(x))).any() or not np.isfinite(objective.f(x)):
        return False
    return all(later.dot(step) > 0.96 * step.dot(step) for step, later in pairwise(steps[1:]))


def on_a_tail(objective: Objective, x: Array) -> bool:
    """Whether the gradient shows a slope that the values of f are too coarse for.

    Toward a minimum as flat as x²⁰, Newton's steps still shrink by a share each. Down a tail they do not.
    Beside a kink or an edge, the variables are tried one at a time, and so is the way along the kink.
    """
    if objective.feasible:
        return False
    variables = range(len(x)) if _has_kinks_or_edges(objective) else [objective.only_variable]
    ways = chain(((objective, only) for only in variables), along_kinks(objective, x))
    return any(_newton_keeps_its_stride(function, x, only) for function, only in ways)


def _valley_slopes_on(objective: Objective, x: Array) -> bool:
    """Whether the quadratic model, on the floor of a curved valley, puts the minimiser well away from x."""
    across = firm_axes(*principal_axes(objective.hess(x)))
    if across is None or _has_kinks_or_edges(objective):
        return False
    x = x - across.dot(across.T.dot(objective.grad(x)))
    curvatures, axes = principal_axes(objective.hess(x))
    if not curvatures[0] > 1e-14 * curvatures[-1]:
        return False
    return abs(objective.grad(x).dot(axes[:, 0])) / curvatures[0] * norm(axes[:, 0]) > objective.view.close


def _without_lower_points(objective: Objective, x: Array, level: Array, reach: float) -> End:
    """`level` holds the directions in which f never rises, and x is known to within `reach`."""
    margin, (curvatures, axes) = reach + 1e-14 * abs(x), principal_axes(objective.hess(x))
    if curvatures[0] > 1e-9 and not objective.feasible:  # rounding may hide the last of the way down
        margin = margin + np.fmin(
            2 * abs(axes.dot(objective.grad(x).dot(axes) / curvatures)), 1e-6 * (1 + abs(x))
        )
    if may_be_undefined(objective, (x - margin)[:, None], (x + margin)[:, None])[0]:
        return End.OPEN_EDGE
    if on_a_tail(objective, x):
        return End.FALLING
    if not level.size:
        return End.LEVEL if _fades_out(objective, x) or _valley_slopes_on(objective, x) else End.MINIMUM
    one_sided = level[:, ~(level.T.dot(level) < -0.99).any(axis=1)]
    if (objective.grad(x).dot(one_sided) < 0).any() and not reach:
        return End.FALLING
    if underflows(objective, x):
        return End.LEVEL
    # Only a kink or an edge can end a line of minimisers. Otherwise it is level only to rounding.
    return End.MINIMUM if _has_kinks_or_edges(objective) or not one_sided.size else End.LEVEL


def _in_a_level_valley(objective: Objective, x: Array) -> Array | None:
    """The floor beside x, if it is a curve of minimisers. Newton's step would slide along it."""
    if (across := firm_axes(*principal_axes(objective.hess(x)))) is None:
        return None
    floor = x
    for _ in range(6):
        floor = projected(objective, floor - across.dot(across.T.dot(objective.grad(floor))))
    if not norm(floor - x) <= objective.view.close:
        return None
    sets = [minimum.x for minimum in objective.minima[:1] if not minimum.isolated or minimum.flat is not None]
    both = heights(objective, np.column_stack([x, floor, *sets]))
    # A point that is as low as a known set of minimisers belongs to it, and needs no survey.
    if sets and abs(both.middle[1] - both.middle[2]) <= (both.hi - both.lo)[1:].sum() + 1e-12 * (
        both.hi[0] - both.lo[2]
    ):
        return None if underflows(objective, floor) or on_a_tail(objective, floor) else floor
    if not both.hi[1] < both.lo[0]:
        return None
    lower, level = surroundings(objective, floor, 1e-6 * float(both.lo[0] - both.hi[1]))
    if lower is not None or not level.size or falls_faster_than_its_slope(objective, x[:, None], floor):
        return None
    return floor if _without_lower_points(objective, floor, level, 0.0) == End.MINIMUM else None


def _way_down(objective: Objective, start: Array, path: Array) -> Array:
    """The start, the path short of its end, and points within its strides, which can span an inflection."""
    within = path[:, :-1, None] + np.diff(path)[:, :, None] * _WITHIN_A_STRIDE
    values = objective.f(within.reshape(len(path), -1)).reshape(within.shape[1:])
    downhill = values < objective.f(path[:, :-1])[:, None]  # a straight stride may leave a curved valley
    return np.column_stack([start, path[:, :-1], within[:, downhill]])


def follow_downhill(
    objective: Objective, start: Array, while_convex: bool = False, moves: int = 60
) -> Destination:
    """With `while_convex`, it ends as soon as f falls more steeply than it did at an earlier point."""
    if (floor := _in_a_level_valley(objective, start)) is not None:
        return Destination(floor, End.MINIMUM)
    x, last, slack, surveys = start, 0.0, 0.0, 8
    for _ in range(moves):
        if (regular := regular_point(objective, x)) and regular.curvatures[0] > 0:
            return Destination(regular.x, End.MINIMUM)
        settled = 0 < last <= _SETTLED * norm(x - start)
        path = np.empty((len(x), 0)) if settled else _newton_path(objective, x)
        if not path.size:
            lower, level = surroundings(objective, x, slack * settled)
            if lower is None:
                if norm(x - start) > _TOO_FAR * extent(objective, start):
                    break
                return Destination(x, _without_lower_points(objective, x, level, 10 * last * settled))
            path, surveys = np.column_stack([x, lower]), surveys - 1
        ends = heights(objective, path[:, [0, -1]])
        x, last, slack = path[:, -1], norm(path[:, -1] - x), 4 * float(ends.hi[0] - ends.lo[1])
        if while_convex and falls_faster_than_its_slope(objective, _way_down(objective, start, path), x):
            return Destination(x, End.STEEPER)
        if not surveys or not np.isfinite(slack) or norm(x) > 1e12 * extent(objective, start):
            break
    return Destination(x, End.FALLING)


def _polished(objective: Objective, x: Array) -> Array:
    """A regular minimum, to the last digit."""
    for _ in range(8):
        if (regular := regular_point(objective, x)) is None or (regular.x == x).all():
            break
        x = regular.x
    return x


def minimum_below(objective: Objective, start: Array) -> Minimum | None:
    """The local minimum that `start` leads to, as exactly as f's digits place it, if one can be shown."""
    found = follow_downhill(objective, start)
    if found.end != End.MINIMUM:
        return None
    regular = regular_point(objective, found.x) is not None
    for _ in range(0 if regular else 3):  # each pass gains about four digits
        closer = follow_downhill(objective, found.x)
        if closer.end != End.MINIMUM or (closer.x == found.x).all():
            break
        found = closer
    x = _polished(objective, found.x)
    if not regular and objective.f(x) > objective.f(start):
        x = start
    isolated = regular and objective.only_variable is None
    return Minimum(x + 0.0, float(objective.f(x)) + 0.0, "numerical", isolated=isolated)
