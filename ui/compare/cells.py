"""Grids of runs as heat maps. Colour means that a run converged, and grey that it did not."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from core.compare.link import COUNT, Study
from core.compare.record import Fate, Record

from ..chart import PlotlyTrace, markers
from ..controls import Tabs
from .runs import brief

Records = Sequence[Sequence[Record | None]]

# Lightness falls all along it and it has no grey, so it reads in both themes and under colour blindness.
COST_SCALE = ((0, "#ffeb70"), (0.35, "#fbab2c"), (0.7, "#dd5519"), (1, "#8f1d0b"))
GREYS = {
    Fate.SLOW: "@ink/0.13",
    Fate.STUCK: "@ink/0.3",
    Fate.DIVERGED: "@ink/0.47",
    Fate.LEFT_DOMAIN: "@ink/0.64",
    Fate.NOT_A_MINIMUM: "@ink/0.8",
    Fate.NO_RUN: "@paper",
}
LEGEND = {
    "showlegend": True,
    "legend": {
        "orientation": "h",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
        "itemclick": False,
        "itemdoubleclick": False,
        "font": {"color": "@ink"},
    },
}


def count_tabs(study: Study) -> Tabs:
    return Tabs(COUNT.name, COUNT.label, study.counted, COUNT.options)


def unlisted(trace: PlotlyTrace) -> PlotlyTrace:
    return {**trace, "showlegend": False}


def swatch(name: str, colour: str) -> PlotlyTrace:
    """An entry in the legend, and nothing on the chart."""
    marker = {"color": colour, "size": 13, "symbol": "square", "line": {"color": "@muted", "width": 0.5}}
    return markers([None], [None], colour, name) | {"marker": marker, "hoverinfo": "skip"}


class Cells:
    """`hover` is Plotly's template for where a cell is; what happened there is added to it."""

    def __init__(self, x: Sequence[float], y: Sequence[float], records: Records, hover: str) -> None:
        self._x, self._y, self._records, self._hover = x, y, records, hover

    def _heatmap(
        self, value: Callable[[Record], float | None], text: Callable[[Record], str]
    ) -> dict[str, Any]:
        z = [[value(record) if record else None for record in row] for row in self._records]
        texts = [
            [
                text(record) if record and height is not None else ""
                for record, height in zip(*row, strict=True)
            ]
            for row in zip(self._records, z, strict=True)
        ]
        return {
            "type": "heatmap",
            "x": self._x,
            "y": self._y,
            "z": z,
            "text": texts,
            "hoverongaps": False,
            "hovertemplate": f"{self._hover}<br><b>%{{text}}</b><extra></extra>",
            "meta": {"id": "cell"},
        }

    def _present(self) -> list[Record]:
        return [record for row in self._records for record in row if record]

    def by_kind(
        self, kind: Callable[[Record], int | None], colours: Sequence[str], text: Callable[[Record], str]
    ) -> PlotlyTrace:
        bands = [[(n + edge) / len(colours), colour] for n, colour in enumerate(colours) for edge in (0, 1)]
        scale = {"colorscale": bands, "zmin": -0.5, "zmax": len(colours) - 0.5, "showscale": False}
        return self._heatmap(kind, text) | scale

    def failures(self) -> list[PlotlyTrace]:
        seen = {record.fate for record in self._present()}
        if not (fates := [fate for fate in GREYS if fate in seen]):
            return []
        kinds = {fate: number for number, fate in enumerate(fates)}
        greys = self.by_kind(lambda record: kinds.get(record.fate), [GREYS[fate] for fate in fates], brief)
        return [greys, *(swatch(fate.value, GREYS[fate]) for fate in fates)]

    def costs(self, counted: str) -> list[PlotlyTrace]:
        """On a log scale, with its colour bar."""
        if not (costs := [max(record.cost(counted), 1) for record in self._present() if record.converged]):
            return []
        low, high = min(costs), max(*costs, min(costs) + 1)
        marks = _round_counts(low, high)
        bar = {
            "title": {"text": f"{counted} to converge", "side": "right"},
            "tickvals": [math.log10(mark) for mark in marks],
            "ticktext": [f"{mark:,}" for mark in marks],
            "thickness": 12,
            "outlinewidth": 0,
            "xpad": 4,
        }

        def height(record: Record) -> float | None:
            return round(math.log10(max(record.cost(counted), 1)), 3) if record.converged else None

        scale = {"colorscale": COST_SCALE, "zmin": math.log10(low), "zmax": math.log10(high), "colorbar": bar}
        return [self._heatmap(height, lambda record: brief(record, counted)) | scale]


def _round_counts(low: int, high: int) -> list[int]:
    """Both ends, and the round numbers that are not too close to them."""
    room = (high / low) ** 0.06
    leads = (1, 2, 5) if high > 12 * low else (1, 1.5, 2, 3, 5, 7)
    rounds = {int(lead * 10**power) for power in range(6) for lead in leads}
    return [low, *sorted(mark for mark in rounds if low * room < mark < high / room), high]
