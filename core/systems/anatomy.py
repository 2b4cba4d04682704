"""The inside of a run: its polynomial, its path and its orthogonality.

A run keeps no vectors, so each of these takes its first steps again, as far as a fixed amount of work allows.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..status import Halt
from .methods import SystemRun
from .scenario import System
from .spectrum import Spectrum
from .steps import Step

REPLAY_WORK = 1e8  # multiplications
OVERHEAD = 3000  # what Python's own work in one vector operation is worth, in the same unit
MAX_KEPT = 3_000_000  # numbers in one stack of vectors


class Replay(NamedTuple):
    system: System
    run: SystemRun
    spectrum: Spectrum
    steps: int  # the most that are wanted

    @property
    def affordable(self) -> int:
        matrix = self.system.matrix
        cost = np.full(self.steps, matrix.entries.nnz + 6.0 * (matrix.n + OVERHEAD))
        if self.run.id == "gmres":
            cost += 2 * (matrix.n + OVERHEAD) * (np.arange(self.steps) % (self.run.restart or self.steps + 1))
        return int(np.searchsorted(np.cumsum(cost), REPLAY_WORK))

    def up_to(self, steps: int) -> "Replay":
        return self._replace(steps=min(self.steps, steps))

    def iterates(self) -> Iterator[Step]:
        system = self.system
        steps = self.run.method.steps(system.matrix.operator, system.b, system.x0, self.run, self.spectrum)
        with suppress(Halt):
            yield from islice(steps, self.affordable + 1)


@np.errstate(all="ignore")
def residual_polynomials(replay: Replay, points: Array) -> Array:
    """Row k holds p_k at the points, real or complex, where r_k = p_k(A)·r_0 and p_k(0) = 1."""
    rows = [np.ones_like(points)]
    direction = np.zeros_like(points)
    basis = np.empty((replay.affordable + 1 if replay.run.id == "gmres" else 0, len(points)), points.dtype)
    for step in islice(replay.iterates(), 1, None):
        if step.column is None:
            direction = rows[-1] + step.beta * direction
            rows.append(rows[-1] - step.t * points * direction)
            continue
        # Arnoldi's recurrence holds for numbers as it does for vectors. A restart begins from the last p.
        k, (c, s, pivot) = len(step.column) - 1, step.rotation
        if k == 1:
            basis[0], size = rows[-1], 1.0
        unscaled = points * basis[k - 1] - step.column[:k] @ basis[:k]
        basis[k] = unscaled / step.column[k]
        rows.append(s * s * rows[-1] - size * c * unscaled / pivot)
        size *= -s
    return np.array(rows)


@np.errstate(all="ignore")
def path(replay: Replay, axes: Array) -> Array:
    """Each iterate's coordinates along the rows of `axes`."""
    return np.array([axes @ step.x for step in replay.iterates()])


def _cosines(left: Array, right: Array) -> Array:
    products = left @ right.T
    sizes = np.sqrt(abs(products.diagonal()))
    return abs(products) / np.outer(sizes, sizes)


class Angles(NamedTuple):
    """|cos| of the angle between each pair. It is 0 off the diagonal where a theorem has them orthogonal."""

    residuals: Array  # for GMRES, of the Arnoldi vectors of the first cycle
    directions: Array | None  # in the inner product of A


@np.errstate(all="ignore")
def angles(replay: Replay) -> Angles:
    matrix, run = replay.system.matrix, replay.run
    residuals, directions = [], []
    for step in replay.up_to(min(MAX_KEPT // matrix.n, run.restart or replay.steps)).iterates():
        assert step.r is not None
        residuals.append(step.r.copy())
        if step.d is not None:
            directions.append(step.d.copy())
    R, D = np.array(residuals), np.array(directions)
    conjugacy = _cosines(D, (matrix.operator @ D.T).T) if directions and matrix.symmetric else None
    return Angles(_cosines(R, R / matrix.diagonal if run.jacobi else R), conjugacy)


@np.errstate(all="ignore")
def hessenberg(replay: Replay) -> Array:
    """H of GMRES's first cycle: A·V_k = V_(k+1)·H."""
    cycle = replay.up_to(replay.run.restart or replay.steps).iterates()
    columns = [step.column for step in cycle if step.column is not None]
    H = np.zeros((len(columns) + 1, len(columns)))
    for k, column in enumerate(columns):
        H[: len(column), k] = column
    return H
