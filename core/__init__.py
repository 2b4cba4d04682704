"""Descent Lab's public Python surface. Whatever `__all__` does not name is internal."""

from typing import Any

from .errors import InputError
from .link import from_link, to_link
from .report import scenario_report
from .result import solve
from .scenario import Scenario

__all__ = ["InputError", "Scenario", "from_link", "run", "to_link"]


def run(link: str | Scenario) -> dict[str, Any]:
    """Runs an Explore link, or its query alone, and returns what the `run` command prints."""
    return scenario_report(solve(from_link(link) if isinstance(link, str) else link))
