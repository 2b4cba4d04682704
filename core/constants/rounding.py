"""How finely floating point resolves f, its gradient and x beside a minimum."""

from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON, Array, norm
from ..cache import Cache
from ..objectives.base import Minimum, Objective

SAFETY = 8
UNDERFLOW = 1e-140  # the square of anything much smaller has lost its digits

_TURNS = 0.3 + 2 * np.pi * np.arange(9) / 9
_OFFSETS = np.array([np.cos(_TURNS), np.sin(_TURNS)])[:, None] * np.geomspace(1.3e-16, 0.037, 32)[:, None]


@dataclass(frozen=True)
class Floors:
    """Under these, a gap, a gradient norm and a distance are rounding."""

    gap: float
    gradient: float
    distance: float


def _roughness(residual: Array, change: Array) -> float:
    """The largest residual that is a fair share of the change it belongs to, and no single ray's accident."""
    rough = np.where(np.isfinite(residual) & (residual > 0.1 * change), residual, 0.0)
    return float(np.sort(rough.reshape(-1, len(_TURNS)), axis=1)[:, -2].max())


def _measured_noise(objective: Objective, centre: Array) -> tuple[float, float]:
    """How far f and g stray from a smooth curve over very short strides, at many distances from the centre.

    A formula can cancel large terms, as log(1 − x) + log(1 + x) does, and only evaluating it shows that.
    """
    offsets = (1 + norm(centre)) * _OFFSETS.reshape(2, -1)
    before, middle, after = (centre[:, None] + share * offsets for share in (0.999, 1.0, 1.001))
    g_before, g_middle, g_after = (objective.grad(points) for points in (before, middle, after))
    rise = ((g_before + 4 * g_middle + g_after) * (after - before)).sum(axis=0) / 6
    bend = np.hypot(*(g_before - 2 * g_middle + g_after))
    return (
        _roughness(abs(objective.f(after) - objective.f(before) - rise), abs(rise)),
        _roughness(bend, np.hypot(*(g_after - g_before))),
    )


def _floors(objective: Objective, minimum: Minimum) -> Floors:
    x, size = minimum.x, abs(minimum.x)
    H = np.nan_to_num(objective.hess(x), posinf=0.0, neginf=0.0)
    f_noise, g_noise = EPSILON * float(size @ abs(H) @ size), EPSILON * norm(abs(H) @ size)
    if objective.formula is not None and len(x) == 2:
        f_noise, measured = _measured_noise(objective, x)
        g_noise = max(g_noise, measured)
    bends = abs(np.linalg.eigvalsh(H))
    curved = bends[bends > len(x) * EPSILON * bends.max()]
    # The gradient left at x* tells how well x* is known. On a feasible set it need not vanish.
    left = 0.0 if objective.feasible or not len(curved) else norm(np.nan_to_num(objective.grad(x)))
    blur = g_noise + (left if left < 1e-6 * bends.max() else 0.0)
    distance = EPSILON * norm(x) + (blur / curved.min() if len(curved) else 0.0)
    slope = norm(np.nan_to_num(objective.grad(x))) if objective.feasible else blur
    gap = f_noise + EPSILON * abs(minimum.f) + slope * (EPSILON * norm(x) if objective.feasible else distance)
    return Floors(
        SAFETY * float(gap) + UNDERFLOW**2, SAFETY * blur + UNDERFLOW, SAFETY * float(distance) + UNDERFLOW
    )


_known: Cache[Floors] = Cache(256)


def floors(objective: Objective, minimum: Minimum) -> Floors:
    with np.errstate(all="ignore"):
        return _known.get((objective, minimum.x.tobytes()), lambda: _floors(objective, minimum))
