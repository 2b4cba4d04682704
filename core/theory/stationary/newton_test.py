"""Tests for a regular stationary point close to x. No change of units, or shift of f, alters the answer."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, norm
from core.problems.objectives.base import Objective

from .heights import may_be_undefined

_SINGULAR = 1e-12  # an eigenvalue's share of the largest, once the Hessian's diagonal is ±1
_RESOLUTION = 1e-12  # of x: over shorter distances, a change of the gradient may be only rounding
_SHARES = np.array([0.05, 0.25, 0.5, 0.75, 1.0])  # of the step: |x² − 1| is a parabola on both far sides


class Stationary(NamedTuple):
    x: Array  # where Newton's step lands
    curvatures: Array  # in rising order, with the signs of the Hessian's eigenvalues


def principal_axes(H: Array) -> tuple[Array, Array]:
    """Curvatures c in rising order, and columns V with VᵀHV = diag(c), free of the units of x."""
    scale = np.sqrt(abs(H.diagonal()))
    scale[scale == 0] = scale.max() or 1.0
    balanced = H / scale / scale[:, None]
    if not np.isfinite(balanced).all():
        return np.zeros(len(H)), np.eye(len(H))
    curvatures, vectors = np.linalg.eigh(balanced)
    return curvatures, vectors / scale[:, None]


def axes_along(H: Array, only: int | None) -> tuple[Array, Array]:
    """The principal axes, or the axis of one variable, since f(x) alone has a singular Hessian."""
    if only is None:
        return principal_axes(H)
    curvatures, axes = principal_axes(H[only, only, None, None])
    return curvatures, np.eye(len(H))[:, [only]] * axes


def regular_point(objective: Objective, x: Array) -> Stationary | None:
    """The stationary point that Newton's step predicts, if the prediction holds well beyond that step.

    In coordinates where the Hessian's eigenvalues are ±1, the gradient is compared with its linear model
    along the step and on a sphere of four times its length. An inflection, a plateau and a kink fail this.
    """
    g = objective.grad(x)
    curvatures, axes = axes_along(objective.hess(x), objective.only_variable)
    sizes = abs(curvatures)
    if not (sizes.min() > _SINGULAR * sizes.max() and np.isfinite(g).all()):
        return None
    axes, signs = axes / np.sqrt(sizes), np.sign(curvatures)
    step = -signs * g.dot(axes)
    length = norm(step)
    n, reach = len(signs), abs(axes).max(axis=1)
    resolution = _RESOLUTION / float((reach / (1 + abs(x)))[reach > 0].min())
    radius = max(4 * length, resolution)
    around = radius * np.column_stack([np.eye(n), step / length if length else n**-0.5 * signs])
    probes = np.hstack([step[:, None] * _SHARES, around, -around])
    points = x[:, None] + axes.dot(probes)
    misfit = abs(axes.T.dot(objective.grad(points) - g[:, None]) - signs[:, None] * probes)
    if not (misfit.max() <= radius / 4 and misfit[:, : len(_SHARES)].max() <= max(length, resolution) / 4):
        return None
    if objective.inside is not None and (
        not np.isfinite(objective.f(points)).all()
        or may_be_undefined(objective, points.min(axis=1)[:, None], points.max(axis=1)[:, None])[0]
    ):
        return None
    landing = x + axes.dot(step)
    if objective.formula and (signs * (axes * objective.hess(landing).dot(axes)).sum(axis=0) < 0).any():
        return None  # from far enough, every probe of |x² − 1| but the last lies on the outer parabola
    if objective.feasible and (signs[0] < 0 or objective.feasible.violation(landing) is not None):
        return None  # the set may block the way down from a saddle
    return Stationary(landing, curvatures)
