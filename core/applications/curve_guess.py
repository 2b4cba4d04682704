"""Starts for a curve fit, guessed from the data.

A parameter that enters linearly needs no guess: least squares gives its best value once the others are set.
Those are drawn from the sizes that the data suggest, and the best draws are varied a few times.
"""

from collections.abc import Mapping

import numpy as np

from core.base.arrays import Array
from core.base.cancel import cancellation_point

from .curve_misfit import Misfit

_ROUNDS = 4
_KEPT = 24  # draws that each round varies


def _draws(misfit: Misfit, random: np.random.RandomState, shape: tuple[int, int]) -> Array:
    """Values that could be a rate, a width, a place, a frequency, an exponent or a height."""
    size = shape[0] * shape[1]
    which = random.randint(len(misfit.X), size=size)
    low, span = misfit.X.min(axis=1)[which], np.ptp(misfit.X, axis=1)[which]
    reach = abs(misfit.X).max(axis=1)[which] + 1e-300
    span, y = np.where(span > 0, span, reach), misfit.y
    cycles = min(max(len(y) / 2, 2), 40) * random.uniform(0.1, 1, size) ** 2

    def around(decades: float, signed: bool = True) -> Array:
        sign = random.choice([-1, 1], size, p=[0.4, 0.6]) if signed else 1
        return sign * 10 ** random.normal(0, decades, size)

    kinds = np.array(
        [
            around(0.5),
            around(0.7) / span,
            around(0.7) / span,
            span * around(0.6, signed=False) / 5,
            low + span * random.uniform(0, 1, size),
            low + span * random.uniform(0, 1, size),
            reach * around(0.9),
            2 * np.pi * cycles / span,
            span / cycles,
            y[random.randint(len(y), size=size)] * around(0.2, signed=False),
            around(1) * reach ** random.choice([-3, -2, -2, -1, 2], size),
            around(3),
        ]
    )
    return kinds[random.randint(len(kinds), size=size), np.arange(size)].reshape(shape)


def _linear(misfit: Misfit, points: Array, free: list[int]) -> list[int]:
    """Parameters in which the model is linear, all at once: their second derivatives vanish everywhere."""
    names, found = misfit.model.parameters, list[int]()
    for j in free:
        seconds = np.array([misfit.at(points, names[i], names[j]) for i in (*found, j)])
        finite = seconds[np.isfinite(seconds)]
        if finite.size and not finite.any():
            found.append(j)
    return found


def _completed(misfit: Misfit, points: Array, linear: list[int]) -> tuple[Array, Array]:
    """The points with their linear parameters at the best values, and f at each."""
    cancellation_point()
    if linear:
        points[linear] = 0
        rest = np.nan_to_num(misfit.y - misfit.at(points), posinf=0, neginf=0)
        basis = np.stack([misfit.at(points, misfit.model.parameters[j]) for j in linear], axis=1)
        lengths = np.sqrt((basis * basis).sum(axis=-1, keepdims=True))
        usable = (lengths > 1e-100) & (lengths < 1e100)
        basis = np.where(usable, basis / lengths, 0)
        # A slight ridge, so that two terms cannot fit by cancelling each other.
        gram = basis @ basis.transpose(0, 2, 1) + 1e-9 * np.eye(len(linear))
        weights = np.linalg.solve(gram, basis @ rest[..., None])
        points[linear] = np.where(usable, weights / lengths, 1)[..., 0].T
    return points, np.asarray(misfit.f(points))


def _distinct_best(points: Array, values: Array, varied: list[int], most: int) -> tuple[Array, Array]:
    """The lowest points, passing over any that is much like a lower one: a plateau could take every place."""
    order = np.argsort(values, kind="stable")[: 12 * most]
    order = order[np.isfinite(values[order])]
    chosen, f = points[varied][:, order], values[order]
    close = abs(chosen[:, :, None] - chosen[:, None]) <= 0.15 * abs(chosen[:, :, None])
    alike = close.all(axis=0) | (abs(f[:, None] - f) <= 1e-5 * f)
    order = order[~np.triu(alike, 1).any(axis=0)][:most]
    return points[:, order], values[order]


def guesses(misfit: Misfit, given: Mapping[int, float]) -> Array:
    """Promising starts, one a row and the best first, which keep the values given. Always the same ones."""
    random = np.random.RandomState(0)  # NumPy never changes this generator's stream
    n = len(misfit.model.parameters)
    free = [j for j in range(n) if j not in given]

    def drawn(count: int) -> Array:
        points = _draws(misfit, random, (n, count))
        points[list(given)] = np.array(list(given.values()))[:, None]
        return points

    linear = _linear(misfit, drawn(24), free)
    varied = [j for j in free if j not in linear]
    size = 200 * min(len(varied), 5) or 1
    best, values = _distinct_best(*_completed(misfit, drawn(2 * size), linear), varied, _KEPT)
    for _ in range(_ROUNDS + len(varied) if len(varied) > 1 else len(varied)):
        points = drawn(size)
        if len(values):
            parents = best[:, (len(values) * random.uniform(size=size) ** 2).astype(int)]
            nudged = parents * np.exp(random.normal(size=points.shape) * random.choice([0.02, 0.2], size))
            points[varied] = np.where(
                random.uniform(size=points.shape) < 1 / (len(varied) + 0.5), points, nudged
            )[varied]
        points, f = _completed(misfit, points, linear)
        best, values = _distinct_best(np.hstack([best, points]), np.concatenate([values, f]), varied, _KEPT)
    return best.T
