"""The charts that a lesson's file can ask for, by kind."""

from dataclasses import replace

from core.lessons import Scene

from ...chart import Chart
from ...screen import Request
from . import maps, models, profiles, progress, systems
from .base import Draw, Sitting

KINDS: dict[str, Draw] = maps.KINDS | profiles.KINDS | models.KINDS | progress.KINDS | systems.KINDS


def charts_of(scene: Scene, request: Request, subject: str) -> list[Chart]:
    """A zoom lasts until `subject` changes."""
    charts = []
    for picture in scene.part.pictures:
        name = picture.kind + (f"-{picture.link}" if picture.link > 1 else "")
        chart = KINDS[picture.kind](Sitting(scene, picture, request, name, subject))
        charts.append(
            replace(chart, name=name, title=picture.title or chart.title, subject=subject, tools=())
        )
    return charts
