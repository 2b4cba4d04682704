"""The local minima of a typed function."""

import math
from itertools import chain

import numpy as np

from core.base.arrays import Array, Mask, lengths, norm, ring
from core.problems.formula.evaluation import PlaneFunction
from core.problems.objectives.base import Minimum, Objective
from core.theory.stationary.downhill import (
    End,
    falls_faster_than_its_slope,
    follow_downhill,
    minimum_below,
    on_a_tail,
)
from core.theory.stationary.heights import heights, underflows
from core.theory.stationary.paths import surroundings

from .degenerate import Found, MinimumKind, crawl, judge
from .search import (
    FARTHEST,
    grid_seeds,
    newton_seeds,
    newton_steps,
    settle_on_kinks,
    slide_down,
    snapped,
    wide_seeds,
)

MAX_MINIMA = 25
_REACHES = (6.0, 0.9, 60.0, 0.03, 2400.0)  # of the grids tried, until one leads to a minimum
_SETS = (MinimumKind.CURVE, MinimumKind.CUSP, MinimumKind.PLATEAU)
_MAX_JUDGED = 12
_WIDE_SEEDS = 16
_LEAST_PASSES = 100  # that pay for the search at every scale
_WORK = 60_000  # passes over the Hessian's operations, so that a long formula gets a shorter search


def _stationary(function: PlaneFunction, points: Array) -> Mask:
    return lengths(newton_steps(function, points)) <= 1e-6 * (1 + lengths(points))


def _regular_minima(function: PlaneFunction, points: Array) -> Mask:
    """Where Newton's step is tiny, and f stays smooth and much as convex for well beyond its length."""
    (xx, xy), (_, yy) = function.hess(points)
    gx, gy = function.grad(points)
    steps = np.array([gx - xy / yy * gy, gy - xy / xx * gx]) / [xx, yy] / (1 - xy / xx * (xy / yy))
    scale = 1 + lengths(points)
    around = points[:, None] + ring(8)[:, :, None] * (100 * lengths(steps) + 1e-11 * scale)
    around = np.concatenate([points[:, None], around], axis=1)
    (xx, xy), (_, yy) = function.hess(around)
    coupling = 1 - xy / xx * (xy / yy)
    steady = [(abs(entry - entry[0]) < 0.1 * entry[0]).all(axis=0) for entry in (xx, yy, coupling)]
    sides = function.sides_of_kinks(around)
    smooth = (sides == sides[:, :1]).all(axis=(0, 1)) & ~function.nears_open_edge(around)
    return np.all(steady, axis=0) & smooth & (coupling[0] > 1e-13) & (lengths(steps) <= 1e-7 * scale)


def _is_repeat(x: Array, f: float, earlier: Found) -> bool:
    known = earlier.minimum
    if earlier.shape in (*_SETS, MinimumKind.SHALLOW):
        return abs(f - known.f) <= 1e-10 * (1 + abs(f))
    closeness = 1e-6 if earlier.shape == MinimumKind.REGULAR else 1e-3
    return norm(known.offsets(x)) <= closeness * (1 + norm(x))


def _minima_from(function: PlaneFunction, centre: Array, reach: float, passes: int) -> list[Found]:
    seeds = grid_seeds(function, reach, centre)
    if not seeds.size:
        return []
    kinked = bool(function.expression.kinks)
    points = snapped(function, slide_down(function, seeds, min(max(passes // 4, 15), 60)))
    if kinked:
        stuck = ~_stationary(function, points)
        points = snapped(function, settle_on_kinks(function, points, stuck, reach, max(passes // 100, 1)))
    values, stationary, basins = (
        function.f(points),
        _stationary(function, points),
        _regular_minima(function, points),
    )
    # Values that differ only by rounding count as equal, and then the most central point comes first.
    ranks = np.round((values - values.min()) / (1e-11 * (1 + abs(values.min()))))
    found: list[Found] = []
    judgements = min(max(passes // 20, 2), _MAX_JUDGED)
    for i in np.lexsort((-points[1], -points[0], lengths(points).round(6), ranks)):
        x, f = points[:, i].copy(), float(values[i]) + 0.0
        if not np.isfinite(f) or any(_is_repeat(x, f, earlier) for earlier in found):
            continue
        if basins[i]:
            found.append(Found(Minimum(x, f, "numerical"), MinimumKind.REGULAR))
        elif (stationary[i] or kinked) and judgements:
            judgements -= 1
            found.extend(filter(None, [judge(function, x, f)]))
    if kinked and not found and reach == _REACHES[0]:
        x = crawl(function, points[:, values.argmin()])
        found.extend(filter(None, [judge(function, x, float(function.f(x)))]))
    if reach > _REACHES[0]:  # far out, a valley that only fades is level to rounding
        found = [each for each in found if each.shape not in _SETS]
    return found[:MAX_MINIMA]


def _only_seems_level(objective: Objective, found: Found) -> bool:
    """On a tail whose slope is under the rounding of f, or has underflowed."""
    x, many = found.minimum.x, found.shape in (*_SETS, MinimumKind.LINE) and objective.only_variable is None
    return on_a_tail(objective, x) or (many and underflows(objective, x))


def _is_refuted(objective: Objective, found: Found, smooth: bool) -> bool:
    """Circles of fixed sizes can miss a very short way down, and take a fading tail for a level valley."""
    x, shape = found.minimum.x, found.shape
    if shape in (MinimumKind.REGULAR, MinimumKind.CONSTANT):
        return False
    if smooth and not (objective.convex and shape == MinimumKind.SINGULAR):
        end = follow_downhill(objective, x, while_convex=True)
        return end.end != End.MINIMUM or norm(end.x - x) > 0.5 * (1 + norm(x))
    if not smooth and _only_seems_level(objective, found):
        return True
    if shape not in (MinimumKind.KINK, MinimumKind.JOIN, MinimumKind.SINGULAR, MinimumKind.SHALLOW):
        return False
    lower = surroundings(objective, x).lower
    return lower is not None and falls_faster_than_its_slope(objective, x[:, None], lower)


def _in_endless_wells(function: PlaneFunction, x: Array) -> bool:
    """Wells that deepen outward, as those of x·sin(x) do, have their lowest wherever a grid ends."""
    if norm(x) < FARTHEST / 1e3:
        return False
    falls = np.diff(function.f(x[:, None] * np.geomspace(0.01, 1, 60))) < 0
    return bool((falls[:-1] & ~falls[1:]).sum() > 4)


def _from_any_scale(function: PlaneFunction, objective: Objective, found: list[Found]) -> list[Found]:
    """A minimum that is lower than those found, or the first, however far off or badly scaled."""
    seeds = wide_seeds(function)
    if not seeds.size:
        return []
    sizes = abs(seeds).max(axis=0)
    runs_off = sizes[0] == FARTHEST or _in_endless_wells(function, seeds[:, 0])
    seeds = seeds[:, sizes < FARTHEST]
    if found and runs_off:  # f is lowest at no finite point, so a far minimum is not worth the view
        return []
    points = slide_down(function, seeds[:, :_WIDE_SEEDS], 8)
    by_newton = np.empty((2, 0)) if found else newton_seeds(function)
    values, best = function.f(points), found[0].minimum.f if found else math.inf
    points = np.hstack(
        [points[:, np.argsort(values, kind="stable")[:2]], by_newton[:, np.argsort(lengths(by_newton))[:1]]]
    )
    values = function.f(points)
    for i in np.argsort(values, kind="stable"):
        if found and not values[i] < best - 1e-9 * abs(best):
            break
        if not (minimum := minimum_below(objective, points[:, i])):
            continue
        x = snapped(function, minimum.x[:, None])[:, 0]
        both = heights(objective, np.column_stack([x, minimum.x]))
        if both.lo[0] > both.hi[1]:  # a large constant in f can hide the whole well from its digits
            x = minimum.x
        f = float(function.f(x)) + 0.0
        if minimum.isolated:
            return [Found(Minimum(x, f, "numerical"), MinimumKind.REGULAR)]
        if (described := judge(function, x, f)) and not _only_seems_level(objective, described):
            return [described]
    return []


def _merged(*groups: list[Found]) -> list[Found]:
    """Lowest first. Among equal values, the earlier comes first."""
    kept: list[Found] = []
    for each in chain(*groups):
        x, f = each.minimum.x, each.minimum.f
        if not any(_is_repeat(x, f, other) and f >= other.minimum.f - 1e-9 * abs(f) for other in kept):
            higher = (i for i, other in enumerate(kept) if other.minimum.f > f + 1e-11 * abs(f))
            kept.insert(next(higher, len(kept)), each)
    return kept[:MAX_MINIMA]


def find_minima(function: PlaneFunction, objective: Objective) -> list[Found]:
    """Those that a search from grids finds, lowest first. There may be others."""
    passes, smooth = _WORK // function.operations, not function.expression.kinks

    def around(centre: Array, reach: float) -> list[Found]:
        candidates = _minima_from(function, centre, reach, passes)
        return [each for each in candidates if not _is_refuted(objective, each, smooth)]

    reaches = _REACHES[: max(passes // 60, 2)]
    found = next(filter(None, (around(np.zeros(2), reach) for reach in reaches)), [])
    if passes < _LEAST_PASSES or (found and objective.convex):
        return found
    found = _merged(found, _from_any_scale(function, objective, found))
    if found and abs(found[0].minimum.x).max() > _REACHES[0] and not objective.convex:
        found = _merged(found, around(found[0].minimum.x, _REACHES[0]))  # it may have neighbours
    return found
