"""Descent Lab: descent methods, each run held against its theorem. `__all__` names the public surface."""

from pathlib import Path
from typing import TYPE_CHECKING

# A wheel holds the app inside this folder, and a checkout holds it beside.
_HOME = Path(__file__).parent
if not (_HOME / "app.py").exists():
    _HOME = _HOME.parent
    __path__.append(str(_HOME))

if TYPE_CHECKING:
    from core import InputError, Scenario, application, fit, from_link, run, system, to_link
else:
    from .core import InputError, Scenario, application, fit, from_link, run, system, to_link

__all__ = ["InputError", "Scenario", "application", "fit", "from_link", "run", "system", "to_link"]
