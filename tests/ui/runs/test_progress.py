"""Long work on the pages: slices change no number, and an unfinished run gets no verdict."""

import pytest

import core
from core.applications import APPLICATIONS
from core.base.memory import Store
from core.lessons.packing import pack
from core.scenarios.query import Query
from ui.applications.page import page as applications
from ui.explore.page import page as explore
from ui.lessons.page import page as lessons
from ui.server.pack import Packer
from ui.widgets.screen import Edit, Request

COSTLY = "f=rosenbrock&tol=0&seconds=20&iters=100000&" + "&".join(
    f"run=gradient:armijo,shrink=0.9{digit}" for digit in range(4, 10)
)


def test_a_costly_link_answers_at_once_grows_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr("ui.widgets.screen.SLICE", 0.05)
    query = Query.parse(COSTLY)
    first, second = (explore(Request(query, round=turn)) for turn in range(2))
    assert (
        0 < first.steps <= second.steps < 100_000 and 0 < first.progress.fraction < second.progress.fraction
    )
    assert {(v.cause, v.tone, v.offer) for v in second.verdicts} == {("Still running.", "unfinished", None)}
    stopped = explore(Request(query, round=2, stopped=True))
    assert [v.message for v in stopped.verdicts] == [v.message for v in second.verdicts]
    assert {v.cause for v in stopped.verdicts} == {"You stopped this run."} and not stopped.ahead
    assert "only the steps shown" in stopped.share_note


@pytest.mark.parametrize(
    "link",
    [
        "f=rosenbrock&run=gradient:armijo&run=bfgs&run=nelder-mead&run=trust-region",
        "f=quadratic&run=gradient:constant,t=3&run=heavy-ball&run=ellipsoid&run=gradient:exact,noise=0.1",
        "formula=x^3-x%2By^2&x0=-0.7,1&run=gradient:constant,t=0.1&run=newton&run=nesterov",
        "f=exp-sum&within=box&run=projected&run=ellipsoid",
    ],
)
def test_every_panel_draws_at_any_point_of_a_run_and_the_end_is_the_same(link, monkeypatch):
    monkeypatch.setattr("ui.widgets.screen.SLICE", 1e-9)
    query, turn = Query.parse(f"{link}&iters=13&tol=3.3e-7"), 0
    while (screen := explore(Request(query, round=turn))).progress:
        for panel in screen.panels if turn in (0, 1, 6) else ():
            Packer().screen(screen, query.put("panel", panel.id), live=False)
        if (turn := turn + 1) == 8:
            monkeypatch.setattr("ui.widgets.screen.SLICE", 60)
    assert turn >= 8
    whole = core.run(str(query.put("evals", "999999")))["runs"]  # another key, so not from the cache
    assert [verdict.message for verdict in screen.verdicts] == [run["message"] for run in whole]


@pytest.mark.parametrize("app", APPLICATIONS)
def test_an_application_draws_at_any_point_of_its_runs(app, monkeypatch):
    monkeypatch.setattr("ui.widgets.screen.SLICE", 1e-9)
    query = Query.parse(f"app={app}&iters=11&tol=3.3e-7")
    screen = applications(Request(query))
    assert screen.progress and "Still running." in [verdict.cause for verdict in screen.verdicts]
    for panel in screen.panels:
        Packer().screen(screen, query.put("panel", panel.id), live=False)
    monkeypatch.setattr("ui.widgets.screen.SLICE", 60)
    whole = core.application(f"?{query.put('evals', '999999')}")["runs"]
    assert [v.message for v in applications(Request(query)).verdicts] == [run["message"] for run in whole]


@pytest.mark.parametrize(
    ("route", "link"),
    [
        ("explore", f"{COSTLY}&x0=-1,0.3"),
        ("applications", "app=denoise&tol=0&iters=4321"),
        ("systems", "matrix=poisson-1d,n=4321"),
        ("compare", "study=heat&iters=43"),
    ],
)
def test_past_the_memory_budget_every_page_says_busy(ask, monkeypatch, route, link):
    monkeypatch.setattr("ui.widgets.screen.SLICE", 1e-9)
    monkeypatch.setattr("core.base.cache.STORE", Store(1e5))
    reply = ask(route, link, opening=True)
    assert reply["busy"] and "The server is busy" in reply["refused"]


def test_a_growing_path_travels_thinned_and_a_stopped_one_whole(ask, monkeypatch):
    monkeypatch.setattr("ui.widgets.screen.SLICE", 0.002)
    link = "f=quadratic,kappa=1e6&run=gradient:constant,t=1e-7&tol=0&iters=100000&seconds=20"
    while (growing := ask("explore", link, round=1)["screen"])["steps"] < 2000:
        pass
    stopped = ask("explore", link, round=1, stopped=True)["screen"]
    thin, whole = (
        next(trace for trace in screen["charts"][0]["traces"] if trace.get("meta", {}).get("play"))
        for screen in (growing, stopped)
    )
    assert len(thin["x"]) < 1100 and len(whole["x"]) == stopped["steps"] + 1 == thin["meta"]["k"][-1] + 1
    assert thin["x"] == [whole["x"][k] for k in thin["meta"]["k"]]


_LESSON = """
id = "slow"
title = "Slow"
teaches = "Patience."

[[parts]]
id = "only"
title = "Only"
text = "It took {{took1}}."
links = ["%s"]
page = "%s"
sliders.n = { label = "steps", default = 301, range = [301, 303], step = 1 }
charts = [{ kind = "%s" }]
"""


@pytest.mark.parametrize(
    "part",
    [
        ("f=rosenbrock&run=gradient:armijo&run=bfgs&iters={{n}}", "explore", "errors"),
        ("matrix=poisson-1d,n=999&run=cg&iters={{n}}", "systems", "convergence"),
    ],
)
def test_a_lesson_keeps_its_sliders_while_it_runs_and_speaks_only_at_the_end(part, monkeypatch):
    for name in ("widgets.screen.SLICE", "lessons.student.LEAST_SLICE", "lessons.controls.LEAST_SLICE"):
        monkeypatch.setattr(f"ui.{name}", 1e-9)
    query = Query.of([("lesson", pack(_LESSON % part))])
    screen = lessons(Request(query, Edit("n", "302")))
    assert screen.progress and screen.query.get("n") == "302" and "It took" not in str(screen.sidebar)
    assert screen.heading[0].blocks[0].name == "n"
    Packer().screen(screen, query, live=False)
    assert lessons(Request(screen.query, stopped=True)).progress == screen.progress
    monkeypatch.setattr("ui.widgets.screen.SLICE", 60)
    assert "It took more than 302 steps" in str(lessons(Request(screen.query)).sidebar)


@pytest.mark.parametrize("start", ["guess", "w=1.3"])
def test_a_curve_keeps_its_controls_while_its_start_is_sought_and_the_fit_is_the_same(start, monkeypatch):
    model = f"{'a' if start == 'guess' else 'h'}*sin(w*x+p)+c"  # a problem that no cache holds
    before = applications(Request(Query.parse("app=curve&data=wave"))).query
    monkeypatch.setattr("core.base.work.FIRST_SLICE", 1e-9)
    monkeypatch.setattr("ui.widgets.screen.SLICE", 1e-9)
    screen = applications(Request(before, Edit("model", model)))
    for edit in (Edit("start", start), Edit("iters", "77")):
        screen = applications(Request(screen.query, edit))
        assert screen.progress.label == "Looking for the best fit" and not screen.verdicts
    assert (screen.query.get("model"), screen.query.get("iters")) == (model, "77")
    Packer().screen(screen, screen.query, live=False)
    assert applications(Request(screen.query, stopped=True)).progress == screen.progress
    monkeypatch.setattr("ui.widgets.screen.SLICE", 0.003)
    while screen.progress:
        screen = applications(Request(screen.query, round=1))
    monkeypatch.setattr("core.base.cache.STORE", Store(1e8))
    whole = core.application(f"?{screen.query}")["runs"]
    assert [verdict.message for verdict in screen.verdicts] == [run["message"] for run in whole]
    assert whole[0]["status"] == "converged"


@pytest.mark.parametrize(
    ("route", "link"),
    [
        ("applications", "app=curve&data=wave&model=q*cos(w*x-p)"),
        ("systems", "matrix=poisson-1d,n=1234&iters=3"),
    ],
)
def test_a_file_is_made_though_the_server_has_none_of_its_results(ask, monkeypatch, route, link):
    monkeypatch.setattr("core.base.work.FIRST_SLICE", 1e-9)
    monkeypatch.setattr("ui.widgets.screen.SLICE", 0.001)
    reply = ask(route, link, download=0)
    assert reply["filename"].endswith(".csv") and len(reply["text"].splitlines()) > 1
