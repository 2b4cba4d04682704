"""Goals, the facts that they test, and the search for a setting that meets one."""

import math
from contextlib import suppress

import pytest
from pytest import approx

from core.base.cancel import Cancelled
from core.base.errors import InputError
from core.base.params import Settings
from core.lessons import asked_scene, course, scene_of
from core.lessons.goals import is_met, outcomes
from core.lessons.loader import lesson_of
from core.lessons.search import search_goal

OURS = [(lesson, part, goal) for lesson in course() for part in lesson.parts for goal in part.goals]


def slider(default, low, high, step):
    return {"label": "a slider", "default": default, "range": [low, high], "step": step}


def part_with(link, when=({"fact": "converged1"},), only=(), **keys):
    goals = [{"when": list(when), "only": list(only)}]
    table = {"id": "a", "title": "", "text": "", "links": [link], "charts": [], "goals": goals, **keys}
    return lesson_of({"id": "a", "title": "", "parts": [table]}).parts[0]


def at(part, **values):
    return scene_of(part, Settings({**part.defaults, **values}))


def test_at_least_eight_of_our_lessons_have_a_goal():
    assert len({lesson.id for lesson, _, _ in OURS}) >= 8


@pytest.mark.parametrize(("part", "goal"), [each[1:] for each in OURS], ids=[each[1].id for each in OURS])
def test_our_goal_is_not_given_away_and_can_be_met(part, goal):
    assert goal.text and goal.hint
    assert not is_met(goal, scene_of(part)) and not is_met(goal, asked_scene(part))
    assert is_met(goal, scene_of(part, search_goal(part, goal, part.defaults).found))


def test_few_steps_by_changing_only_t():
    part = part_with(
        "f=quadratic,kappa={{kappa}},angle=0&x0=3,0&run=gradient:constant,t={{t}}&stop=distance&tol=1e-3",
        [{"fact": "converged1"}, {"fact": "steps1", "is": "<", "value": 30}],
        ["t"],
        sliders={"t": slider(0.1, 0.02, 0.4, 0.02), "kappa": slider(4, 1, 9, 1)},
    )
    (goal,) = part.goals
    for t in part.sliders[0].stops:
        assert is_met(goal, at(part, t=t)) == (math.ceil(math.log(1e-3 / 3) / math.log(1 - t)) < 30)
    assert [each.holds for each in outcomes(goal, at(part, t=0.3, kappa=2.0))] == [True, True, False]
    assert not is_met(goal, at(part, t=0.3, kappa=2.0))
    assert search_goal(part, goal, part.defaults).found["kappa"] == 4


def test_a_saddle_is_told_from_a_maximum_a_minimum_and_an_early_stop():
    sliders = {
        "x": slider(3, -4, 4, 0.5),
        "y": slider(2.5, -4, 4, 0.5),
        "tol": slider(1e-8, 1e-8, 1e3, "log"),
    }
    part = part_with(
        "f=himmelblau&x0={{x}},{{y}}&run=newton:constant&tol={{tol}}", [{"fact": "saddle1"}], sliders=sliders
    )
    kinds = ("converged1", "saddle1", "maximum1")
    # Its minimum is at (3, 2), its saddle at (0.0867, 2.8843) and its maximum at (−0.27, −0.92).
    for (x, y), kind in zip([(3.0, 2.5), (0.0, 3.0), (0.0, -1.0)], kinds, strict=True):
        assert [name for name in kinds if at(part, x=x, y=y).facts[name]] == [kind]
    assert at(part, x=0.0, y=3.0).facts["end1"] == approx((0.0867, 2.8843), abs=1e-4)
    assert not at(part, x=1.0, y=3.0, tol=1e3).facts["saddle1"]


def test_a_typed_method_with_a_proved_rate():
    part = part_with(
        "f=lessard-recht-packard&x0=3,1&update={{method}}&run=typed,t={{t}}",
        [{"fact": "rate1", "is": "<", "value": 0.85}],
        sliders={"t": slider(0.04, 0.02, 0.08, 0.02)},
        boxes={"method": {"label": "your method", "default": "x = x - t g"}},
    )
    (goal,) = part.goals
    search = search_goal(part, goal, part.defaults)
    assert scene_of(part).facts["rate1"] == approx(1 - 1 / 25, abs=1e-3)
    assert search.found is None and search.tried == search.positions == 4

    # Triple momentum at κ = 25 has the rate 1 − 1/√κ. The text has no t, so that slider is ignored.
    triple = "y = x + (8/27) (x - x_prev); x = x + (8/15) (x - x_prev) - 0.072 grad(y)"
    assert 0.8 <= at(part, method=triple).facts["rate1"] < 0.81  # a proof needs a little room
    assert search_goal(part, goal, Settings({**part.defaults, "method": triple})).found["method"] == triple
    cycling = at(part, method="x = x - g/9 + (4/9) (x - x_prev)")
    assert cycling.facts["rate1"] is None and not is_met(goal, cycling)
    assert cycling.say("{{rate1}}") == "?"
    with pytest.raises(InputError, match="no slider for b"):
        at(part, method="x = x - b g")
    with pytest.raises(InputError):  # a box cannot add keys to the link
        at(part, method="x = x - t g&f=quadratic")


def test_a_rate_for_f_counts_by_its_square_root():
    rate = scene_of(part_with("f=quadratic,kappa=9&run=gradient:exact", theorems=True)).facts["rate1"]
    assert rate == approx(8 / 10)


def test_runs_of_a_system_keep_their_numbers_when_one_is_refused():
    when = [{"fact": "steps2", "is": "<=", "value": "n"}, {"fact": "converged1", "is": False}]
    part = part_with("matrix=convection-diffusion,side=3&run=cg&run=gmres", when, page="systems")
    assert search_goal(part, part.goals[0], part.defaults).met_at_start


def test_a_cancelled_search_passes_over_no_position(monkeypatch):
    when = [{"fact": "t", "is": "=", "value": 0.03}]
    part = part_with(
        "f=quadratic&run=gradient:constant,t={{t}}", when, sliders={"t": slider(0.01, 0.01, 0.05, 0.01)}
    )
    interrupted = set()

    def scene_at_the_second_attempt(part, values=None):
        if values and values not in interrupted:
            interrupted.add(values)
            raise Cancelled
        return scene_of(part, values)

    monkeypatch.setattr("core.lessons.search.scene_of", scene_at_the_second_attempt)
    search = None
    while search is None:
        with suppress(Cancelled):
            search = search_goal(part, part.goals[0], part.defaults)
    assert search.found["t"] == 0.03 and search.tried == len(interrupted)
