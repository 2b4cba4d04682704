import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from core import from_link
from core.theory.constants.sample_points import GRID, _bits, _connected, _nodes
from core.theory.constants.sampling import sample_basin, sample_start


def objective_of(link):
    return from_link(link).problem()


@pytest.mark.parametrize("x0", [(0.8, 0.5), (0.01, -0.02), (-0.99, 0.9)])
def test_the_squares_barrier_is_sampled_to_its_closed_form(x0):
    objective, x0 = objective_of("f=log-barrier"), np.array(x0)
    seen, true = sample_start(objective, x0).curvature, objective.on_sublevel(objective.f(x0))
    assert (seen.m, seen.M, seen.K) == pytest.approx((true.m, true.M, true.K), rel=0.01)


@pytest.mark.parametrize("x0", [(-1.2, 1), (0.1, 0), (0.5, 0.5), (1.5, 1), (1.01, 1.04)])
def test_a_thin_curved_valley_is_followed_to_its_far_end(x0):
    objective, x0 = objective_of("f=rosenbrock"), np.array(x0, dtype=float)
    far = 1 + math.sqrt(objective.f(x0))
    M = np.linalg.eigvalsh(objective.hess(np.array([far, far**2])))[-1]
    assert pytest.approx(M, rel=0.15) == sample_start(objective, x0).region.curvature.M


@pytest.mark.parametrize(("x0", "joined"), [((1.2, 0.1), False), ((1.1, 0.9), False), ((1.0, 1.2), True)])
def test_pieces_are_told_apart(x0, joined):
    region = sample_start(objective_of("f=double-well"), np.array(x0)).region
    assert region.contains(np.array([[1.0, 0], [-1.0, 0]]), np.zeros(2)).tolist() == [True, joined]


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("f=no-minimiser", "unbounded"),
        ("formula=abs(x)%2Bx^2%2By^2", "kink"),
        ("formula=abs(x)%2By^2", "kink"),
    ],
)
def test_samples_that_support_no_theorem_say_why(link, reason):
    assert reason in sample_start(objective_of(link), np.array([1.1, 1.0])).region


def test_rosenbrocks_bowl_lies_under_the_level_at_which_convexity_ends():
    objective = objective_of("f=rosenbrock")
    basin = sample_basin(objective, objective.minima[0]).region
    assert 0.0005 < basin.level < 0.0025 and basin.curvature.m > 0


def test_a_singular_minimum_has_no_bowl():
    objective = objective_of("f=quartic")
    assert isinstance(sample_basin(objective, objective.minima[0]).region, str)


@pytest.mark.parametrize("seed", range(20))
def test_the_cells_joined_to_the_seeds_are_scipys_components(seed):
    random = np.random.default_rng(seed)
    mask, seeds = random.random((GRID, GRID)) < random.uniform(0.1, 0.6), np.zeros((GRID, GRID), dtype=bool)
    seeds[tuple(random.integers(GRID, size=(2, 3)))] = True
    mask |= seeds
    piece = _nodes(_connected(_bits(mask), _bits(seeds))).reshape(GRID, GRID)
    # A node under one that is allowed is added if it bridges a corner to the right, and then to the left.
    mask[1:, :-1] |= mask[:-1, :-1] & mask[1:, 1:]
    mask[1:, 1:] |= mask[:-1, 1:] & mask[1:, :-1]
    labels = ndimage.label(mask)[0]
    assert np.array_equal(piece, np.isin(labels, labels[seeds]))


def test_a_start_gets_the_same_constants_whichever_starts_came_before():
    objective, starts = objective_of("f=rosenbrock"), np.array([(-1.2, 1), (-1, 0.2), (0.1, 0), (-1.3, 1.5)])
    in_turn = [sample_start(objective, x0).curvature for x0 in starts]
    assert in_turn == [sample_start(replace(objective), x0).curvature for x0 in starts]
    assert len(set(in_turn)) == len(starts)
