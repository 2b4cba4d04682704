"""A method's only access to the objective, so that every evaluation is counted."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.base.arrays import Array
from core.base.text import point
from core.problems.objectives.base import Curvature, Objective, OfXAndY

from .judgement import PoleFinder
from .status import Halt, Status

_PAUSE_EVERY = 64  # of the quickest evaluations, one takes the ordinary way, where a run can pause


class Oracle:
    def __init__(
        self,
        objective: Objective,
        curvature: Callable[[], Curvature | None],
        noise: float = 0.0,
        seed: int = 0,
        first_pole: PoleFinder | None = None,
    ) -> None:
        self.objective = objective
        self.noise = noise
        self.f_count = self.grad_count = self.hess_count = 0
        self.first_pole = first_pole
        self.pause: Callable[[], None] | None = None  # lets long work be suspended or cancelled
        self._find_curvature = curvature
        self._random = np.random.default_rng(seed) if noise else None

    def f(self, x: Array) -> float:
        if self.pause:
            self.pause()
        self.f_count += 1
        value = float(self.objective.f(x))
        return value if value == value else math.inf

    def along(self, x: Array, d: Array) -> Callable[[float], float]:
        """t ↦ f(x + t·d), for a search that will try many steps."""
        if not isinstance(self.objective.f, OfXAndY):
            return lambda t: self.f(x + t * d)
        function, (x0, x1), (d0, d1) = self.objective.f.function, x.tolist(), d.tolist()

        def on_floats(t: float) -> float:
            try:
                value: float = function(x0 + t * d0, x1 + t * d1)
            except OverflowError:
                value = math.nan
            if value != value or not self.f_count % _PAUSE_EVERY:
                return self.f(x + t * d)
            self.f_count += 1
            return value

        return on_floats

    def grad(self, x: Array) -> Array:
        self.grad_count += 1
        g = self.objective.grad(x)
        return g if self._random is None else g + self.noise * self._random.standard_normal(len(x))

    def hess(self, x: Array) -> Array:
        self.hess_count += 1
        H = self.objective.hess(x)
        if not np.isfinite(H).all():
            raise Halt(Status.SINGULAR, "the Hessian is not finite at this point")
        return H

    @cached_property
    def curvature(self) -> Curvature:
        """The m and M from which methods set their steps."""
        found = self._find_curvature()
        if found is None or not 0 < found.M < math.inf:
            raise Halt(Status.BREAKDOWN, "this step needs a curvature bound M > 0, and none was found")
        return found

    def not_finite(self, x: Array, place: str) -> Halt:
        """Tells a step out of the domain from an overflow."""
        inside = self.objective.inside
        if inside is not None and np.isfinite(x).all() and not inside(x):
            return Halt(Status.LEFT_DOMAIN, f"{place} is {point(x)}, where f is not defined")
        return Halt(Status.DIVERGED, f"f overflows at {place}")
