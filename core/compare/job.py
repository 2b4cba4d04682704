"""An experiment's runs, made level by level for as long as somebody is looking at them."""

import heapq
import math
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import accumulate, chain
from typing import Any, Protocol, runtime_checkable

from core.base.cancel import Cancelled, cancellable
from core.base.jobs import resume

from .pool import POOL, Batch
from .record import Record

MAX_EVALUATIONS = 8_000_000  # a level that is likely to take the total past this is not begun
LINGER = 0.25  # seconds of work after an answer, in which the browser draws it and asks again
Measure = Callable[[Any], Record]


class Experiment(Hashable, Protocol):
    def levels(self) -> Sequence[Sequence[Any]]:
        """Its tasks, coarse to fine."""

    def measure(self, task: Any) -> Record: ...


@dataclass(frozen=True)
class Findings:
    """What is known so far. It depends on the experiment and the number of runs done, and on nothing else."""

    tasks: Sequence[Any]
    records: Sequence[Record]  # of the first tasks
    levels: int  # how many are complete
    capped: bool  # the finer levels were given up as too costly

    @property
    def done(self) -> bool:
        return self.capped or len(self.records) == len(self.tasks)

    def by_task(self) -> dict[Any, Record]:
        return dict(zip(self.tasks, self.records, strict=False))


@runtime_checkable
class Adaptive(Protocol):
    def next_level(self, findings: Findings) -> Sequence[Any]:
        """Further tasks, chosen once all before them are done. None ends the experiment."""


class Job:
    """`remote` does what the experiment's `measure` does, and can be sent to another process."""

    def __init__(self, experiment: Experiment, remote: Measure | None = None) -> None:
        levels = [level for level in experiment.levels() if level]
        self._experiment, self._remote = experiment, remote
        self._tasks = tuple(chain.from_iterable(levels))
        self._ends = list(accumulate(map(len, levels)))
        self._records: list[Record] = []
        self._distinct: dict[Record, Record] = {}  # a map holds each of them many times
        self._early: dict[int, Record] = {}  # finished before a task that comes first
        self._waiting = list(range(self._ends[0]))  # a heap of this level's tasks that nobody has taken
        self._evaluations, self._batch_size = 0, 4
        self._capped = False
        self._error: BaseException | None = None
        self._changed = threading.Condition()

    @property
    def done(self) -> bool:
        return self._capped or len(self._records) == len(self._tasks)

    @property
    def bytes(self) -> float:
        return 20_000 + 130 * len(self._tasks) + 700 * len(self._distinct)

    def take(self, workers: int) -> Batch | None:
        with self._changed:
            if self._error or not self._waiting:
                return None
            size = min(self._batch_size, math.ceil(len(self._waiting) / workers))
            places = [heapq.heappop(self._waiting) for _ in range(size)]
            measure = self._remote or self._experiment.measure
            return Batch(measure, [self._tasks[place] for place in places], partial(self._finish, places))

    def fail(self, error: BaseException) -> None:
        with self._changed:
            self._error = error
            self._changed.notify_all()

    def _finish(self, places: list[int], records: list[Record]) -> None:
        with self._changed:
            for place, record in zip(places, records, strict=False):
                self._early[place] = self._distinct.setdefault(record, record)
            for place in places[len(records) :]:
                heapq.heappush(self._waiting, place)
            self._batch_size = max(2 * len(records), self._batch_size if len(records) == len(places) else 1)
            while len(self._records) in self._early:
                self._records.append(self._early.pop(len(self._records)))
                self._evaluations += self._records[-1].evaluations
                if len(self._records) in self._ends:
                    self._begin_level()
            self._changed.notify_all()

    def _begin_level(self) -> None:
        done = len(self._records)
        if done == len(self._tasks):
            adaptive = self._experiment if isinstance(self._experiment, Adaptive) else None
            if not (level := adaptive and adaptive.next_level(self.findings())):
                return
            self._tasks += tuple(level)
            self._ends.append(len(self._tasks))
        end = self._ends[self._ends.index(done) + 1]
        self._capped = self._evaluations * end / done > MAX_EVALUATIONS
        self._waiting = [] if self._capped else list(range(done, end))

    def begin(self, seconds: float) -> None:
        """Works on the first level in the calling thread, so that a first picture waits for no worker."""
        deadline = time.perf_counter() + seconds

        def check() -> None:
            if time.perf_counter() > deadline:
                raise Cancelled

        while len(self._records) < self._ends[0] and time.perf_counter() < deadline:
            if not (batch := self.take(1)):
                return
            records = []
            try:
                with cancellable(check):
                    for task in batch.tasks:
                        records.append(self._experiment.measure(task))
            finally:
                batch.finish(records)

    def advance(self, seconds: float) -> None:
        """Has the workers go on with it, and waits that long for the end."""
        deadline = time.time() + seconds
        while not (self.done or self._error) and (left := deadline - time.time()) > 0:
            POOL.workers(self._remote is not None).want(self, time.time() + min(left, 1.0) + LINGER)
            with self._changed:
                self._changed.wait_for(lambda: self.done or self._error, min(left, 0.5))
        if self._error:
            raise self._error

    def findings(self) -> Findings:
        with self._changed:
            records = tuple(self._records)
            levels = sum(end <= len(records) for end in self._ends)
            return Findings(self._tasks, records, levels, self._capped)


def advanced(
    experiment: Experiment, seconds: float, first_level_only: bool = False, remote: Measure | None = None
) -> Findings:
    """The findings after about that many more seconds. Viewers of one experiment share its work."""
    job = resume(experiment, lambda: Job(experiment, remote), 0 if first_level_only else seconds, keep=True)
    if first_level_only:
        job.begin(seconds)
    return job.findings()


@lru_cache(maxsize=128)
def refinements(size: int, coarsest: int) -> tuple[tuple[int, ...], ...]:
    """Nested choices from range(size), each with both ends: about `coarsest` at first, and all at last."""
    strides = [1]
    while (size - 1) / (2 * strides[-1]) >= coarsest - 1:
        strides.append(2 * strides[-1])
    return tuple(tuple(sorted({*range(0, size, stride), size - 1})) for stride in reversed(strides))
