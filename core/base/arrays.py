"""Array types and the few helpers that every numerical module shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
EPSILON = float(np.finfo(float).eps)


def norm(v: Array) -> float:
    """The Euclidean length. On short vectors this is quicker than NumPy's and cannot overflow."""
    return math.hypot(*v.tolist()) if len(v) <= 16 else math.sqrt(v.dot(v))


def moved(x: Array, t: float, d: Array) -> Array:
    """x + t·d. In the plane, plain floats give the same digits sooner."""
    if len(x) != 2:
        return x + t * d
    (x0, x1), (d0, d1) = x.tolist(), d.tolist()
    return np.array((x0 + t * d0, x1 + t * d1))


def symmetric(xx: Any, xy: Any, yy: Any) -> Array:
    """The matrix [[xx, xy], [xy, yy]], or a (2, 2, N) stack of them when an entry is an array."""
    if isinstance(xx, np.ndarray) or isinstance(xy, np.ndarray) or isinstance(yy, np.ndarray):
        xx, xy, yy = np.broadcast_arrays(xx, xy, yy)
    return np.array([[xx, xy], [xy, yy]], dtype=float)


def eigenvalue_range(hessians: Array) -> tuple[Array, Array]:
    """The smaller and the larger eigenvalue of each matrix in a (2, 2, …) stack."""
    middle = (hessians[0, 0] + hessians[1, 1]) / 2
    spread = np.hypot((hessians[0, 0] - hessians[1, 1]) / 2, hessians[0, 1])
    return middle - spread, middle + spread


def lengths(vectors: Array) -> Array:
    return np.hypot(vectors[0], vectors[1])


def ring(count: int) -> Array:
    """Unit vectors at equal angles, as columns. Those along an axis are exact."""
    turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.array([np.cos(turns), np.sin(turns)]).round(15) + 0.0
