"""A run's iterates as a table, and as files to take away."""

import csv
import io
import math
from collections.abc import Callable, Sequence

from core.arrays import Array
from core.outcome import Outcome
from core.result import RunResult
from core.text import point, short

from ..blocks import Steps, StepTable
from ..screen import Download

SNIPPET_HEAD = "# Needs Descent Lab installed: `pip install .` in its folder.\nimport descent_lab\n\n"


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

    def rows(steps: Steps) -> list[list[str] | None]:
        return [row(k) if k <= trace.steps else None for k in steps.tolist()]

    return StepTable(("k", "x", "f", "f − f*", "‖∇f‖", "step t", "evaluations", "events"), rows)


def iterates_csv(results: Sequence[RunResult]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    size = max(result.outcome.trace.x.shape[1] for result in results)
    names = ["x", "y"] if size == 2 else [f"x{i + 1}" for i in range(size)]
    writer.writerow(
        ["run", "k", *names, "f", "grad_norm", "step", "f_evals", "grad_evals", "hess_evals", "events"]
    )
    for result in results:
        run, trace = str(result.outcome.run), result.outcome.trace
        for k, iterate in enumerate(trace.iterates):
            numbers = [*iterate.x.tolist(), iterate.f, trace.grad_norm[k], iterate.t]
            cells = [float(number) if math.isfinite(number) else "" for number in numbers]
            writer.writerow([run, k, *cells, *map(int, trace.evaluations[k]), "; ".join(iterate.events)])
    return text.getvalue()


def python_snippet(link: str) -> str:
    return (
        f"{SNIPPET_HEAD}result = descent_lab.run({link!r})\n"
        'for run in result["runs"]:\n'
        '    print(run["run"], run["message"], run["x"][-1], run["f"][-1], sep="\\n  ")\n'
    )


def downloads_of(results: Sequence[RunResult], link: str) -> list[Download]:
    """For runs that an Explore link names."""
    return [
        Download("Iterates (CSV)", "iterates.csv", lambda: iterates_csv(results)),
        Download("Python snippet", "reproduce.py", lambda: python_snippet(link)),
    ]
