"""Holds the budget against the memory that is really in use, since the caches' sizes are only estimates."""

import ctypes
import gc
import time
from contextlib import suppress

import psutil

from .memory import STORE, Store, budget_bytes

HIGH_WATER = 0.75  # of the budget; the rest is for what answers allocate before the next look
# For the server without its workers. What Python has once held may stay resident, and they must still fit.
OWN_HIGH_WATER = 0.65
_M_ARENA_MAX = -8


def _glibc(function: str, *arguments: int) -> None:
    with suppress(OSError, AttributeError):  # other C libraries return freed memory by themselves
        getattr(ctypes.CDLL("libc.so.6"), function)(*arguments)


# By default threads get heaps of their own, and what one has freed is of no use to another.
_glibc("mallopt", _M_ARENA_MAX, 1)


class Governor:
    """Shrinks the store while the server and its workers hold too much, and lets it grow back."""

    def __init__(self, store: Store, budget: float) -> None:
        self._store, self._budget = store, budget
        self._process, self._workers = psutil.Process(), list[psutil.Process]()
        self._next_look = self._next_listing = self._next_collection = 0.0

    def resident(self) -> int:
        if (now := time.monotonic()) > self._next_listing:  # it is slow
            self._next_listing, self._workers = now + 1, self._process.children()
        total = 0
        for process in (self._process, *self._workers):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def spare(self) -> float:
        own = self._process.memory_info().rss
        return float(min(HIGH_WATER * self._budget - self.resident(), OWN_HIGH_WATER * self._budget - own))

    def check(self) -> None:
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + 0.1
        if (spare := self.spare()) < 0:
            if now > self._next_collection:
                self._next_collection = now + 2
                gc.collect()
            _glibc("malloc_trim", 0)
            spare = self.spare()
        self._store.allow(spare)


keep_to_budget = Governor(STORE, budget_bytes()).check  # the server calls it before each answer
