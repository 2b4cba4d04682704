"""SciPy's minimisers, counted by our oracle and judged by our referee."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..descent import Referee
from ..methods.base import Iterate
from ..objectives.base import Objective
from ..oracle import Oracle
from ..runspec import RunSpec
from ..status import Ending, Status
from ..stopping import Stopping
from ..trace import Trace

REFERENCES = {"scipy-bfgs": "BFGS", "scipy-cg": "CG"}  # id → SciPy's name


def reference_trace(objective: Objective, x0: Array, reference: str, stopping: Stopping) -> Trace:
    """SciPy's own tolerance is switched off, so that only the test that our methods face can stop it."""
    from scipy.optimize import minimize

    oracle = Oracle(objective, lambda: None)
    referee = Referee(
        oracle, RunSpec.parse("bfgs"), stopping, x0
    )  # a method that answers with its last point
    endings: list[Ending | None] = []

    def judge(x: Array, f: float) -> Ending | None:
        ending = referee(Iterate(np.array(x), float(f)))
        if ending is None and len(endings) >= stopping.iters:
            ending = Ending(Status.BUDGET, "the budget of steps ran out")
        endings.append(ending)
        return ending

    def after_step(intermediate_result: Any) -> None:  # SciPy reads this argument's name
        if judge(intermediate_result.x, intermediate_result.fun):
            raise StopIteration

    with np.errstate(all="ignore"):
        if judge(x0, objective.f(x0)):
            oracle.f(x0), oracle.grad(x0)  # what any method pays to look at the start
        else:
            options = {"gtol": 0.0, "maxiter": stopping.iters + 1}
            method = REFERENCES[reference]
            minimize(oracle.f, x0, jac=oracle.grad, method=method, callback=after_step, options=options)
    return referee.trace(endings[-1] or Ending(Status.SEARCH_FAILED, "SciPy found no acceptable step"))
