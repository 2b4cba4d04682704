"""A run's iterates as a table, and as files to take away."""

import math
from collections.abc import Callable, Sequence

from core.arrays import Array
from core.outcome import Outcome
from core.result import RunResult
from core.text import point, short

from ..blocks import StepTable
from ..exports import SNIPPET_HEAD, csv_text
from ..screen import Download


def iterate_table(outcome: Outcome, values: Callable[[Array], Array] | None = None) -> StepTable:
    """`values` restates an iterate in the units that the reader knows."""
    trace = outcome.trace

    def row(k: int) -> list[str]:
        iterate = trace.iterates[k]
        return [
            str(k),
            point(values(iterate.x) if values else iterate.x, 6),
            short(iterate.f, 8),
            "" if outcome.gap is None else short(outcome.gap[k], 3),
            short(trace.grad_norm[k], 3),
            "" if math.isnan(iterate.t) else short(iterate.t),
            f"{trace.evaluations[k].sum():,.0f}",
            "; ".join(iterate.events[:3]),
        ]

    return StepTable.of_run(
        ("k", "x", "f", "f − f*", "‖∇f‖", "step t", "evaluations", "events"), row, trace.steps
    )


def iterates_csv(results: Sequence[RunResult]) -> str:
    size = max(result.outcome.trace.x.shape[1] for result in results)
    names = ["x", "y"] if size == 2 else [f"x{i + 1}" for i in range(size)]
    header = ["run", "k", *names, "f", "grad_norm", "step", "f_evals", "grad_evals", "hess_evals", "events"]
    rows = []
    for result in results:
        run, trace = str(result.outcome.run), result.outcome.trace
        for k, iterate in enumerate(trace.iterates):
            numbers = [*iterate.x.tolist(), iterate.f, trace.grad_norm[k], iterate.t]
            cells = [float(number) if math.isfinite(number) else "" for number in numbers]
            rows.append([run, k, *cells, *map(int, trace.evaluations[k]), "; ".join(iterate.events)])
    return csv_text(header, rows)


def python_snippet(*links: str) -> str:
    return SNIPPET_HEAD + "\n".join(
        f"result = descent_lab.run({link!r})\n"
        'for run in result["runs"]:\n'
        '    print(run["run"], run["message"], run["x"][-1], run["f"][-1], sep="\\n  ")\n'
        for link in links
    )


def downloads_of(results: Sequence[RunResult], *links: str) -> list[Download]:
    """For runs that Explore links name."""
    return [
        Download("Iterates (CSV)", "iterates.csv", lambda: iterates_csv(results)),
        Download("Python snippet", "reproduce.py", lambda: python_snippet(*links)),
    ]
