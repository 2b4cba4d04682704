"""What each control of Applications does to the scenario."""

from dataclasses import replace

import numpy as np

from core.applications.base import Problem
from core.applications.result import build, posed, posing
from core.applications.scenario import COLUMN_KEYS, OWN, AppScenario, read_scenario, write_scenario
from core.base.errors import InputError
from core.base.params import refuse
from core.files.table import write_rows
from core.files.table_format import FORMAT_KEYS
from core.problems.objectives.base import Curvature
from core.scenarios.link import read_point
from core.scenarios.query import Query
from core.solvers.runspec import run_pairs
from core.theory.constants import step_curvature
from ui.runs.controls import CurvatureOf, edited_runs, edited_stopping, with_constants
from ui.widgets.screen import Edit, Request, Upload

from .curve import edited_curve, start_at, with_example_start, with_start
from .reading import FILE, corrected, is_the_upload, own_table

PASTE, GRID, PLACE = "paste", "grid", "place"
_FAVOURITES = ("gradient", "nesterov", "newton", "cg", "bfgs", "adam", "ellipsoid", "projected")


def curvature_in(scenario: AppScenario) -> CurvatureOf:
    """As the step rule 1/M has it: on a long table, an estimate comes from the sketch."""

    def curvature(_: object) -> Curvature | None:
        problem, start = posed(scenario)
        sampled = problem.sketch if problem.objective.everywhere is None else None
        return step_curvature(sampled or problem.objective, start)

    return curvature


def _keep(request: Request, name: str, text: str) -> None:
    request.uploads[FILE] = Upload(name, text.encode(errors="replace"))


def _reread(before: Query, after: Query, request: Request) -> AppScenario:
    """Refuses only what the edit itself has spoilt."""
    known, found = list[str](), list[str]()
    read_scenario(before, known.append, own_table(request, before))
    scenario = read_scenario(after, found.append, own_table(request, after))
    for sentence in found:
        if sentence not in known:
            refuse(sentence)
    return scenario


def _x0_at(problem: Problem, place: tuple[float, float]) -> tuple[float, float]:
    """With as few digits as leave the start where it was put."""
    view, (a, b) = problem.objective.view, problem.x0_at(np.array(place))
    for digits in range(4, 16):
        x0 = float(f"{a:.{digits}g}"), float(f"{b:.{digits}g}")
        miss = abs(problem.plane.shadow(problem.start(x0)) - place)
        if (miss <= 1e-3 * np.array([view.right - view.left, view.top - view.bottom])).all():
            break
    return read_point(f"{x0[0]},{x0[1]}", "the start")


def _with_input(scenario: AppScenario, place: str, on: bool) -> list[str]:
    names = scenario.inputs.table.names
    chosen = [
        name for index, name in enumerate(names) if (on if str(index) == place else name in scenario.inputs.x)
    ]
    if not chosen:
        raise InputError("Keep at least one column: turn another on first.")
    return chosen


def _on_table(scenario: AppScenario, query: Query, edit: Edit, request: Request) -> Query:
    if edit.name == GRID:
        _keep(request, "Edited table", write_rows(row.split("\t") for row in edit.value.split("\n")))
        # The editor's first row is the headings, even where they are numbers.
        query = query.without("table", *FORMAT_KEYS).put("data", OWN)
        table = own_table(request, query)
        return query if table and table.header == 1 else query.put("header", "1")
    if edit.name == PASTE:
        _keep(request, "Pasted table", edit.value)
    return with_start(scenario, query.without("table", *COLUMN_KEYS, *FORMAT_KEYS, "x0").put("data", OWN))


def _edited_query(scenario: AppScenario, query: Query, edit: Edit, request: Request) -> Query:
    if edit.name in (FILE, PASTE, GRID):
        return _on_table(scenario, query, edit, request)
    if edit.name in FORMAT_KEYS:
        return corrected(query, edit, request)
    if (changed := edited_curve(scenario, query, edit)) is not None:
        return changed
    table, leaving = scenario.inputs.table, edit.name in ("app", "data") and scenario.data == OWN
    if leaving and (table.stated.pairs() or not is_the_upload(query, request)):
        _keep(request, "Your table", table.text)  # so that it can be chosen again, as it was read
    match edit.name.split(".", 1):
        case ["app"]:
            return with_example_start(Query((edit,)))
        case ["data"]:
            query = query.without("table", *COLUMN_KEYS, *FORMAT_KEYS, "x0", "model", "start").put(*edit)
            if edit.value == OWN:
                return with_start(scenario, query)
            return query if scenario.start is None else with_example_start(query)
        case ["y"]:
            others = (name for name in scenario.inputs.x if name != edit.value)
            return query.without("positive", "x0").put(*edit).put("x", *others)
        case ["x", place]:
            return query.without("x0").put("x", *_with_input(scenario, place, edit.value == "on"))
        case ["standardise"]:
            # With more than two unknowns x0 is a place on a map, and the switch changes the map.
            kept = query if len(scenario.inputs.x) == 1 else query.without("x0")
            return kept.put("standardise", "yes" if edit.value == "on" else "no")
        case ["x0"] if not edit.value.strip():
            return query.without("x0")
    return query.put(*edit)


def edited(scenario: AppScenario, edit: Edit, request: Request) -> AppScenario:
    """Raises InputError for a bad value."""
    app, edit = scenario.app, with_constants(edit, scenario.runs, curvature_in(scenario))
    suggested = [method for method in _FAVOURITES if method in app.methods]
    if (stopping := edited_stopping(scenario.stopping, edit)) is not None:
        return replace(scenario, stopping=stopping)
    if edit.name == PLACE:
        place = read_point(edit.value, "the start")
        if scenario.start is not None:
            return start_at(scenario, place)
        return replace(scenario, x0=_x0_at(build(app, scenario.inputs), place))
    query = write_scenario(scenario)
    if (runs := edited_runs(scenario.runs, edit, suggested)) is not None:
        return _reread(query, Query.of([*query.without("run", "update").pairs, *run_pairs(runs)]), request)
    changed = _reread(query, _edited_query(scenario, query, edit, request), request)
    # A table may pass through states that pose no problem while it is being put right. A setting may not.
    if edit.name in ("model", "start") or edit.name in scenario.inputs.settings:
        posing(changed, request.seconds)
    return changed
