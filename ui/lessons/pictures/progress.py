"""How runs get on, step by step."""

from dataclasses import replace

import numpy as np

from core.lessons import scene_of
from core.lessons.studies.beyond import areas, correct_digits
from core.lessons.studies.guarantees import promised_steps
from core.params import Settings
from core.query import Query

from ...chart import DOTTED, Chart, PlotlyTrace, history, labelled, line, markers, run_colour
from ...descent.errors import error_chart
from ...screen import Request
from .base import FIRST, SECOND, Draw, Sitting, level, named, series


def _errors(sitting: Sitting) -> Chart:
    """Explore's chart, with each run's best bound alone."""
    picture = sitting.picture
    chart = error_chart(sitting.scene.runs, Request(Query((("error", picture.error),))))
    traces = [
        labelled(dict(trace), "the theorem's bound") if trace["name"] and "label" in trace["meta"] else trace
        for trace in chart.traces
        if "overlay" not in trace["meta"]
    ]
    x, y = (
        replace(chart.x, range=picture.x or chart.x.range),
        replace(chart.y, range=picture.y or chart.y.range),
    )
    return replace(chart, traces=traces, x=x, y=y)


def _sweep(sitting: Sitting) -> Chart:
    """Steps against the first slider, only as far as it has been moved, so that the rest can be predicted."""
    scene = sitting.scene
    dial = scene.part.dials[0]
    name, now = dial.param.name, scene.values.number(dial.param.name)
    places = [*(stop for stop in dial.stops if stop < now), now]
    scenes = [scene_of(scene.part, Settings({**scene.values, name: place})) for place in places]
    traces: list[PlotlyTrace] = []
    for n in range(len(scene.runs)):
        steps = [
            each.facts[f"steps{n + 1}"] if each.facts[f"converged{n + 1}"] else np.nan for each in scenes
        ]
        traces += [
            line(places, steps, run_colour(n), sitting.run_name(n)),
            labelled(markers([now], steps[-1:], run_colour(n), size=10), f" {scene.facts[f'steps{n + 1}']}"),
        ]
    return sitting.chart(traces, dial.param.label, "steps")


def _values(sitting: Sitting) -> Chart:
    traces = [
        series(run.trace.f, run_colour(n), sitting.run_name(n)) for n, run in enumerate(sitting.outcomes)
    ]
    return sitting.chart(traces, "steps", "f")


def _resting_distance(sitting: Sitting) -> Chart:
    assert sitting.outcome.distance is not None
    traces = [series(sitting.outcome.distance, FIRST, "distance", first=1)]
    if "short" in sitting.scene.facts:
        traces.append(level(sitting.number("short"), sitting.across(), "never closer than this", SECOND))
    return sitting.chart(traces, "steps + 1", "‖x − x*‖", "xy")


def _step_floor(sitting: Sitting) -> Chart:
    span, floor = sitting.across(), sitting.number("floor")
    traces = [
        level(1.0, span, "first trial", "@muted"),
        level(floor, span, "floor: shrink/M", SECOND),
        series(sitting.outcome.trace.step, FIRST, "step t"),
    ]
    return sitting.chart(traces, "steps", "step t", "y")


def _certificate(sitting: Sitting) -> Chart:
    slopes, tol = sitting.across(40, log=True), sitting.number("tol")
    traces: list[PlotlyTrace] = [
        named(slopes, slopes / sitting.number("m1"), FIRST, "certificate ‖∇f‖/m"),
        line([tol, tol], slopes[[0, -1]], "@muted", width=1, dash=DOTTED),
    ]
    for n, run in enumerate(sitting.outcomes):
        assert run.distance is not None
        dots = run.trace.steps <= 60
        traces.append(history(run.trace.grad_norm, run.distance, run_colour(n), sitting.run_name(n), dots))
    return sitting.chart(traces, "‖∇f‖, falling to the tolerance", "‖x − x*‖", "xy")


def _promises(sitting: Sitting) -> Chart:
    accuracies, eps = sitting.across(24, log=True), sitting.number("eps")
    curves = np.array([promised_steps(sitting.outcomes, each) for each in accuracies]).T
    traces: list[PlotlyTrace] = [line([eps, eps], [1e-3, 1e20], "@muted", width=1, dash=DOTTED)]
    for n, law in enumerate(("1/ε²", "1/ε", "κ·log(1/ε)")):
        taken = sitting.outcomes[n].trace.steps
        traces += [
            named(accuracies, curves[n], run_colour(n), law, 2),
            markers([eps], [taken], run_colour(n), "taken", 9),
        ]
    return sitting.chart(traces, "accuracy ε", "steps", "xy")


def _own_errors(sitting: Sitting) -> Chart:
    """Each run in the measure that it stops on."""
    traces = [level(sitting.number("eps"), sitting.across(), "ε", "@muted")]
    for n, run in enumerate(sitting.outcomes):
        name, values = ("f − f*", run.gap) if run.stopping.stop == "gap" else ("‖∇f‖", run.trace.grad_norm)
        assert values is not None
        traces.append(labelled(series(values, run_colour(n), sitting.run_name(n), first=1), name))
    return sitting.chart(traces, "steps + 1", "error", "xy")


def _digits(sitting: Sitting) -> Chart:
    counts = list(map(correct_digits, sitting.outcomes))
    traces = [series(digits, run_colour(n), sitting.run_name(n)) for n, digits in enumerate(counts)]
    traces += [
        labelled(markers([k], [digits], FIRST, size=7), f" {digits:.1f}")
        for k, digits in enumerate(counts[0])
        if k >= sitting.number("approach")
    ]
    return sitting.chart(traces, "steps", "−log₁₀ ‖x − x*‖")


def _areas(sitting: Sitting) -> Chart:
    area, k, n = areas(sitting.outcome), sitting.across(50), sitting.outcome.trace.x.shape[1]
    traces = [
        named(k, area[0] * np.exp(-k / (2 * n)), FIRST, "the theorem's bound"),
        named(k, area[0] / 2**k, "@muted", "halving, as on a line", 1.25, DOTTED),
        series(area, FIRST, "area"),
    ]
    return sitting.chart(traces, "cuts", "area", "y")


KINDS: dict[str, Draw] = {
    "errors": _errors,
    "sweep": _sweep,
    "values": _values,
    "resting-distance": _resting_distance,
    "step-floor": _step_floor,
    "certificate": _certificate,
    "promises": _promises,
    "own-errors": _own_errors,
    "digits": _digits,
    "areas": _areas,
}
