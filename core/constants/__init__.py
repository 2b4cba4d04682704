"""The constants that steps and theorems need."""

from functools import lru_cache

from ..arrays import Array
from ..objectives.base import Curvature, Objective
from .ground import Ground

__all__ = ["Ground", "step_curvature", "survey"]


def step_curvature(objective: Objective, x0: Array) -> Curvature | None:
    """The m and M that rules such as t = 1/M use."""
    return objective.everywhere


@lru_cache(maxsize=256)
def _closed_form(objective: Objective) -> Ground:
    return Ground(objective.everywhere, None, "no closed form is known")


def survey(objective: Objective, x0: Array, prove: bool = True) -> Ground:
    return _closed_form(objective)
