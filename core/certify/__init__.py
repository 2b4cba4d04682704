"""Constants that are proved, by interval arithmetic on an objective's formula."""

from .basin import certify_basin
from .ceiling import certify_ceiling
from .everywhere import certify_everywhere
from .region import certify_region

__all__ = ["certify_basin", "certify_ceiling", "certify_everywhere", "certify_region"]
