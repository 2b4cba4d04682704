"""From a scenario to its result: each run, held against its theorems."""

from dataclasses import dataclass

from .arrays import Array
from .bounds import assess_run
from .bounds.records import Assessment
from .cache import Cache
from .constants import Ground, survey
from .descent import descend
from .objectives.base import Objective
from .outcome import Outcome
from .runspec import RunSpec
from .scenario import Scenario
from .stopping import Stopping


@dataclass(frozen=True, eq=False)
class RunResult:
    outcome: Outcome
    ground: Ground
    assessment: Assessment


@dataclass(frozen=True, eq=False)
class Result:
    scenario: Scenario
    runs: tuple[RunResult, ...]

    @property
    def settled(self) -> bool:
        """False while a proof that might strengthen the bounds has not been tried."""
        return all(run.ground.settled for run in self.runs)


def _weigh(outcome: Outcome) -> float:
    """Roughly, bytes."""
    trace = outcome.trace
    return 5000 + 700 * len(trace.f) + 200 * trace.totals[0] + 40 * trace.x.size


_CAPACITY = 100e6
_outcomes: Cache[Outcome] = Cache(_CAPACITY, _weigh)
_results: Cache[RunResult] = Cache(_CAPACITY, lambda result: _weigh(result.outcome))


def solve_run(
    objective: Objective, x0: Array, run: RunSpec, stopping: Stopping, prove: bool = True
) -> RunResult:
    """With `prove` off, constants are certified only if that work is already done. The run is the same."""
    key = (objective, x0.tobytes(), run, stopping)
    outcome = _outcomes.get(
        key, lambda: Outcome(objective, run, stopping, descend(objective, x0, run, stopping))
    )
    ground = survey(objective, outcome.trace.x[0], prove, outcome.target)
    return _results.get((outcome, ground), lambda: RunResult(outcome, ground, assess_run(outcome, ground)))


def solve(scenario: Scenario, prove: bool = True) -> Result:
    runs = (
        solve_run(scenario.problem(run), scenario.start, run, scenario.stopping, prove)
        for run in scenario.runs
    )
    return Result(scenario, tuple(runs))
