"""Unfinished work between requests. It stands still, and waits in the cache until its memory is needed."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar

from .cache import Cache
from .cancel import Cancelled, cancellation_point

WATCHED_FOR = 3.0  # seconds after a request, during which its job is not dropped to make room
MOST_PAUSED = 32  # jobs that nobody is watching, since each may hold several threads


class Job(Protocol):
    @property
    def done(self) -> bool: ...

    @property
    def bytes(self) -> float: ...

    def advance(self, seconds: float) -> None: ...


J = TypeVar("J", bound=Job)
_jobs: Cache[Any] = Cache(lambda job: job.bytes)
_last_asked: dict[Hashable, float] = {}  # of unfinished jobs, the oldest first
_asking = threading.Lock()


def _note_request(key: Hashable, done: bool) -> None:
    with _asking:
        _last_asked.pop(key, None)
        if not done:
            _last_asked[key] = time.monotonic()
        for old, asked in list(_last_asked.items())[:-MOST_PAUSED]:
            if asked < time.monotonic() - WATCHED_FOR:
                _jobs.discard(old)
                del _last_asked[old]


def is_under_way(key: Hashable) -> bool:
    return _jobs.peek(key) is not None


def resume(key: Hashable, start: Callable[[], J], seconds: float, keep: bool = False) -> J:
    """Takes the job a slice further. Viewers with one key share it, and `keep` keeps it once it is done.

    Raises Busy, and drops the job, if memory cannot hold it beside the others that are being watched.
    A job must be able to go on from any cancellation point in its `advance`.
    """
    # A drag leaves a trail of jobs that are asked for only once.
    watched = is_under_way(key)
    job: J = _jobs.get(key, start)

    def store() -> None:
        _note_request(key, job.done)
        if job.done and not keep:
            _jobs.discard(key)
        else:
            _jobs.put(key, job, 0.0 if job.done else WATCHED_FOR if watched else 1e-3)

    try:
        job.advance(seconds)
    except Cancelled:  # the next gesture, or another viewer, may still want it
        store()
        raise
    except BaseException:
        _jobs.discard(key)
        raise
    store()
    cancellation_point()
    return job
