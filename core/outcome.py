"""A finished run on its problem, with the errors measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import EPSILON, Array, norm
from .objectives.base import Minimum, Objective
from .runspec import RunSpec
from .stopping import Stopping
from .trace import Trace


@dataclass(frozen=True, eq=False)
class Outcome:
    objective: Objective
    run: RunSpec
    stopping: Stopping
    trace: Trace

    @property
    def answer(self) -> Array:
        """The point that the run would hand back."""
        return self.trace.x[self.trace.best if self.run.method.keeps_best else -1]

    @cached_property
    def target(self) -> Minimum | None:
        """The minimum that errors are measured from: the local one the run came to, else the nearest best."""
        minima, end = self.objective.minima, self.answer
        if not minima:
            return None
        with np.errstate(all="ignore"):
            by_distance = sorted(minima, key=lambda minimum: norm(minimum.offsets(end)))
            view = self.objective.view
            if norm(by_distance[0].offsets(end)) <= 0.01 * (view.right - view.left):
                return by_distance[0]
        return next(minimum for minimum in by_distance if not self._above_best(minimum))

    def _above_best(self, minimum: Minimum) -> bool:
        best = self.objective.minima[0].f
        return minimum.f > best + 1e-12 * (1 + abs(best))

    @property
    def target_is_local(self) -> bool:
        return self.target is not None and self._above_best(self.target)

    @property
    def target_value(self) -> float | None:
        return self.target.f if self.target else self.objective.lowest

    @cached_property
    def gap(self) -> Array | None:
        return None if self.target_value is None else self.trace.f - self.target_value

    @cached_property
    def distance(self) -> Array | None:
        if self.target is None:
            return None
        with np.errstate(all="ignore"):
            return np.linalg.norm(self.target.offsets(self.trace.x), axis=1)

    @cached_property
    def gap_floor(self) -> float:
        """Under this, f − f* is rounding: of the subtraction, of f's own terms, and of x."""
        if self.target is None:
            return 8 * EPSILON * abs(self.target_value or 0.0)
        x = abs(self.target.x)
        with np.errstate(all="ignore"):
            terms = float(x @ np.nan_to_num(abs(self.objective.hess(self.target.x)), posinf=0.0) @ x)
        return 8 * EPSILON * (abs(self.target.f) + terms)

    @cached_property
    def distance_floor(self) -> float:
        return 8 * EPSILON * norm(self.target.x) if self.target else 0.0
