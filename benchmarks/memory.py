"""Long work: how soon it shows and stops, and the resident memory of the server with all its processes."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import psutil

from core.base.memory import budget_bytes

from .harness import Bench, Figure, ms
from .serving import Server, serving
from .viewer import viewer_of

Link = tuple[str, str]  # a page and a query
SECONDS = 60
_RUNS = "&".join(f"run=gradient:armijo,shrink=0.9{digit}" for digit in range(4, 10))
_SLOW_STEPS = "&".join(f"run=gradient:constant,t={n}e-7" for n in range(1, 7))
DRAGGED = ("explore", "f=rosenbrock&run=gradient:armijo&run=bfgs&run=newton&iters=200")
BASINS = ("compare", "study=basins&f=rosenbrock&run=gradient:armijo&iters=300")


def costly(number: int) -> Link:
    return "explore", f"f=rosenbrock&x0=-1.2,1.0{number}&tol=0&seconds=20&iters=100000&{_RUNS}"


def _mixed(number: int) -> Link:
    """Links that fill memory quickly, on every page."""
    others = (
        ("systems", f"matrix=poisson-2d,side={300 + number}&run=cg&run=gmres&tol=1e-14"),
        ("compare", f"study=benchmark&starts=30&seed={number}"),
        ("applications", f"app=denoise&data=steps&tol=0&iters={5000 - number}&run=newton&run=lbfgs"),
    )
    long_runs = f"f=quadratic,kappa=1e6&x0=1,1.{number}&tol=0&iters=100000&seconds=20&{_SLOW_STEPS}"
    return others[number // 2 % 3] if number % 2 else ("explore", long_runs)


def _processes(server: Server) -> list[psutil.Process]:
    own = psutil.Process(server.process.pid)
    return [own, *own.children(recursive=True)]


def _resident(server: Server) -> int:
    total = 0
    for process in _processes(server):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total


async def _watch(port: int, link: Link, deadline: float) -> bool:
    """Asks as the browser does, and tries again after "busy". Returns whether it was ever told so."""
    busy = False
    async with viewer_of(port, link[0]) as viewer:
        for turn in count():
            reply, _ = await viewer.ask(link=link[1], round=turn)
            assert reply.get("busy") or not (reply.get("refused") or reply["notices"]), reply
            busy |= "busy" in reply
            if time.perf_counter() > deadline or not ("busy" in reply or reply["screen"]["progress"]):
                break
            await asyncio.sleep(2 if "busy" in reply else 0)
    return busy


async def _drag(port: int, link: Link, deadline: float) -> bool:
    """Fills the caches with results that are never asked for again."""
    async with viewer_of(port, link[0]) as viewer:
        for turn in count():
            reply, _ = await viewer.ask(link=link[1], edit=["x0", f"-1.{turn}1,1"])
            if "busy" in reply or time.perf_counter() > deadline:
                break
    return "busy" in reply


async def _peak(server: Server, links: Sequence[Link], drag: bool = False) -> tuple[int, int]:
    """The most bytes resident while all are watched at once, and how many viewers were told "busy"."""
    deadline, peak = time.perf_counter() + SECONDS, 0
    viewers = asyncio.gather(*((_drag if drag else _watch)(server.port, link, deadline) for link in links))
    while not viewers.done():
        peak = max(peak, _resident(server))
        await asyncio.sleep(0.05)
    return peak, sum(viewers.result())


async def _first_answer_and_stop(server: Server, link: Link) -> tuple[float, float]:
    """Seconds to the first answer, and from closing the tab in mid-request until no process is at work."""
    async with viewer_of(server.port, link[0]) as viewer:
        await viewer.open("")  # loads the page's modules
        _, first = await viewer.ask(link=link[1], opening=True)
        for turn in range(1, 15):
            await viewer.ask(link=link[1], round=turn)
        with suppress(TimeoutError):
            await asyncio.wait_for(viewer.ask(link=link[1], round=15), 0.02)
    closed, last_at_work, processes = time.perf_counter(), 0.0, _processes(server)
    while (since := time.perf_counter() - closed) < 3:
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        await asyncio.sleep(0.1)
        if sum(sum(process.cpu_times()[:2]) for process in processes) - before > 0.025:
            last_at_work = since + 0.1
    return first, last_at_work


def _peak_figure(name: str, server: Server, links: Sequence[Link]) -> Figure:
    peak, busy = asyncio.run(_peak(server, links, drag=DRAGGED in links))
    detail = f"{peak / 1e6:.0f} MB of {budget_bytes() / 1e6:.0f}; {busy} told “busy”"
    return Figure(f"Peak resident memory, {name}", detail, peak / budget_bytes(), at_most=1)


def _figures() -> Iterator[Figure]:
    for name, link in (("Explore", costly(0)), ("Linear systems", _mixed(1)), ("Compare", BASINS)):
        with serving() as server:
            first, stop = asyncio.run(_first_answer_and_stop(server, link))
        yield Figure(f"{name}, a costly link: first answer", f"{ms(first)}; 1 s allowed", first, at_most=1)
        yield Figure(f"{name}: work after the tab closes", f"{ms(stop)}; 1 s allowed", stop, at_most=1)
    loads = {
        "ten costly Explore links": [costly(number) for number in range(10)],
        "the same beside a basin map": [*map(costly, range(10)), BASINS],
        "twelve large links on four pages": [_mixed(number) for number in range(12)],
    }
    for name, links in loads.items():
        with serving() as server:
            yield _peak_figure(name, server, links)
    with serving() as server:
        yield _peak_figure("a drag that fills the caches", server, [DRAGGED])
        yield _peak_figure("Compare, once they are full", server, [BASINS, _mixed(3)])


def measure(bench: Bench) -> Iterator[Figure]:
    # Playwright may already run an event loop on this thread.
    with ThreadPoolExecutor(1) as thread:
        yield from thread.submit(lambda: list(_figures())).result()
