"""Keeping a long table cheap: a few of its rows for pictures, and many points a few at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import Array
from core.base.cancel import cancellation_point
from core.problems.objectives.base import Objective

SKETCH_ROWS = 300


def some_rows(rows: int, most: int) -> NDArray[np.int64]:
    """All the rows, or always the same random few, in order."""
    if rows <= most:
        return np.arange(rows)
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def in_pieces(function: Callable[[Array], Any], rows: int) -> Callable[[Array], Any]:
    """The same function, never holding more than a few rows × points numbers at once."""

    def piece(p: Array) -> Any:
        cancellation_point()
        return function(p)

    def pieced(p: Array) -> Any:
        if p.ndim == 1:
            return piece(p)
        size = max(1, 50_000 // rows)
        return np.concatenate([piece(p[:, i : i + size]) for i in range(0, p.shape[1] or 1, size)], axis=-1)

    return pieced


def sketch(full: Objective, sample: Objective, anchor: Array) -> Objective:
    """The sample's objective, tilted to have the full one's value and gradient at the anchor."""
    lift, tilt = full.f(anchor) - sample.f(anchor), full.grad(anchor) - sample.grad(anchor)
    return replace(
        full,
        f=lambda p: sample.f(p) + lift + tilt.dot(p) - tilt.dot(anchor),
        grad=lambda p: sample.grad(p) + (tilt if p.ndim == 1 else tilt[:, None]),
        hess=sample.hess,
        inside=sample.inside,
    )
