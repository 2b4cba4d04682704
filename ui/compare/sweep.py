"""The sweep: what each run costs along one parameter, beside what its theorem promises."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from core.compare.job import Findings
from core.compare.knobs import knobs_of
from core.compare.link import Study, write_study
from core.compare.record import Fate, Record
from core.compare.sweep import Sweep
from core.compare.thresholds import Threshold, thresholds
from core.text import exact, short

from ..blocks import Block, Cell, Table, Text
from ..chart import DASHED, DOTTED, Axis, Chart, PlotlyTrace, chart_text, labelled, line, markers, run_colour
from ..screen import Panel, Screen, Verdict
from .cells import LEGEND, count_tabs, unlisted
from .runs import OPEN, Exported, brief, csv_download, lead, link_cell, number_cell, run_names, tally

Series = Mapping[int, Record]
SYMBOLS = {
    Fate.SLOW: "triangle-up-open",
    Fate.STUCK: "square-open",
    Fate.DIVERGED: "x",
    Fate.LEFT_DOMAIN: "diamond",
    Fate.NOT_A_MINIMUM: "circle-open",
    Fate.NO_RUN: "line-ew-open",
}
HEADROOM = 1e6  # a promise this many times the budget would flatten the runs, so it is left off the top


def _promises(series: Series, estimate: bool) -> dict[int, int | None]:
    """By place, wherever theory was asked: its count if that is of this kind."""
    asked = {place: record.promised for place, record in series.items() if record.promised}
    return {place: told.steps if told.estimate == estimate else None for place, told in asked.items()}


class SweepView:
    def __init__(self, study: Study, sweep: Sweep, findings: Findings) -> None:
        self._study, self._sweep, self._series = study, sweep, sweep.series(findings)
        self._label = knobs_of(sweep.scenario)[sweep.across.name].label
        self._names = run_names(sweep.scenario.runs, [sweep.across.name])
        self._thresholds = thresholds(sweep)

    def _clickable(self, trace: dict[str, Any], run: int, texts: list[str]) -> dict[str, Any]:
        hover = f"{chart_text(self._label)} = %{{x}}<br><b>%{{text}}</b><extra>{self._names[run]}</extra>"
        return trace | {"text": texts, "hovertemplate": hover, "meta": {"id": run}}

    def _curve(self, run: int, counts: Mapping[int, int | None], name: str, dash: str) -> dict[str, Any]:
        x = [self._sweep.values[place] for place in counts]
        y = [None if number is None else float(max(number, 1)) for number in counts.values()]
        dots = {"color": run_colour(run), "size": 2.5 if dash else 5.5}
        return line(x, y, run_colour(run), name, 1.5 if dash else 2, dash) | {
            "mode": "lines+markers",
            "marker": dots,
        }

    def _run_traces(self, run: int, series: Series) -> Iterator[PlotlyTrace]:
        counted = self._study.counted
        costs = {
            place: record.cost(counted) if record.converged else None for place, record in series.items()
        }
        texts = [brief(record, counted) for record in series.values()]
        yield self._clickable(self._curve(run, costs, self._names[run], ""), run, texts)
        for estimate in (False, True) if counted == "steps" else ():
            promises = _promises(series, estimate)
            if any(number is not None for number in promises.values()):
                word, dash = ("estimated", DOTTED) if estimate else ("promised", DASHED)
                texts = ["" if n is None else f"{word}: at most {n:,} steps" for n in promises.values()]
                curve = self._curve(run, promises, f"{word} by its theorem", dash)
                yield self._clickable(curve, run, texts)
        if failed := {place: record for place, record in series.items() if not record.converged}:
            x, symbols = [self._sweep.values[at] for at in failed], [SYMBOLS[r.fate] for r in failed.values()]
            marks = markers(x, [self._lanes().index(run)] * len(x), run_colour(run), "not converged")
            marks["marker"]["symbol"] = symbols
            yield unlisted(self._clickable(marks, run, list(map(brief, failed.values()))) | {"yaxis": "y2"})

    def _lanes(self) -> list[int]:
        """The runs that fail somewhere. Each has a row of marks above the chart."""
        return [
            run for run, series in enumerate(self._series) if not all(r.converged for r in series.values())
        ]

    def _y_range(self) -> tuple[float, float]:
        stopping, counted = self._sweep.scenario.stopping, self._study.counted
        records = [record for series in self._series for record in series.values()]
        counts = [record.cost(counted) for record in records if record.converged or record.fate == Fate.SLOW]
        if counted == "steps":
            promised = (record.promised.steps for record in records if record.promised)
            counts += [steps for steps in promised if steps and steps <= HEADROOM * stopping.iters]
        low, high = max(min(counts, default=1), 1), max([*counts, 10])
        return low / 1.6, 1.6 * max(high, 4 * low)

    def _marks(self, bottom: float, top: float) -> Iterator[PlotlyTrace]:
        span, iters = self._sweep.across, self._sweep.scenario.stopping.iters
        if self._study.counted == "steps" and bottom < iters < top:
            budget = line([span.low, span.high], [iters, iters], "@muted/0.6", width=1)
            yield unlisted(labelled(budget, f"budget: {iters:,} steps"))
        heights = np.geomspace(bottom, top, 21)
        for mark in self._thresholds:
            if span.low <= mark.value <= span.high:
                colour = "@muted" if mark.run is None else run_colour(mark.run)
                upright = line(np.full(len(heights), mark.value), heights, f"{colour}/0.7", width=1)
                yield unlisted(labelled(upright, mark.label))

    def _chart(self) -> Chart:
        span, (bottom, top), lanes = self._sweep.across, self._y_range(), self._lanes()
        traces = [trace for pair in enumerate(self._series) for trace in self._run_traces(*pair)]
        fates = {record.fate for series in self._series for record in series.values()}
        keys = [
            markers([None], [None], "@muted", f.value, 8, shape) for f, shape in SYMBOLS.items() if f in fates
        ]
        share = 0.02 + 0.035 * len(lanes) if lanes else 0.0
        strip = {
            "domain": [1 - share, 1],
            "range": [len(lanes) - 0.3, -0.7],
            "tickvals": [(len(lanes) - 1) / 2],
            "ticktext": ["failed"],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
        }
        pad = (span.high / span.low) ** 0.012 if span.log else 0.012 * (span.high - span.low)
        ends = (span.low / pad, span.high * pad) if span.log else (span.low - pad, span.high + pad)
        return Chart(
            "sweep",
            "Cost of reaching the tolerance",
            [*self._marks(bottom, top), *traces, *keys],
            Axis(chart_text(self._label), ends, span.log),
            Axis(self._study.counted, (bottom, top), log=True),
            subject=f"{span} {self._study.counted}",
            click=OPEN,
            tools=[count_tabs(self._study)],
            layout=LEGEND | {"yaxis": {"domain": [0, 1 - share]}} | ({"yaxis2": strip} if lanes else {}),
        )

    def _verdict(self, run: int, series: Series) -> Verdict:
        colour, name, counted = run_colour(run), self._names[run], self._study.counted
        told = [record.promised for record in series.values() if record.promised]
        if series and not self._sweep.moves(run):
            message = f"It has no {self._label}, so it is the same all along. {series[0].message}"
            return Verdict(colour, name, message, told[0].sentence if told else "", series[0].converged)
        converged = [place for place, record in series.items() if record.converged]
        message = tally(series.values())
        if converged:
            best = min(converged, key=lambda place: series[place].cost(counted))
            where = f"{self._label} = {short(self._sweep.values[best])}"
            message = f"Best: {brief(series[best], counted)}, at {where}. {message}"
        counts = [promise.steps for promise in told if promise.steps is not None]
        promise = told[0].sentence if told and not counts else ""
        if counts and min(counts) > HEADROOM * self._sweep.scenario.stopping.iters:
            promise = f"Its promises are off the chart: the least is about {short(min(counts), 2)} steps."
        return Verdict(colour, name, message, promise, bool(converged) or not series)

    def _runs_table(self) -> list[Block]:
        rows: list[list[str | Cell]] = []
        for run, series in enumerate(self._series):
            for place, record in series.items():
                value, scenario = self._sweep.values[place], partial(self._sweep.scenario_at, run, place)
                order, told = record.steps if record.converged else None, record.promised
                rows.append(
                    [
                        Cell(self._names[run], colour=run_colour(run)),
                        Cell(exact(value), value),
                        link_cell(brief(record), record, scenario, order),
                        number_cell(record.evaluations if record.ending else None),
                        Cell(told.sentence, told.steps) if told else Cell(record.refusal),
                    ]
                )
        return [Table(("Run", self._label, "Result", "Evaluations", "Theory"), rows, sortable=True)]

    def _thresholds_table(self) -> list[Block]:
        def row(mark: Threshold) -> list[str | Cell]:
            colour = "" if mark.run is None else run_colour(mark.run)
            return [Cell(mark.label, colour=colour), short(mark.value), mark.meaning]

        constants = "m and M bound the Hessian's eigenvalues wherever f is no higher than at the start."
        return [
            Table(("Threshold", self._label, "Meaning"), list(map(row, self._thresholds))),
            Text(constants, "quiet"),
        ]

    def _exported(self) -> Iterator[Exported]:
        for run, series in enumerate(self._series):
            for place, record in series.items():
                steps, estimate, _ = record.promised or (None, False, "")
                basis = "" if steps is None else "estimate" if estimate else "guarantee"
                cells = [run, self._sweep.values[place], steps, basis]
                yield cells, record, partial(self._sweep.scenario_at, run, place)

    def screen(self) -> Screen:
        explained = [Panel("thresholds", "Thresholds", self._thresholds_table)] if self._thresholds else []
        return Screen(
            write_study(self._study),
            heading=[lead(self._study, "Each point is a whole run: click one to open it in Explore.")],
            charts=[self._chart()],
            verdicts=[self._verdict(*pair) for pair in enumerate(self._series)],
            panels=[Panel("runs", "Every run", self._runs_table), *explained],
            downloads=[
                csv_download(("run", self._sweep.across.name, "promised", "promise_is"), self._exported)
            ],
        )
