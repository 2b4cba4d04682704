"""What a study is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...arrays import Array
from ...outcome import Outcome
from ..template import Facts

Values = Mapping[str, float]
Runs = Sequence[Outcome]


@dataclass(frozen=True)
class Study:
    facts: Callable[[Values, Runs], Facts] = lambda values, runs: {}  # for the text, once the runs are done
    inputs: Callable[[Values], Values] = lambda values: {}  # for the links, from the sliders


def pair(x: Array) -> tuple[float, float]:
    return float(x[0]), float(x[1])


def curvatures(run: Outcome) -> tuple[float, float]:
    """m and M on the whole plane."""
    known = run.objective.everywhere
    assert known is not None
    return known.m, known.M
