"""The table behind an application, and the files to take away."""

import math

import numpy as np

from core.applications.datasets import DATASETS
from core.applications.fit import MODELS
from core.applications.result import AppResult
from core.applications.scenario import OWN, AppScenario
from core.files.table import write_rows
from core.text import count

from ..blocks import Block, Table, Text
from ..controls import Grid
from ..screen import Download
from .edits import GRID

MOST_EDITABLE = 2000  # cells
PREVIEW_ROWS = 10


def credit(scenario: AppScenario) -> str:
    return "Your own table." if scenario.data == OWN else DATASETS[scenario.data].credit


def data_blocks(scenario: AppScenario) -> list[Block]:
    table = scenario.inputs.table
    size = f"{count(table.rows, 'row')} of {count(len(table.columns), 'column')}."
    if table.rows * len(table.columns) <= MOST_EDITABLE:
        headings, *rows = table.grid()
        about = f"{size} Change any cell, and the problem follows. {scenario.app.layout}"
        return [Text(about, "quiet"), Grid(GRID, headings, rows)]
    about = f"{size} These are the first; a table of up to {MOST_EDITABLE:,} cells can be edited here."
    return [Text(about, "quiet"), Table(table.names, table.grid(PREVIEW_ROWS)[1:])]


def _inert(name: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name


def iterates_csv(result: AppResult) -> str:
    rows: list[list[object]] = [["run", "k", *map(_inert, result.problem.unknowns), "f", "grad_norm"]]
    for run in result.runs:
        trace = run.outcome.trace
        with np.errstate(all="ignore"):
            numbers = np.column_stack([result.problem.values(trace.x), trace.f, trace.grad_norm])
        for k, row in enumerate(numbers.tolist()):
            rows.append([str(run.outcome.run), k, *(value if math.isfinite(value) else "" for value in row)])
    return write_rows(rows) + "\n"


def python_snippet(scenario: AppScenario, model: str) -> str:
    inputs = scenario.inputs
    small = inputs.table.rows * len(inputs.table.columns) <= MOST_EDITABLE
    source = f"{inputs.table.text!r}.encode()" if small else '"table.csv"  # the path of your file'
    options = {
        "columns": list(inputs.x),
        **({"positive": inputs.positive} if inputs.positive else {}),
        "ridge": inputs.settings["ridge"],
    }
    given = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return (
        "# Needs Descent Lab installed: `pip install .` in its folder.\n"
        f"import descent_lab\n\ntable = {source}\n"
        f"result = descent_lab.fit(table, {model!r}, {inputs.y!r}, {given})\n"
        'print(result["coefficients"])\n'
    )


def downloads(result: AppResult) -> list[Download]:
    offered = [Download("Iterates (CSV)", "iterates.csv", lambda: iterates_csv(result))]
    if model := {app: name for name, app in MODELS.items()}.get(result.scenario.app.id):
        offered.append(Download("Python snippet", "fit.py", lambda: python_snippet(result.scenario, model)))
    return offered
