"""The Explore page."""

from core.link import read_scenario, write_scenario
from core.result import Result, solve
from core.scenario import Scenario

from ..background import work_on
from ..blocks import Formula, Link, Row, Text
from ..chart import Handle
from ..controls import Group
from ..descent.errors import error_chart, error_overlays
from ..descent.iterates import downloads_of
from ..descent.map import SHOWN, map_of, view_holding
from ..descent.panels import run_panels, verdicts_of
from ..descent.surface import surface_chart
from ..screen import Panel, Progress, Request, Screen
from .edits import edited
from .rail import rail

# In steps that all of a scenario's runs may take together.
QUICK, KEPT_IN_CACHE = 10_000, 60_000


def _most_steps(scenario: Scenario) -> int:
    return len(scenario.runs) * scenario.stopping.iters


def solved(scenario: Scenario, request: Request) -> tuple[Result, Progress | None]:
    """At once, with sampled constants if need be. Proofs follow in the background."""
    # Runs too long to keep would be repeated in every round, which costs more than any proof.
    result = solve(scenario, prove=not request.live and _most_steps(scenario) > KEPT_IN_CACHE)
    if not result.settled and request.round:
        work_on(scenario, lambda: solve(scenario))
        result = solve(scenario, prove=False)
    return result, None if result.settled else Progress("Proving the constants")


def page(request: Request) -> Screen:
    scenario = read_scenario(request.query, request.complain)
    if request.edit:
        scenario = edited(scenario, request.edit)
    result, progress = solved(scenario, request)
    spec, query = scenario.objective, write_scenario(scenario)
    free, confined = spec.build(), scenario.problem()
    subject = spec.id or spec.formula
    paths = map_of(
        free, result.runs, request, subject=subject, handle=Handle("x0", *scenario.x0), confined=confined
    )
    errors = error_chart(result.runs, request, subject=subject)
    view = view_holding(free.view, *scenario.x0)
    surface = Panel("surface", "3D surface", lambda: [surface_chart(free, result.runs, view, subject)])
    about = " ".join(filter(None, [spec.family.teaches, confined.remark]))
    return Screen(
        query,
        rail=[*rail(scenario), Group("", [Link("Sweep these runs in Compare", "compare", str(query))])],
        heading=[Row([Formula(f"f={free.latex}"), Text(about, "quiet")])],
        charts=[paths.chart, errors],
        steps=max(run.outcome.trace.steps for run in result.runs),
        overlays=paths.overlays | error_overlays(errors),
        shown=SHOWN,
        verdicts=verdicts_of(result.runs, errors, confined=scenario.within is not None),
        panels=[*run_panels(result.runs, request, "x0"), surface],
        downloads=downloads_of(result.runs, f"?{query}"),
        progress=progress,
        ahead=_most_steps(scenario) <= QUICK,
    )
