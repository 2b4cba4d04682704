"""Runs one method on one objective."""

from collections.abc import Callable

from core.base import work
from core.base.arrays import Array
from core.problems.objectives.base import Curvature, Objective

from .driver import Driver
from .judgement import Judge, PoleFinder, no_judge
from .methods.base import SolverState
from .oracle import Oracle
from .runspec import RunSpec
from .status import Status, TerminationReason
from .stopping import Stopping
from .termination import TerminationCheck
from .trace import Trace

Checkpoint = work.Checkpoint[Trace]  # called before evaluations of f


def descend(
    objective: Objective,
    x0: Array,
    run: RunSpec,
    stopping: Stopping,
    curvature: Callable[[], Curvature | None] = lambda: None,
    checkpoint: Checkpoint = work.cancelling,
    judge: Judge = no_judge,
    first_pole: PoleFinder | None = None,
) -> Trace:
    """`curvature` is called only if the method or its step rule needs m or M, and `judge` where it stops."""
    seed = int(run.settings.get("seed", 0))
    oracle = Oracle(objective, curvature, run.noise, seed, first_pole)
    solver = SolverState(oracle, x0, run.rule.build(run.settings) if run.rule else None)
    termination_check = TerminationCheck(oracle, run, stopping, x0, judge)
    driver = Driver(
        run.method.iterates(solver, run.settings), termination_check, stopping.iters, stopping.seconds
    )

    def so_far() -> Trace:
        return termination_check.trace(TerminationReason(Status.UNFINISHED))

    oracle.pause = lambda: checkpoint(so_far) if driver.steps >= 0 else None
    try:
        return termination_check.trace(driver.finish())
    finally:
        oracle.pause = None  # it closes a reference cycle, which would keep the run's records in memory
