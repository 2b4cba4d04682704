"""How soon a costly link shows something, and how soon its work ends when the person has moved on."""

import time
from collections.abc import Iterator
from itertools import chain
from urllib.parse import quote

import psutil
from playwright.sync_api import Page

from core.lessons.hand_in import KEY, PartWork, Work
from core.lessons.packing import pack
from core.scenarios.query import Query

from .harness import Bench, Figure, ms
from .serving import ASGI, COSTLY, PLAIN, Server, serving, settle

# Seconds from a gesture until the page shows its answer.
_ANSWERED = """async ([gesture, shown]) => {
  const began = performance.now();
  eval(gesture);
  while (!eval(shown)) await new Promise(requestAnimationFrame);
  return (performance.now() - began) / 1000;
}"""
_SET = """{ const box = document.querySelector("[name='%s']");
  box.value = "%s"; box.dispatchEvent(new Event("change")); }"""
_STEPS = "document.querySelector('[name=k]')?.max"
_LESSONS = "[...document.querySelectorAll('nav a')].find((link) => link.text === 'Lessons').click()"
_PEAKS = "+".join(f"a{n}*exp(-(x-m{n})^2/s{n}^2)" for n in (1, 2, 3))
_SLOW_LESSON = """
id = "slow"
title = "Slow"

[[parts]]
id = "only"
title = "Only"
text = ""
links = ["f=rosenbrock&x0=-1.2,{{y}}&tol=0&iters=10000RUNS"]
sliders.y = { label = "y", default = 1, range = [1, 9], step = 1 }
charts = []
goals = [{ when = [{ fact = "converged1" }] }]
""".replace("RUNS", COSTLY[COSTLY.index("&run=") :])
_SLOW_WORK = Work("", (("only", PartWork(None, tuple(f"y={y}" for y in range(2, 9)))),))


def _seconds_until_idle(server: Server) -> float:
    """Until the first quarter of a second in which the server uses under a tenth of a core."""
    process, began = psutil.Process(server.process.pid), time.perf_counter()
    while process.cpu_percent(0.25) > 10 and time.perf_counter() < began + 20:
        pass
    return time.perf_counter() - began - 0.25


def _waits(page: Page, server: Server) -> Iterator[tuple[str, float, float]]:
    def until(shown: str, gesture: str = "") -> float:
        return float(page.evaluate(_ANSWERED, [gesture, shown]))

    def work_for_a_while() -> None:
        until(f"{_STEPS} > 20", _SET % ("typed iters", 100_000))
        page.wait_for_timeout(3000)

    page.goto(server.url + "/lessons")  # so that the server has loaded its modules
    settle(page)
    page.goto(server.url + COSTLY, wait_until="commit")
    until(f"{_STEPS} > 0")
    yield "First paths of the costly link", page.evaluate("performance.now()") / 1000, 3
    until(f"{_STEPS} > 20")
    page.wait_for_timeout(5000)
    yield "Typing 20 steps", until(f"{_STEPS} <= 20", _SET % ("typed iters", 20)), 0.5
    work_for_a_while()
    yield "Opening Lessons", until("document.querySelector('[data-page=lessons]')", _LESSONS), 0.5
    page.go_back()
    page.wait_for_timeout(3000)
    page.close()
    yield "Closing the tab", _seconds_until_idle(server), 1


def _other_waits(page: Page, server: Server) -> Iterator[tuple[str, float, float]]:
    """In long work that is no run of the page's own."""
    page.goto(f"{server.url}/applications?app=curve&data=peak&model={quote(_PEAKS)}")
    page.get_by_text("Looking for the best fit").wait_for()
    gesture = [_SET % ("app", "logistic"), "location.search.includes('logistic')"]
    yield "Leaving the search for a curve's start", float(page.evaluate(_ANSWERED, gesture)), 0.5
    page.goto(f"{server.url}/lessons?{Query.of([('lesson', pack(_SLOW_LESSON)), (KEY, _SLOW_WORK.packed)])}")
    page.wait_for_timeout(2000)
    page.get_by_role("button", name="Stop").wait_for()
    page.close()
    yield "Closing the tab while a link is marked", _seconds_until_idle(server), 1


def measure(bench: Bench) -> Iterator[Figure]:
    for channel, command in (("own socket", ASGI), ("Streamlit's channel", PLAIN)):
        with serving(command) as server, bench.new_page() as page, bench.new_page() as other:
            for name, seconds, allowed in chain(_waits(page, server), _other_waits(other, server)):
                detail = f"{ms(seconds)}; {allowed:g} s allowed"
                yield Figure(f"{name}, {channel}", detail, seconds / allowed, at_most=1)
