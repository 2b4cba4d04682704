"""Long work, done in slices and only while somebody asks for it.

A page asks for a slice, draws what there is, and is asked again by the browser.
"""

import math
import threading
import time
import weakref
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from . import jobs
from .cache import Cache
from .cancel import Cancelled, cancellable, cancellation_point, is_cancellable

S = TypeVar("S")
T = TypeVar("T")
# Long work calls this often, with a function that gives its result so far. The call may pause or raise.
# It may return a time, by `time.perf_counter`, before which another call would do nothing.
Checkpoint = Callable[[Callable[[], T]], float | None]
Work = Callable[[Checkpoint[T]], T]

TURN_WAIT = 0.7  # seconds; an answer with nothing new would only take time from the work
QUICK_SECONDS = 0.015
LONGEST_SLICE = 0.3  # seconds; a longer one is cut, so that its caller can be cancelled in between
FIRST_SLICE = 0.3  # seconds, for work with no result so far; if that is enough, no progress need be shown
THREAD_BYTES = 250_000
WORKING_BYTES = 20_000_000  # of work that has only its progress to show
LONG_RESULT_BYTES = 200_000  # a result this large took long to make


@dataclass(frozen=True)
class Progress:
    """Work is unfinished, so the browser asks again."""

    label: str
    fraction: float | None = None


def cancelling(_so_far: object) -> None:
    """The checkpoint of work that is done in one go."""
    cancellation_point()


def wrapped(checkpoint: Checkpoint[T], wrap: Callable[[S], T]) -> Checkpoint[S]:
    """The checkpoint for an inner piece of work, whose result `wrap` turns into the whole one."""
    return lambda so_far: checkpoint(lambda: wrap(so_far()))


class Timer:
    """In work that may pause it counts processor time, so that pauses and other viewers cost it nothing."""

    def __init__(self, seconds: float, clock: Callable[[], float] | None = None) -> None:
        own = is_cancellable() or isinstance(threading.current_thread(), _Task)
        self._clock = clock or (time.thread_time if own else time.perf_counter)
        self._end, self.not_before = self._clock() + seconds, time.perf_counter() + seconds

    def expired(self) -> bool:
        if (now := time.perf_counter()) < self.not_before:  # much the cheaper clock
            return False
        self.not_before = now + self._end - self._clock()
        return self.not_before <= now


class _Task(threading.Thread, Generic[T]):
    """Work on a thread of its own, which runs only while a caller waits in `advance`.

    A thread can pause anywhere, even in the middle of a line search, which a generator of iterates cannot.
    """

    value: T  # the result, or the result so far

    def __init__(self, work: Work[T]) -> None:
        super().__init__(name="sliced work", daemon=True)
        self.done = self._cancelled = False
        self._work = work
        self._error: BaseException | None = None
        self._resumed, self._paused = threading.Semaphore(0), threading.Semaphore(0)

    def advance(self, seconds: float, wall: bool) -> float:
        """Returns the seconds of processor time that it took."""
        self._slice = (seconds, time.perf_counter if wall else None)
        if self.ident is None:
            self.start()
        else:
            self._resumed.release()
        self._paused.acquire()
        return self._spent

    def check(self) -> None:
        if self._error:
            raise self._error

    def cancel(self) -> None:
        self._cancelled = True
        self._resumed.release()

    def run(self) -> None:
        self._begin_slice()
        try:
            self.value = self._work(self._checkpoint)
        except Cancelled:
            pass
        except BaseException as error:
            self._error = error
        self.done = True
        self._end_slice()

    def _begin_slice(self) -> None:
        self._began, self._timer = time.thread_time(), Timer(*self._slice)

    def _end_slice(self) -> None:
        self._spent = time.thread_time() - self._began
        self._paused.release()

    def _checkpoint(self, so_far: Callable[[], T]) -> float:
        if self._timer.expired():
            self.value = so_far()
            self._end_slice()
            self._resumed.acquire()
            if self._cancelled:
                raise Cancelled
            self._begin_slice()
        return self._timer.not_before


def _size(cache: Cache[T], value: T) -> float:
    return WORKING_BYTES if isinstance(value, Progress) else cache.size_of(value)


# Python runs one thread at a time. If every long job took its share, a quick answer would wait for them all.
_long_work = threading.Lock()


class _Tasks(Generic[T]):
    """Several pieces of work, which share each slice or else take it in order."""

    def __init__(self, cache: Cache[T], works: dict[Hashable, Work[T]], in_order: bool) -> None:
        self._cache, self._in_order = cache, in_order
        self.values = {key: value for key in works if (value := cache.peek(key)) is not None}
        self._tasks = {key: _Task(work) for key, work in works.items() if key not in self.values}
        self._lock, self._begun = threading.Lock(), False
        for task in self._tasks.values():
            weakref.finalize(self, task.cancel).atexit = False

    @property
    def done(self) -> bool:
        return not self._tasks

    @property
    def bytes(self) -> float:
        sizes = (_size(self._cache, value) for value in self.values.copy().values())
        return THREAD_BYTES * len(self._tasks) + sum(sizes)

    def advance(self, seconds: float) -> None:
        with self._lock:
            if not self._begun:  # by processor time, so that quick work is whole however busy the server is
                self._begun = True
                return self._work(seconds, wall=False)
        if seconds and _long_work.acquire(timeout=max(seconds, TURN_WAIT)):
            try:
                with self._lock:
                    self._work(seconds, wall=True)
            finally:
                _long_work.release()

    def _work(self, seconds: float, wall: bool) -> None:
        self._share_out(min(seconds, LONGEST_SLICE), wall)
        while self._tasks and (seconds := seconds - LONGEST_SLICE) > 0:
            cancellation_point()
            self._share_out(min(seconds, LONGEST_SLICE), wall)

    def _share_out(self, seconds: float, wall: bool) -> None:
        end = time.perf_counter() + seconds
        while waiting := list(self._tasks.items()):
            for place, (key, task) in enumerate(waiting):
                share = max(seconds, 0.0) / (1 if self._in_order else len(waiting) - place)
                spent = task.advance(share, wall) if not task.done else 0.0
                seconds = end - time.perf_counter() if wall else seconds - spent
                task.check()
                self.values[key] = task.value
                if task.done:
                    self._cache.put(key, task.value)
                    del self._tasks[key]
            if seconds <= 0:
                return


def _try_here(work: Work[T], seconds: float) -> T | None:
    """The result, if that much processor time is enough. Otherwise the work is lost."""
    timer = Timer(seconds, time.thread_time)

    def checkpoint(_: object) -> float:
        if timer.expired():
            raise Cancelled
        return timer.not_before

    with suppress(Cancelled):
        return work(checkpoint)
    return None


def in_slices(
    cache: Cache[T],
    works: Sequence[tuple[Hashable, Work[T]]],
    seconds: float,
    in_order: bool = False,
    usually_quick: bool = False,
) -> list[T]:
    """Each work's result, or its result so far after about that many more seconds in all.

    Results are kept in `cache` under their keys. With no limit, the work is done on the calling thread.
    Work that is `usually_quick` is tried there first, since a thread costs as much as a short run.
    """
    if seconds == math.inf:
        return [cache.get(key, partial(work, cancelling)) for key, work in works]
    keys = tuple(key for key, _ in works)
    if usually_quick and not jobs.is_under_way((cache, keys)):
        began = time.thread_time()
        for key, work in works:
            if cache.peek(key) is None:
                allowed = min(QUICK_SECONDS, seconds - (time.thread_time() - began))
                if (value := _try_here(work, allowed)) is None:
                    break
                cache.put(key, value)
        seconds = max(seconds - (time.thread_time() - began), 0.0)
    found = [value for key in keys if (value := cache.peek(key)) is not None]
    if len(found) < len(works):
        job = jobs.resume((cache, keys), lambda: _Tasks(cache, dict(works), in_order), seconds)
        found = [job.values[key] for key in keys]
    for key, value in zip(keys, found, strict=True):
        if _size(cache, value) > LONG_RESULT_BYTES:  # it is asked for again while its proofs are made
            cache.peek(key, jobs.WATCHED_FOR)
    return found


def made_in_slices(
    cache: Cache[Any], key: Hashable, make: Callable[[], T], seconds: float, progress: Progress
) -> T | Progress:
    """For work with no result so far, which pauses at its cancellation points."""
    if seconds == math.inf:
        return cache.get(key, make)
    if (value := cache.peek(key)) is not None:
        return value

    def work(checkpoint: Checkpoint[Any]) -> T:
        with cancellable(partial(checkpoint, lambda: progress)):
            return make()
        raise Cancelled

    if seconds and not jobs.is_under_way((cache, key)):
        seconds = max(seconds, FIRST_SLICE)
    return jobs.resume((cache, key), lambda: _Tasks(cache, {key: work}, False), seconds).values[key]
