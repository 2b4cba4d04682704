"""Each rule's steps meet the conditions that define it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import core
from core.solvers.descent import descend
from core.theory.run import run_method


def steps_of(link):
    """The objective, and each step as (x, d, t)."""
    scenario = core.from_link(link)
    objective = scenario.problem()
    trace = run_method(objective, scenario.start, scenario.runs[0], scenario.stopping)
    assert trace.steps > 1
    return objective, [(before.x, after.direction, after.t) for before, after in pairwise(trace.iterates)]


@pytest.mark.parametrize("name", ["rosenbrock", "log-barrier", "exp-sum", "beale"])
def test_armijo_takes_the_first_trial_that_passes(name):
    f, steps = steps_of(f"f={name}&run=gradient:armijo,c=0.3,shrink=0.6,t=2&tol=1e-4&iters=30")
    for x, d, t in steps:
        trials = 2 * 0.6 ** np.arange(60)
        assert t == pytest.approx(
            next(s for s in trials if f.f(x + s * d) <= f.f(x) + 0.3 * s * f.grad(x) @ d)
        )


@pytest.mark.parametrize("name", ["rosenbrock", "log-barrier", "exp-sum", "himmelblau"])
@pytest.mark.parametrize(("method", "c2"), [("bfgs", 0.9), ("cg", 0.1)])
def test_wolfe_steps_pass_both_tests(name, method, c2):
    f, steps = steps_of(f"f={name}&run={method}:wolfe&tol=1e-5&iters=30")
    for x, d, t in steps:
        assert f.f(x + t * d) <= f.f(x) + 1e-4 * t * f.grad(x) @ d
        assert abs(f.grad(x + t * d) @ d) <= c2 * abs(f.grad(x) @ d)


@pytest.mark.parametrize("name", ["rosenbrock", "log-barrier", "many-minima", "himmelblau"])
@pytest.mark.parametrize(("rule", "accuracy"), [("exact", 1e-9), ("golden", 1e-4)])
def test_exact_searches_stop_at_the_first_local_minimiser(name, rule, accuracy):
    f, steps = steps_of(f"f={name}&run=gradient:{rule}&tol=1e-2&iters=6")
    for x, d, t in steps:
        ts = np.linspace(0, 1.01 * t, 2000)
        rising = np.argmax(d @ f.grad(x[:, None] + d[:, None] * ts) > 0)
        first = brentq(lambda s, x=x, d=d: f.grad(x + s * d) @ d, ts[rising - 1], ts[rising], xtol=1e-15)
        assert t == pytest.approx(first, rel=accuracy)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("inverse-l", [0.1] * 4),
        ("decreasing,t=0.12,power=2", [0.12, 0.03, 0.12 / 9, 0.0075]),
        ("silver", np.array([2**0.5, 2, 2**0.5, 2 + 2**0.5]) / 10),
    ],
)
def test_schedules(rule, expected):
    _, steps = steps_of(f"f=quadratic,kappa=10&run=gradient:{rule}&iters=4")
    assert [t for _, _, t in steps] == pytest.approx(expected)


def test_polyak_and_barzilai_borwein_on_a_quadratic():
    f, steps = steps_of("f=quadratic,angle=30&run=gradient:polyak&iters=8")
    assert [t for _, _, t in steps] == pytest.approx([f.f(x) / (d @ d) for x, d, _ in steps])
    # Barzilai and Borwein's step is the exact step of the iterate before.
    f, steps = steps_of("f=quadratic,angle=30&run=gradient:barzilai-borwein&iters=6")
    assert [t for _, _, t in steps[1:]] == pytest.approx(
        [d @ d / (d @ f.matrix @ d) for _, d, _ in steps[:-1]]
    )


@pytest.mark.parametrize(
    "link",
    [
        "f=rosenbrock&run=gradient:armijo",
        "f=rosenbrock&run=gradient:armijo,shrink=0.99",  # hundreds of trials in a step
        "f=rosenbrock&x0=1e3,1&run=gradient:armijo,t=1e6,shrink=0.1",
        "f=beale&x0=1e9,1e9&run=gradient:armijo,t=1e6",  # the first trials overflow
        "f=himmelblau&run=modified-newton:armijo&tol=0",  # it ends in rounding
    ],
)
def test_backtracking_on_plain_floats_tries_and_counts_what_it_would_on_arrays(link):
    scenario, calls = core.from_link(f"{link}&iters=20"), []
    quick = scenario.problem()
    plain = replace(quick, f=lambda x: calls.append(x) or quick.f(x))
    ours, theirs = (descend(f, scenario.start, scenario.runs[0], scenario.stopping) for f in (quick, plain))
    assert ours.totals == theirs.totals and 5 < ours.totals[0] <= len(calls)
    for one, other in zip(ours.iterates, theirs.iterates, strict=True):
        assert [trial[:2] for trial in one.trials] == [trial[:2] for trial in other.trials]


@pytest.mark.parametrize("link", ["f=rosenbrock", "f=beale&x0=1e9,1e9", "formula=-log(1-x^2-y^2)&x0=0.7,0.6"])
@pytest.mark.parametrize("shrink", [0.5, 0.97])
def test_the_record_of_a_backtracking_search_holds_every_step_and_its_value(link, shrink):
    scenario = core.from_link(f"{link}&run=gradient:armijo,t=3,shrink={shrink}&iters=1")
    objective = scenario.problem()
    trace = descend(objective, scenario.start, scenario.runs[0], scenario.stopping)
    move, trials = trace.iterates[1], list(trace.iterates[1].trials)
    assert len(trials) == len(move.trials) == trace.totals[0] - 1 > 2
    assert [trial.t for trial in trials] == pytest.approx(3 * shrink ** np.arange(len(trials)), rel=1e-12)
    with np.errstate(all="ignore"):
        values = [objective.f(scenario.start + trial.t * move.direction) for trial in trials]
    assert [trial.value for trial in trials] == values and trials[-1][:2] == (move.t, move.f)
    for index in (0, 1, -1, -2, slice(2), slice(10_000), slice(1, 3), slice(-1), slice(None, None, -1)):
        np.testing.assert_equal(move.trials[index], tuple(trials)[index])
