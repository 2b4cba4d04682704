"""A class's links, marked against one lesson."""

import threading
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from core.base.errors import InputError
from core.base.jobs import resume
from core.base.memory import Busy

from .courses import find_lesson
from .hand_in import PartMark, Pasted, Work, mark_part
from .lesson import Lesson
from .packing import STORED

OTHER_LESSON = "This link is for another lesson, or for a changed copy of this one, so it was not marked."


class Marked(NamedTuple):
    name: str
    work: Work | None  # None if the link could not be marked
    parts: tuple[PartMark, ...]
    note: str

    @property
    def goals_met(self) -> int:
        return sum(values is not None for part in self.parts for values in part.met_at)

    @property
    def right_answers(self) -> int:
        return sum(part.right for part in self.parts)


def mark(lesson: Lesson, work: Work, label: str = "") -> Marked:
    parts = tuple(mark_part(part, work.of(part)) for part in lesson.parts)
    return Marked(work.name or label, work, parts, " ".join(fault for part in parts for fault in part.faults))


def _mark_link(lesson: Lesson, link: Pasted) -> Marked:
    name = link.label
    try:
        work, reference = link.work(lesson), link.query.get("lesson") or ""
        name = work.name or name
        if (
            reference if reference.startswith(STORED) else find_lesson(reference).identity
        ) != lesson.identity:
            raise InputError(OTHER_LESSON)
        return mark(lesson, work, link.label)
    except Busy:
        raise
    except InputError as error:
        return Marked(name, None, (), str(error))


def commonest_lesson(links: Sequence[Pasted]) -> Lesson | None:
    """Of those that the links carry or name."""
    for reference, _ in Counter(link.query.get("lesson") or "" for link in links).most_common(3):
        with suppress(InputError):
            return find_lesson(reference)
    return None


class ClassMarks:
    def __init__(self, lesson: Lesson, links: Sequence[Pasted]) -> None:
        self._lesson, self.links, self._lock = lesson, links, threading.Lock()
        self.rows: list[Marked] = []

    @property
    def done(self) -> bool:
        return len(self.rows) == len(self.links)

    @property
    def bytes(self) -> float:
        return 20_000 * (1 + len(self.links))

    def advance(self, seconds: float) -> None:
        with self._lock:
            end = time.perf_counter() + seconds
            while not self.done and time.perf_counter() < end:
                self.rows.append(_mark_link(self._lesson, self.links[len(self.rows)]))


def mark_class(lesson: Lesson, links: Sequence[Pasted], seconds: float) -> ClassMarks:
    """Works for about that long, from where it left off."""
    return resume((ClassMarks, lesson, tuple(links)), lambda: ClassMarks(lesson, links), seconds, keep=True)
