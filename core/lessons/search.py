"""Looks for a setting of the sliders that meets a goal. Finding none does not show that there is none."""

import math
import random
import threading
import time
from itertools import product

from core.base.errors import InputError
from core.base.jobs import resume
from core.base.memory import Busy
from core.base.params import Settings

from .goals import is_met
from .lesson import Goal, LessonSlider, Part
from .scene import scene_of

MOST_TRIES = 1000
MOST_SECONDS = 15.0  # of processor time


def _positions(sliders: list[LessonSlider]) -> list[tuple[float, ...]]:
    """In a fixed random order, so that the first few already cover the ranges."""
    chance = random.Random(0)
    if math.prod(len(slider.stops) for slider in sliders) <= 20 * MOST_TRIES:
        every = list(product(*(slider.stops for slider in sliders)))
        return chance.sample(every, min(len(every), MOST_TRIES))
    drawn = (tuple(chance.choice(slider.stops) for slider in sliders) for _ in range(MOST_TRIES))
    return list(dict.fromkeys(drawn))


class GoalSearch:
    """`start` holds the text of the boxes, which is not searched."""

    bytes = 200_000

    def __init__(self, part: Part, goal: Goal, start: Settings) -> None:
        self._part, self._goal, self._start = part, goal, start
        self._sliders = [slider for slider in part.sliders if not goal.only or slider.name in goal.only]
        self._order, self._lock, self._spent = _positions(self._sliders), threading.Lock(), 0.0
        self.positions = math.prod(len(slider.stops) for slider in self._sliders)
        self.tried = 0
        self.met_at_start = is_met(goal, scene_of(part))
        self.found: Settings | None = part.defaults if self.met_at_start else None
        self.done = self.met_at_start

    @property
    def fraction(self) -> float:
        return max(self.tried / min(self.positions, MOST_TRIES), self._spent / MOST_SECONDS)

    def _try(self, position: tuple[float, ...]) -> None:
        moved = {slider.name: slider.read(stop) for slider, stop in zip(self._sliders, position, strict=True)}
        values = Settings({**self._start, **moved})
        try:
            if is_met(self._goal, scene_of(self._part, values)):
                self.found = values
        except Busy:
            raise
        except InputError:
            pass  # a student could not use this setting either
        self.tried += 1

    def advance(self, seconds: float) -> None:
        with self._lock:
            end = time.perf_counter() + seconds
            while not self.done and time.perf_counter() < end:
                began = time.process_time()
                self._try(self._order[self.tried])
                self._spent += time.process_time() - began
                exhausted = self.tried == len(self._order) or self._spent > MOST_SECONDS
                self.done = exhausted or self.found is not None


def search_goal(part: Part, goal: Goal, values: Settings, seconds: float = math.inf) -> GoalSearch:
    """Works for about that long, from where it left off. The boxes that may change are as in `values`."""
    typed = {box.name: values[box.name] for box in part.boxes if not goal.only or box.name in goal.only}
    start = Settings({**part.defaults, **typed})
    key = (GoalSearch, part.experiment, goal.conditions, goal.only, start)
    return resume(key, lambda: GoalSearch(part, goal, start), seconds, keep=True)
