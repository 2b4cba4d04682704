"""Tells a minimum from the other places where a gradient vanishes."""

import math

import numpy as np

from .arrays import EPSILON, Array, norm
from .objectives.base import Objective


def _lower_nearby(objective: Objective, x: Array, directions: Array) -> bool:
    """Whether f drops, close to x, by more than its slope explains. A convex f never does."""
    f, slope = objective.f(x), norm(objective.grad(x))
    for reach in (1 + norm(x)) * np.array([1e-4, 1e-3, 1e-2]):
        around = x[:, None] + reach * np.hstack([directions, -directions])
        if objective.feasible:
            around = np.column_stack([objective.feasible.project(p) for p in around.T])
        values = objective.f(around)
        if objective.feasible:
            values = values - objective.grad(x).dot(around - x[:, None]).clip(max=0)
        allowance = (0 if objective.feasible else 2 * slope * reach) + 1e3 * EPSILON * abs(f)
        if (values < f - allowance).any():
            return True
        if (values > f + allowance).all() and values.min() - f > 1e-3 * reach**2:
            return False  # a bowl on this scale, so anything lower further out belongs to another one
    return False


def why_not_a_minimum(objective: Objective, x: Array) -> str | None:
    """A clause saying what x is instead, or None if it passes for a local minimum."""
    none_exists = objective.has_minimiser is False and not objective.minima
    fallback = "the gradient is small, but f has no minimum to reach" if none_exists else None
    if objective.everywhere and objective.everywhere.m >= 0:
        return fallback
    H = objective.hess(x)
    eigenvalues, vectors = np.linalg.eigh(H if np.isfinite(H).all() else np.zeros_like(H))
    # Beside a curve of minimisers the Hessian is slightly indefinite, by about the gradient's size.
    margin = math.sqrt(norm(objective.grad(x))) + 1e3 * EPSILON * abs(eigenvalues).max()
    if not objective.feasible and eigenvalues[0] < -margin:
        return "this point is a maximum" if eigenvalues[-1] < -margin else "this point is a saddle"
    turns = np.linspace(0, np.pi, 12, endpoint=False)
    fan = np.outer(vectors[:, 0], np.cos(turns)) + np.outer(vectors[:, min(1, len(x) - 1)], np.sin(turns))
    if _lower_nearby(objective, x, fan):
        return "f is level here, but lower points lie close by"
    return fallback
