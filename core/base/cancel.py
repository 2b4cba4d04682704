"""Points at which long work can be paused or cancelled by whoever started it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

GIVE_UP_AFTER = 3.0  # seconds of pause

_check: ContextVar[Callable[[], object] | None] = ContextVar("check", default=None)


class Cancelled(BaseException):
    """Unwinds work that nobody wants. No `except Exception` on the way may catch it."""


def cancellation_point() -> None:
    """Long loops call this. It does nothing outside `cancellable`."""
    if check := _check.get():
        check()


def is_cancellable() -> bool:
    return _check.get() is not None


@contextmanager
def cancellable(check: Callable[[], object]) -> Iterator[None]:
    """Calls `check` at each cancellation point of the block. If it raises Cancelled, the block ends there."""
    token = _check.set(check)
    try:
        yield
    except Cancelled:
        pass
    finally:
        _check.reset(token)


def pause_after(deadline: Callable[[], float]) -> None:
    """Waits while the deadline, by `time.time`, has passed. Raises Cancelled unless it is soon extended.

    A slow line leaves gaps between requests, and cancelling at once would lose the work again and again.
    """
    while (late := time.time() - deadline()) > 0:
        if late > GIVE_UP_AFTER:
            raise Cancelled
        time.sleep(0.02)
