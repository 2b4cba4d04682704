"""A lesson's words and controls: the rail to read, and the sliders above the charts."""

from functools import lru_cache

from core.lessons import Dial, Lesson, Part, Scene, asked_scene, course
from core.text import exact

from ..blocks import Block, Formula, Heading, Link, Prose, Question, Row, Text
from ..controls import Group, Slider

_PAGES = {"explore": "Explore", "systems": "Linear systems"}


def _to(label: str, lesson: Lesson, part: Part) -> Link:
    return Link(label, "lessons", str(lesson.query(part)))


@lru_cache(maxsize=128)
def _way_round(lesson: Lesson, part: Part) -> Group:
    """Previous and next walk through every part of the course."""
    stations = [(each, its) for each in course() for its in each.parts]
    here = stations.index((lesson, part))
    before = [_to("← Previous", *stations[here - 1])] if here else []
    after = [_to("Next →", *station) for station in stations[here + 1 : here + 2]]
    place = Link(f"Lesson {lesson.number} of {len(course())}", "lessons", "v=1")
    return Group("", [Row([*before, place, *after])])


def _part_links(lesson: Lesson, part: Part) -> list[Block]:
    links = [
        Link(each.title, "lessons", str(lesson.query(each)), "current" if each is part else "plain")
        for each in lesson.parts
    ]
    return [Row(links)] if len(links) > 1 else []


def _paragraph(text: str) -> Block:
    return Formula(rf"\displaystyle {text[2:-2]}") if text.startswith("$$") else Prose(text)


@lru_cache(maxsize=128)
def _prediction(lesson: Lesson, part: Part) -> Group:
    asked, say = part.prediction, asked_scene(part).say
    question = Question(say(asked.prompt), list(map(say, asked.options)), asked.right, say(asked.explanation))
    return Group(
        "", [question, Link("Set the sliders, and see", "lessons", str(lesson.query(part, asked.values)))]
    )


def rail(lesson: Lesson, scene: Scene) -> list[Group]:
    part = scene.part
    text = [Heading(lesson.title), *_part_links(lesson, part), *map(_paragraph, scene.text)]
    return [_way_round(lesson, part), Group("", text), _prediction(lesson, part)]


def _slider(dial: Dial, scene: Scene) -> Slider:
    name = dial.param.name
    return Slider(name, dial.param.label, exact(scene.values.number(name)), list(map(exact, dial.stops)))


def _openers(scene: Scene) -> list[Block]:
    part = scene.part
    errors = [picture.error for picture in part.pictures if picture.kind == "errors"]
    queries = [str(query.put("error", *errors[:1])) for query in scene.queries]
    label = f"Open in {_PAGES[part.page]}"
    if len(queries) == 1:
        return [Link(label, part.page, queries[0], "button")]
    links = (
        Link(name, part.page, query, "button") for name, query in zip(part.link_names, queries, strict=True)
    )
    return [Row([Text(f"{label}:", "quiet"), *links])]


def controls(scene: Scene) -> list[Block]:
    return [Row([*(_slider(dial, scene) for dial in scene.part.dials), *_openers(scene)])]
