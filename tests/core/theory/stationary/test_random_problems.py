"""Statuses, optima and promises on shifted, scaled, one-variable and unbounded functions."""

from collections import Counter

import pytest

from tests.core.theory.stationary.random_problems import false_claims


def test_nothing_false_is_said():
    tally = Counter()
    assert [claim for seed in range(60) for claim in false_claims(seed, tally)] == []
    # Saying nothing would pass too, so most runs must get a plain verdict.
    assert tally["converged"] > 40 and tally["not-a-minimum"] > 15 and tally["undecided"] < 6
    assert tally["promises"] > 20 and tally["global minimum missed"] < 3


HARD_SEEDS = {
    "a tail along a slanting kink, level to rounding": 10958,
    "a short tail, whose other variable is large": 12924,
    "a saddle between two kinks, on which Newton's step lands from afar": 9184,
    "an inflection on the way to a listed minimum close by": 1799,
    "an inflection within one stride of Newton's path": 8308,
    "a well under the rounding of f, beside an inflection at a round number": 4761,
    "a tail followed until rounding hides it": 1743,
    "a tail that underflows beside a kink": 1955,
    "the same, along a slanting kink": 4051,
    "two tails as high as the point between them": 1968,
    "a tail as low as the minimum": 3000,
    "a run that ends within rounding of a pole": 1932,
    "the same, where f is not proved unbounded": 3134,
    "a narrow well far from the origin, in one variable": 5061,
    "a valley whose tails are as low as its minimum": 5123,
    "a valley whose floor loses digits, as log(1 + x²) does": 4493,
}


@pytest.mark.parametrize("kind", HARD_SEEDS)
def test_nothing_false_is_said_in_hard_cases(kind):
    tally = Counter()
    assert false_claims(HARD_SEEDS[kind], tally) == [] and tally
