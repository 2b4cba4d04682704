"""The theorems for runs of descent methods."""

from ..constants import Ground
from ..outcome import Outcome
from .records import Assessment, assess


def assess_run(outcome: Outcome, ground: Ground) -> Assessment:
    return assess((), (outcome, ground))
