"""One run, boiled down to what an experiment keeps of it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..descent import descend
from ..errors import InputError
from ..feasible import SHAPES
from ..objectives.base import Objective
from ..outcome import Outcome
from ..scenario import Constraint, ObjectiveSpec, Scenario
from ..status import Ending, Status
from ..text import count
from ..trace import Trace
from .pace import paced

COUNTS = ("steps", "evaluations")


class Fate(StrEnum):
    """The endings, gathered into as many kinds as a picture can tell apart."""

    CONVERGED = "converged"
    SLOW = "ran out of budget"
    STUCK = "got stuck"
    DIVERGED = "diverged"
    LEFT_DOMAIN = "left the domain"
    SADDLE = "stopped at a saddle"
    MAXIMUM = "stopped at a maximum"
    LEVEL = "stopped on level ground"
    NO_RUN = "could not start"


_FATES = {
    Status.CONVERGED: Fate.CONVERGED,
    Status.BUDGET: Fate.SLOW,
    Status.DIVERGED: Fate.DIVERGED,
    Status.LEFT_DOMAIN: Fate.LEFT_DOMAIN,
    Status.NOT_A_MINIMUM: Fate.LEVEL,
}
_STATIONARY = {"saddle": Fate.SADDLE, "maximum": Fate.MAXIMUM}  # by the last word of the cause


class Promised(NamedTuple):
    """The best count that a theorem promises, and the sentence that Explore says of it."""

    steps: int | None
    estimate: bool  # the constants were sampled
    sentence: str


class Record(NamedTuple):
    fate: Fate
    ending: Ending | None = None  # None where the settings were refused
    steps: int = 0
    evaluations: int = 0  # of f, the gradient and the Hessian together
    refusal: str = ""
    minimum: tuple[float, float, float] | None = None  # x, y and f, in a basin map
    promised: Promised | None = None  # in a sweep

    @property
    def converged(self) -> bool:
        return self.fate == Fate.CONVERGED

    @property
    def status(self) -> str:
        return self.ending.status.value if self.ending else "refused"

    @property
    def message(self) -> str:
        """The run's verdict in Explore, word for word."""
        cost = count(self.evaluations, "evaluation")
        return self.ending.sentence(self.steps, cost) if self.ending else self.refusal

    @property
    def cause(self) -> str:
        return self.ending.cause if self.ending else self.refusal

    def cost(self, counted: str) -> int:
        return self.steps if counted == "steps" else self.evaluations


def record_of(trace: Trace) -> Record:
    fate = _FATES.get(trace.status, Fate.STUCK)
    if fate == Fate.LEVEL:
        fate = _STATIONARY.get(trace.ending.cause.rpartition(" ")[2], fate)
    if trace.steps == 0 and not math.isfinite(trace.f[0]):
        fate = Fate.NO_RUN
    return Record(fate, trace.ending, trace.steps, sum(trace.totals))


def refused(error: InputError) -> Record:
    return Record(Fate.NO_RUN, refusal=str(error))


def median_cost(records: Iterable[Record], counted: str) -> float | None:
    """Over the runs that converged."""
    costs = [record.cost(counted) for record in records if record.converged]
    return float(np.median(costs)) if costs else None


@lru_cache(maxsize=128)
def _own_problem(spec: ObjectiveSpec, within: Constraint | None) -> Objective:
    from ..objectives.confined import confine

    with np.errstate(all="ignore"):
        free = spec.family.build(spec.settings)
    return confine(free, SHAPES[within.id].build(within.settings)) if within else free


def outcome_of(scenario: Scenario, shared: bool = True) -> Outcome:
    """The scenario's one run, past Explore's caches of results and with no clock.

    An objective that is one of many is not `shared`: it would push other viewers' out of their cache.
    """
    (run,) = scenario.runs
    within = scenario.within if run.method.constrained else None
    objective = scenario.problem(run) if shared else _own_problem(scenario.objective, within)
    trace = descend(paced(objective), scenario.start, run, replace(scenario.stopping, seconds=math.inf))
    return Outcome(objective, run, scenario.stopping, trace)
