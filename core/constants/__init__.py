"""The constants that steps and theorems need."""

from .ground import Ground
from .sources import step_curvature, survey

__all__ = ["Ground", "step_curvature", "survey"]
