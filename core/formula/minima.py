"""Decides which points are minima of a typed function, and what is flat around them."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Array, norm
from ..objectives.base import Minimum
from .evaluation import PlaneFunction
from .graph import in_order
from .search import grid_seeds, lengths, newton_steps, noise, settle_on_kinks, slide_down, snapped

MAX_MINIMA = 25
_REACHES = (6.0, 0.9, 60.0, 0.03, 2400.0)  # of the grids tried, until one leads to a minimum
_MAX_IRREGULAR = 12
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_RING = np.array([np.cos(_TURNS), np.sin(_TURNS)]).round(15)
_RADII = np.array([1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0])


class Shape(Enum):
    """What f looks like around a minimum."""

    BOWL = ""
    SINGULAR = "The Hessian is singular at the minimiser: f is very flat along {direction}."
    LINE = "f is flat along {direction}, so the minimiser is not unique."
    CURVE = "f keeps its lowest value along a curve, so the minimiser is not unique."
    PLATEAU = "f keeps its lowest value over a stretch or an area, so the minimiser is not unique."
    KINK = "f has a kink at the minimiser, so its gradient need not vanish there."
    EDGE = "The minimiser lies on the edge of the domain, so the gradient need not vanish there."
    CONSTANT = "f is constant, so the minimiser is not unique."


class Found(NamedTuple):
    minimum: Minimum
    shape: Shape
    direction: Array | None = None  # in which f is flattest; None if it is as flat in all


def _slide_rounds(function: PlaneFunction) -> int:
    """Fewer for a long formula, so that none is slow."""
    operations = len(in_order(function.expression.derivatives.of_order(2)))
    return int(np.clip(12_000 // operations, 20, 60))


def _trends(rises: Array, allowance: float) -> Array:
    """For each row of rises at growing distances, the sign of the first that is more than rounding."""
    clear = abs(rises) > allowance
    return np.sign(rises[np.arange(len(rises)), clear.argmax(axis=1)]) * clear.any(axis=1)


def _bends_away(function: PlaneFunction, x: Array, f: float, along: Array, allowance: float) -> bool:
    """Whether a point some way along the valley slides down to the same value, without coming back."""
    reach = 0.05 * (1 + norm(x))
    ends = slide_down(function, x[:, None] + reach * np.column_stack([along, -along]), 12)
    level = abs(function.f(ends) - f) <= allowance + 1e-28 * abs(function.hess(x)).max() * (1 + norm(x)) ** 2
    return bool((level & (lengths(ends - x[:, None]) > reach / 2)).any())


def _irregular(function: PlaneFunction, x: Array, f: float, stationary: bool) -> Found | None:
    """Judges a point that the Hessian cannot, by the values of f around it."""
    H, scale = function.hess(x), 1 + norm(x)
    eigenvalues, vectors = np.linalg.eigh(H if np.isfinite(H).all() else np.zeros((2, 2)))
    around = x[:, None, None] + (vectors @ _RING)[:, :, None] * (scale * _RADII)
    rises = function.f(around.reshape(2, -1)).reshape(around.shape[1:]) - f
    nearest, inside = around[:, :, 0], np.isfinite(rises[:, 0])
    if function.nears_open_edge(nearest) or abs(rises[inside, 0]).max(initial=0) > 0.01 * (1 + abs(f)):
        return None  # f only tends to this value, or plunges here
    sides = function.sides_of_kinks(np.column_stack([nearest, x]))
    kinked = bool((sides != sides[:, :1]).any())
    if not (stationary or kinked):
        return None
    # The point is itself rounded, which moves f beside a kink in proportion.
    allowance = float(noise(np.array(f))) + 1e-3 * abs(rises[inside, 0]).max(initial=0)
    trends = _trends(rises, allowance)
    level = trends == 0
    if (trends < 0).any():
        return None
    minimum = Minimum(x, f, "numerical")
    if level.all() and not function.expression.root.variables:
        return Found(Minimum(x, f, "numerical", np.eye(2)), Shape.CONSTANT)
    opposed = np.flatnonzero(level[:8] & level[8:])
    if len(opposed) and level.sum() <= 4:
        along = vectors @ _RING[:, opposed[0]]
        crossing = level.sum() > 2  # then the nearest minimiser is not always on this line
        flat = None if crossing else along[:, None]
        return Found(Minimum(x, f, "numerical", flat), Shape.CURVE if crossing else Shape.LINE, along)
    if (
        function.expression.kinks
        and (abs(rises[:, 3]) <= allowance).any()
        and (kinked or not H.any() or level.any())
    ):
        return Found(minimum, Shape.PLATEAU) if level.sum() < 12 or f == 0 else None
    if level.any():
        return None  # f levels off toward a limit, which underflow or rounding has reached
    if kinked:
        return Found(minimum, Shape.KINK if inside.all() else Shape.EDGE)
    if _bends_away(function, x, f, vectors[:, 0], allowance):
        return Found(minimum, Shape.CURVE)
    return Found(minimum, Shape.SINGULAR, vectors[:, 0] if eigenvalues[1] > 1e-6 else None)


def _stationary(function: PlaneFunction, points: Array) -> Array:
    return lengths(newton_steps(function, points)) <= 1e-6 * (1 + lengths(points))


def _bowls(function: PlaneFunction, points: Array) -> Array:
    """Where the Hessian is positive definite, and stays much the same a little way off."""
    reach = 1e-5 * (1 + lengths(points))
    around = (points[:, None] + _RING[:, 2::4, None] * reach).reshape(2, -1)
    (xx, xy), (_, yy) = function.hess(np.hstack([points, around])).reshape(2, 2, 5, -1)
    coupling = 1 - (xy / xx) * (xy / yy)
    steady = [(abs(entry - entry[0]) < 0.5 * entry[0]).all(axis=0) for entry in (xx, yy, coupling)]
    sides = function.sides_of_kinks(around).reshape(-1, 4, points.shape[1])
    on_a_kink = (function.sides_of_kinks(points)[:, None] != sides).any(axis=(0, 1))
    return np.all(steady, axis=0) & (coupling[0] > 1e-13) & ~on_a_kink


def _is_repeat(x: Array, f: float, earlier: Found) -> bool:
    known = earlier.minimum
    if earlier.shape in (Shape.CURVE, Shape.PLATEAU):
        return abs(f - known.f) <= 1e-12 * (1 + abs(f))
    closeness = 1e-6 if earlier.shape == Shape.BOWL else 1e-3
    return norm(known.offsets(x)) <= closeness * (1 + norm(x))


def _minima_from(function: PlaneFunction, reach: float) -> list[Found]:
    seeds = grid_seeds(function, reach)
    if not seeds.size:
        return []
    points = slide_down(function, seeds, _slide_rounds(function))
    if function.expression.kinks:
        points = snapped(function, points)
        points = settle_on_kinks(function, points, ~_stationary(function, points), reach)
    points = snapped(function, points)
    values, stationary, bowls = function.f(points), _stationary(function, points), _bowls(function, points)
    # Values that differ only by rounding count as equal, and then the most central point comes first.
    ranks = np.round((values - values.min()) / (1e-11 * (1 + abs(values.min()))))
    found: list[Found] = []
    judged = 0
    for i in np.lexsort((-points[1], -points[0], lengths(points).round(6), ranks)):
        x, f = points[:, i].copy(), float(values[i]) + 0.0
        if not np.isfinite(f) or any(_is_repeat(x, f, earlier) for earlier in found):
            continue
        if stationary[i] and bowls[i] and not (function.expression.domain and _touches_edge(function, x)):
            found.append(Found(Minimum(x, f, "numerical"), Shape.BOWL))
        elif (stationary[i] or function.expression.kinks) and judged < _MAX_IRREGULAR:
            judged += 1
            found.extend(filter(None, [_irregular(function, x, f, bool(stationary[i]))]))
    return found[:MAX_MINIMA]


def _touches_edge(function: PlaneFunction, x: Array) -> bool:
    return function.nears_open_edge(x[:, None] + _RADII[0] * (1 + norm(x)) * _RING)


def find_minima(function: PlaneFunction) -> list[Found]:
    """The local minima that a search from a grid finds, lowest first. There may be others."""
    return next(filter(None, (_minima_from(function, reach) for reach in _REACHES)), [])
