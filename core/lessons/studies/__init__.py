"""The quantities that a lesson needs beyond those of every run, by the name that its file gives."""

from . import beyond, foundations, guarantees, searches
from .base import Study

STUDIES: dict[str, Study] = {
    "": Study(),
    **foundations.STUDIES,
    **searches.STUDIES,
    **guarantees.STUDIES,
    **beyond.STUDIES,
}
