"""One memory budget for the whole process: every cache, unfinished run, upload and worker counts in it."""

import math
import os
import threading
import time
import weakref
from collections import OrderedDict, deque
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .errors import InputError, quoted

VARIABLE = "DESCENT_LAB_MEMORY_MB"
DEFAULT_MB, LEAST_MB = 600, 300
PROGRAM_BYTES = 200e6  # Python, the libraries and the server, before any work
COUNTED_SHARE = 0.75  # of the rest; what remains is for the temporary arrays of answers under way
LEAST_SHARE = 0.2  # of the store, kept however much other memory is in use, so that small work goes on
BRIEF_ANSWERS = 4  # answers whose values are kept while it is not known that anyone wants them again
_WORKERS = object()  # the key of their reservation


class Busy(InputError):
    def __init__(self) -> None:
        super().__init__(
            "The server is busy: it has no memory left for this work. "
            "Try again in a moment, or ask for fewer runs, fewer steps or a smaller problem."
        )


def budget_bytes() -> float:
    text = os.environ.get(VARIABLE, "").strip() or str(DEFAULT_MB)
    if not (text.isdecimal() and int(text) >= LEAST_MB):
        raise InputError(f"{VARIABLE} must be a whole number of at least {LEAST_MB}, not {quoted(text)}.")
    return 1e6 * int(text)


@dataclass(slots=True)
class _Entry:
    value: Any
    size: float
    needed_until: float
    made_in: object = None  # the block of `briefly` that made it, until something else asks for it


class Store:
    """Values up to a total size in bytes. The least recently used go first, unless they are still needed."""

    def __init__(self, capacity: float) -> None:
        self.capacity = self._full_capacity = capacity
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._size = 0.0
        self._held: dict[int, float] = {}
        self._lock = threading.RLock()
        self._thread = threading.local()
        self._brief: deque[list[Hashable]] = deque()

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """What this thread stores in the block is soon dropped, unless it is asked for outside the block.

        A dragged point seldom comes back, and keeping every position costs new memory and garbage collection.
        """
        keys = self._thread.keys = list[Hashable]()
        try:
            yield
        finally:
            self._thread.keys = None
            with self._lock:
                self._brief.append(keys)
                if len(self._brief) > BRIEF_ANSWERS:
                    for key in (oldest := self._brief.popleft()):
                        if (entry := self._entries.get(key)) and entry.made_in is oldest:
                            self.discard(key)

    @property
    def used(self) -> float:
        return self._size + sum(self._held.copy().values())

    def get(self, key: Hashable, needed_for: float = 0.0) -> Any:
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return None
            if entry.made_in is not getattr(self._thread, "keys", None):
                entry.made_in = None
            if needed_for and entry.made_in is None:
                entry.needed_until = time.monotonic() + needed_for
            self._entries.move_to_end(key)
            return entry.value

    def put(self, key: Hashable, value: Any, size: float, needed_for: float = 0.0) -> None:
        """A value that is needed stays for that many seconds at least. Raises Busy if it cannot.

        When memory runs short, new work and the largest work are refused, and the rest goes on.
        """
        with self._lock:
            under_way = key in self._entries
            self.discard(key)
            if not self._make_room(size):
                if not needed_for:
                    return
                if not (under_way and size <= self._fair_share()):
                    raise Busy
            if (block := None if needed_for else getattr(self._thread, "keys", None)) is not None:
                block.append(key)
            self._entries[key] = _Entry(
                value, size, time.monotonic() + needed_for if needed_for else -math.inf, block
            )
            self._size += size

    def reserve_for_workers(self, size: float, seconds: float) -> None:
        """Raises Busy if there is no room to start them. Those that run already keep theirs."""
        with self._lock:
            if self.get(_WORKERS, seconds) is None:
                self.put(_WORKERS, True, size, seconds)

    def discard(self, key: Hashable) -> None:
        with self._lock:
            if entry := self._entries.pop(key, None):
                self._size -= entry.size

    def keys(self) -> list[Hashable]:
        with self._lock:
            return list(self._entries)

    def allow(self, spare: float) -> None:
        """Limits it to what it holds now and `spare` more bytes, which may be negative."""
        with self._lock:
            now, workers = time.monotonic(), self._entries.get(_WORKERS)
            reserved = workers.size if workers and workers.needed_until >= now else 0.0
            least = LEAST_SHARE * self._full_capacity + reserved
            self.capacity = min(max(self.used + spare, least), self._full_capacity)
            for key, entry in list(self._entries.items()) if self.used > self.capacity else ():
                if self.used > self.capacity and entry.needed_until < now:
                    self.discard(key)

    def require(self, size: float) -> None:
        """Frees that many bytes, or raises Busy."""
        if not self._make_room(size):
            raise Busy

    def hold(self, owner: object, size: float) -> None:
        """Counts that many bytes for as long as `owner` is alive, or raises Busy."""
        with self._lock:
            self.require(size)
            self._held[id(owner)] = size
        weakref.finalize(owner, self._held.pop, id(owner), None)

    def _fair_share(self) -> float:
        now = time.monotonic()
        others = sum(entry.needed_until >= now for entry in self._entries.values())
        return (self.capacity - sum(self._held.copy().values())) / (others + 1)

    def _make_room(self, size: float) -> bool:
        """Drops nothing unless that is enough."""
        with self._lock:
            excess, now, oldest = self.used + size - self.capacity, time.monotonic(), []
            for key, entry in self._entries.items() if excess > 0 else ():
                if entry.needed_until < now:
                    oldest.append(key)
                    if (excess := excess - entry.size) <= 0:
                        break
            for key in oldest if excess <= 0 else ():
                self.discard(key)
            return excess <= 0


STORE = Store(COUNTED_SHARE * (budget_bytes() - PROGRAM_BYTES))
require, hold = STORE.require, STORE.hold
