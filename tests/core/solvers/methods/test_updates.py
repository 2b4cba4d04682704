"""Each method's iterates, against SciPy or a property that defines it."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import BFGS, minimize

import core
from core.solvers.methods.newton import is_positive_definite
from core.theory.run import run_method

REGULAR = "f=quadratic,kappa=10,angle=0&x0=3,1"
EIGENVALUES = np.array([1.0, 10.0])


def run(link):
    scenario = core.from_link(link)
    return run_method(scenario.problem(), scenario.start, scenario.runs[0], scenario.stopping)


@pytest.mark.parametrize(
    "spec",
    [
        "cg:exact",
        "cg:exact,beta=polak-ribiere",
        "cg:exact,beta=hestenes-stiefel",
        "bfgs:exact",
        "lbfgs:exact",
    ],
)
def test_conjugate_directions_end_a_quadratic_in_two_steps(spec):
    trace = run(f"f=custom-quadratic&run={spec}")
    first, second = np.diff(trace.x, axis=0)
    assert first @ np.array([[3, 2], [2, 6]]) @ second == pytest.approx(0, abs=1e-12)
    assert trace.x[-1] == pytest.approx([1, -1])


@pytest.mark.parametrize(
    "spec", ["newton", "modified-newton", "preconditioned,matrix=hessian", "trust-region,radius=99"]
)
def test_the_true_hessian_ends_a_quadratic_in_one_step(spec):
    assert run(f"f=custom-quadratic&run={spec}").x[1:] == pytest.approx(np.array([[1, -1]]))


def test_bfgs_keeps_scipys_matrix_and_lbfgs_with_all_its_pairs_agrees():
    trace = run("f=rosenbrock&run=bfgs:wolfe&iters=15")
    reference = BFGS(init_scale=1.0)
    reference.initialize(2, "inv_hess")
    for before, after, following in zip(trace.iterates, trace.iterates[1:], trace.iterates[2:], strict=False):
        reference.update(after.x - before.x, after.g - before.g)
        assert following.state == pytest.approx(reference.get_matrix(), rel=1e-8)
    assert run("f=rosenbrock&run=lbfgs:wolfe,memory=50&iters=15").x == pytest.approx(trace.x, rel=1e-6)


def test_nelder_mead_takes_scipys_steps():
    trace, seen = run("f=rosenbrock&run=nelder-mead,size=0.5&iters=60"), []
    options = {"initial_simplex": trace.iterates[0].state, "maxiter": 61, "xatol": 0, "fatol": 0}
    minimize(
        core.from_link("f=rosenbrock").problem().f,
        trace.x[0],
        method="Nelder-Mead",
        options=options,
        callback=seen.append,
    )
    assert trace.x[1:] == pytest.approx(np.array(seen), rel=1e-8)


def test_the_dogleg_takes_scipys_first_step():
    objective = core.from_link("f=exp-sum").problem()
    for radius in (0.1, 0.33, 0.5, 5):
        options = {"initial_trust_radius": radius, "maxiter": 1}
        found = minimize(
            objective.f, [-1, 1], jac=objective.grad, hess=objective.hess, method="dogleg", options=options
        )
        assert run(f"f=exp-sum&run=trust-region,radius={radius}").x[1] == pytest.approx(found.x)


@pytest.mark.parametrize("method", ["heavy-ball", "nesterov"])
def test_momentum_follows_its_companion_matrix(method):
    t, beta = 0.05, 0.6
    trace = run(f"{REGULAR}&run={method}:constant,t={t},momentum={beta}&iters=20")
    for axis, shrink in enumerate(1 - t * EIGENVALUES):
        row = [shrink + beta, -beta] if method == "heavy-ball" else [(1 + beta) * shrink, -beta * shrink]
        power = np.linalg.matrix_power(np.array([row, [1, 0]]), 20)
        assert trace.x[20, axis] == pytest.approx(power[0].sum() * trace.x[0, axis])


@pytest.mark.parametrize(
    ("method", "first"), [("adam", 0.1), ("adagrad", 0.1), ("rmsprop", 0.1 / np.sqrt(0.1))]
)
def test_adaptive_methods_ignore_each_coordinates_scale(method, first):
    mild, steep = (
        run(f"f=quadratic,kappa={k}&x0=3,2&run={method}:constant,t=0.1&iters=8").x for k in (2, 500)
    )
    assert mild[0] - mild[1] == pytest.approx([first, first])
    assert mild == pytest.approx(steep, rel=1e-7)


def test_a_small_hessian_is_positive_definite_when_exact_arithmetic_says_so():
    random = np.random.default_rng(0)
    for _ in range(2000):
        a, d = random.choice([-1, 1, 1], 2) * 10 ** random.uniform(-140, 140, 2)
        b = np.sqrt(abs(a * d)) * (1 + random.choice([-1, 1]) * 10 ** random.uniform(-13, 0))
        exactly = a > 0 and Fraction(a) * Fraction(d) > Fraction(b) ** 2
        assert is_positive_definite(np.array([[a, b], [b, d]])) == exactly
