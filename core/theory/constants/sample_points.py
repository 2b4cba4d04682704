"""Spreads sample points over one connected piece of a sublevel set in the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.base.arrays import Array, Mask
from core.base.cache import cached
from core.problems.objectives.base import Objective, View

RAYS = 160
GRID = 37
_NODES = np.arange(GRID * GRID).reshape(GRID, GRID)
# The grid's links: each joins two neighbouring nodes along one axis.
_FROM = np.concatenate([_NODES[:, :-1].ravel(), _NODES[:-1].ravel()])
_TO = np.concatenate([_NODES[:, 1:].ravel(), _NODES[1:].ravel()])
_AXES = (_TO - _FROM) // GRID
_ROW = 40  # bits for a row of nodes, in whole bytes; the spare ones keep the rows apart
_LENGTHS = np.concatenate([[0], np.geomspace(1e-4, 0.1, 6), np.geomspace(0.15, 6, 16), [30, 1e3]])
_SHARES = np.array([0.15, 0.35, 0.55, 0.75, 0.9, 1.0])  # of the way from the centre to the edge


@dataclass(frozen=True, eq=False)
class SamplePoints:
    points: Array  # (2, N)
    neighbours: tuple[Array, Array]  # pairs of points that lie close together
    holds: Callable[[Array], Mask] | None  # as in `Region`; None when the piece appears to be unbounded


def ray_directions(objective: Objective, centre: Array, count: int) -> Array:
    """(2, count) directions that are evenly spread once the Hessian's ellipse is made a circle."""
    angles = 2 * np.pi * np.arange(count) / count
    circle = np.array([np.cos(angles), np.sin(angles)])
    H = objective.hess(centre)
    if not np.isfinite(H).all():
        return circle
    values, vectors = np.linalg.eigh(H)
    if not values[0] > 1e-9 * values[1] > 0:
        return circle
    return vectors @ (circle * np.sqrt(values[0] / values)[:, None])


def along_rays(
    objective: Objective, centre: Array, level: float, x0: Array | None = None
) -> SamplePoints | None:
    """The points seen from the centre before f first passes the level.

    None if some ray never does, or if x0 is not among those points.
    """
    view, middle = objective.view, centre[:, None]

    def holds(asked: Array) -> Mask:
        between = middle[..., None] + (asked.T - middle)[..., None] * _SHARES[:-1]
        with np.errstate(all="ignore"):
            return (objective.f(between.reshape(2, -1)).reshape(len(asked), -1) <= level).all(axis=1)

    if x0 is not None and not holds(x0[None])[0]:
        return None
    directions = ray_directions(objective, centre, RAYS)
    scale = view.right - view.left if x0 is None else float(np.hypot(*(x0 - centre)))
    lengths = scale * _LENGTHS
    values = objective.f((middle[..., None] + directions[..., None] * lengths).reshape(2, -1))
    beyond = ~(values.reshape(RAYS, -1) <= level)
    if not beyond.any(axis=1).all():
        return None
    first = np.maximum(beyond.argmax(axis=1), 1)
    near, width = lengths[first - 1], lengths[first] - lengths[first - 1]
    for _ in range(24):
        width = width / 2
        near = near + width * (objective.f(middle + directions * (near + width)) <= level)
    rings = middle[..., None] + (directions * near)[..., None] * _SHARES
    points = np.column_stack([rings.reshape(2, -1), centre, centre if x0 is None else x0])
    return SamplePoints(points, (rings.reshape(2, -1), np.roll(rings, 1, axis=1).reshape(2, -1)), holds)


def _bits(nodes: Mask) -> int:
    """As the bits of one integer, all nodes can take a step at once."""
    rows = np.zeros((GRID, _ROW), dtype=bool)
    rows[:, :GRID] = nodes.reshape(GRID, GRID)
    return int.from_bytes(np.packbits(rows, bitorder="little").tobytes(), "little")


def _nodes(bits: int) -> Mask:
    packed = np.frombuffer(bits.to_bytes(GRID * _ROW // 8, "little"), np.uint8).reshape(GRID, -1)
    return np.unpackbits(packed, axis=1, count=GRID, bitorder="little").view(bool).ravel()


_SIDES = [_bits(np.isin(_NODES, side)) for end in (0, -1) for side in (_NODES[:, end], _NODES[end])]


def _connected(allowed: int, piece: int) -> int:
    """The allowed nodes that are joined to those of the piece, even if only at a corner."""
    allowed |= allowed << _ROW & allowed >> 1
    allowed |= allowed << _ROW & allowed << 1
    before = 0
    while piece != before:
        before, piece = piece, (piece | piece << 1 | piece >> 1 | piece << _ROW | piece >> _ROW) & allowed
    return piece


def _bottoms(objective: Objective, left: Array, right: Array, falling: Array, rising: Array) -> Array:
    """The lowest point of each segment, given that f's slope along it changes from falling to rising."""
    along = right - left
    low, high = np.zeros(len(falling)), np.ones(len(falling))
    for step in range(6):
        share = (low + high) / 2 if step < 3 else low + (high - low) * falling / (falling - rising)
        slope = (objective.grad(left + share * along) * along).sum(axis=0)
        down = slope < 0
        low, falling = np.where(down, share, low), np.where(down, slope, falling)
        high, rising = np.where(down, high, share), np.where(down, rising, slope)
    return left + share * along


class _Survey:
    """f on the nodes of a box, and at the bottom of each valley that passes between two of them."""

    def __init__(self, objective: Objective, left: float, bottom: float, right: float, top: float) -> None:
        box = View(left, right, bottom, top)
        self.points = box.grid(GRID)[2]
        self.values = objective.f(self.points)
        cell = np.array([[box.right - box.left], [box.top - box.bottom]]) / (GRID - 1)
        self.rises = objective.grad(self.points) * cell
        # A valley thinner than a cell shows as a link along which the slope changes sign.
        falling, rising = self.rises[_AXES, _FROM], self.rises[_AXES, _TO]
        dips = (falling < 0) & (rising > 0)
        self.left, self.right = _FROM[dips], _TO[dips]
        self.bottoms = _bottoms(
            objective, self.points[:, self.left], self.points[:, self.right], falling[dips], rising[dips]
        )
        self.depths = objective.f(self.bottoms)


_survey = cached(80_000)(_Survey)  # as the start is dragged, the level changes and the boxes mostly stay


class _Grid:
    """The nodes of one box that lie in the piece that holds the `known` points, or beside a thin part."""

    def __init__(self, objective: Objective, known: Array, level: float, low: Array, high: Array) -> None:
        self.low, self.high, self.cell = low, high, (high - low) / (GRID - 1)
        survey = _survey(objective, *low.tolist(), *high.tolist())
        self.points, self.excess, self.rises = survey.points, survey.values - level, survey.rises
        below, left, right = self.excess <= 0, survey.left, survey.right
        deep = ((survey.depths <= level) & ~(below[left] & below[right])).nonzero()[0]
        met, seeds, left = below.copy(), np.zeros(GRID * GRID, dtype=bool), left[deep]
        met[left] = met[right[deep]] = seeds[self._nearest(known)] = True
        seeded = _bits(seeds)
        piece = _connected(_bits(met) | seeded, seeded)
        self.piece = _nodes(piece)
        self.within = self.piece & below
        found = (known, self.points.compress(self.within, 1), survey.bottoms.take(deep[self.piece[left]], 1))
        self.found = np.concatenate(found, axis=1)
        self.exits = [bool(piece & side) for side in _SIDES]  # left, bottom, right and top
        self.escapes = any(self.exits)

    def _nearest(self, points: Array) -> Any:
        """The node beside each column of points."""
        place = np.rint((points - self.low[:, None]) / self.cell[:, None])
        column, row = np.minimum(np.maximum(place, 0), GRID - 1).astype(int)
        return row * GRID + column

    def holds(self, points: Array) -> Mask:
        in_box = (self.low <= points) & (points <= self.high)
        return self.piece[self._nearest(points.T)] & in_box[:, 0] & in_box[:, 1]

    def extent(self) -> tuple[Array, Array]:
        inside = self.points[:, self.piece]
        return inside.min(axis=1) - 2 * self.cell, inside.max(axis=1) + 2 * self.cell


def _fitted_grid(objective: Objective, x0: Array, level: float) -> _Grid:
    """A grid that the piece fills; or, if it leaves every box tried, the one over the view."""
    view = objective.view
    pad = 0.1 * np.array([view.right - view.left, view.top - view.bottom])
    low, high = np.minimum([view.left, view.bottom], x0 - pad), np.maximum([view.right, view.top], x0 + pad)
    first = grid = _Grid(objective, x0[:, None], level, low, high)
    for growth in (1, 4, 8, 8, 12):
        if not grid.escapes:
            break
        below, above = growth * (grid.high - grid.low) * np.array(grid.exits).reshape(2, 2)
        grid = _Grid(objective, grid.found, level, grid.low - below, grid.high + above)
    if grid is not first or grid.escapes:
        return first if grid.escapes else grid
    for _ in range(3):
        low, high = grid.extent()
        if (high - low > 0.6 * (grid.high - grid.low)).all():
            break
        closer = _Grid(objective, x0[:, None], level, low, high)
        if closer.escapes:
            break
        grid = closer
    return grid


def on_a_grid(objective: Objective, x0: Array, level: float) -> SamplePoints:
    grid = _fitted_grid(objective, x0, level)
    piece, within = grid.piece, grid.within
    # The extremes tend to lie on the edge, so the nodes beside it are moved onto it by Newton's method.
    edge = nodes = grid.points[:, piece & (abs(grid.excess) <= 1.5 * abs(grid.rises).sum(axis=0))]
    for _ in range(4 if edge.size else 0):
        g = objective.grad(edge)
        edge = edge - g * (objective.f(edge) - level) / (g * g).sum(axis=0)
    if edge.size:
        depth = -grid.excess[within].min(initial=0.0)
        close = (abs(edge - nodes) <= 2 * grid.cell[:, None]).all(axis=0)
        edge = edge[:, close & (objective.f(edge) - level <= 1e-2 * depth)]
    links = within[_FROM] & within[_TO]
    here, there = (np.column_stack([grid.points[:, ends[links]], x0]) for ends in (_FROM, _TO))
    points = np.column_stack([grid.found, edge])
    return SamplePoints(points, (here, there), None if grid.escapes else grid.holds)
