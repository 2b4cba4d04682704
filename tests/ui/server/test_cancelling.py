"""Wherever an answer is cancelled, it leaves nothing half made in the caches that viewers share."""

from itertools import count

import pytest

from core.base.cancel import Cancelled, cancellable
from core.base.memory import Store

LINKS = [
    ("explore", "formula=1000(y-x^2)^2%2B(1-x)^2&run=newton&iters=9"),
    ("applications", "app=logistic&data=iris&iters=9"),
    ("applications", "app=curve&data=saturation&iters=9"),
    ("systems", "matrix=poisson-2d,side=6&run=cg&run=gmres"),
    ("lessons", "lesson=stopping"),
]


def cancelling_at(last):
    points = count(1)

    def check():
        if next(points) >= last:
            raise Cancelled

    return cancellable(check)


@pytest.mark.parametrize(("route", "link"), LINKS)
def test_the_screen_is_the_same_after_cancelled_attempts(ask, monkeypatch, route, link):
    def finished():
        while (screen := ask(route, link, round=1)["screen"])["progress"]:
            pass
        return screen

    monkeypatch.setattr("core.base.cache.STORE", Store(1e8))
    undisturbed = finished()
    monkeypatch.setattr("core.base.cache.STORE", Store(1e8))
    screen, attempts = None, 0
    while screen is None:
        with cancelling_at(1 + attempts**2 // 4):
            screen = finished()
        attempts += 1
    assert attempts > 1 and screen == undisturbed
