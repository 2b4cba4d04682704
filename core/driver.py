"""The one loop that every method runs under, whatever its problem."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np

from .status import Ending, Halt, Status
from .text import short

T = TypeVar("T")


class Driver(Generic[T]):
    """Pulls iterates from a method, the start first, until the referee or a budget ends the run.

    The referee records what it needs of each iterate and returns an ending or None.
    """

    def __init__(
        self, iterates: Iterator[T], referee: Callable[[T], Ending | None], steps: int, seconds: float
    ) -> None:
        self._iterates = iterates
        self._referee = referee
        self._max_steps = steps
        self._max_seconds = seconds
        self._spent = 0.0
        self.steps = -1
        self.ending: Ending | None = None

    def advance(self, seconds: float) -> Ending | None:
        """Works for about that long, so that a long run can be resumed and show its progress."""
        began = time.perf_counter()
        # Overflow is a result here, which the referee names.
        with np.errstate(all="ignore"):
            while self.ending is None:
                elapsed = time.perf_counter() - began
                if elapsed > seconds:
                    break
                self.ending = self._step(self._spent + elapsed)
        self._spent += time.perf_counter() - began
        return self.ending

    def finish(self) -> Ending:
        ending = self.advance(math.inf)
        assert ending is not None
        return ending

    def _step(self, spent: float) -> Ending | None:
        if self.steps >= self._max_steps:
            return Ending(Status.BUDGET, "the budget of steps ran out")
        if self.steps >= 0 and spent > self._max_seconds:
            return Ending(Status.BUDGET, f"the budget of {short(self._max_seconds)} s ran out")
        try:
            iterate = next(self._iterates)
        except Halt as halt:
            return halt.ending
        self.steps += 1
        return self._referee(iterate)
