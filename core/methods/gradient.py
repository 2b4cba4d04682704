"""The gradient method, plain, preconditioned and projected."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, symmetric
from ..errors import InputError
from ..params import Choice, Number, Settings
from ..status import Halt, Status
from .base import Iterate, Method, Shows, Walk


def gradient(walk: Walk, _: Settings) -> Iterator[Iterate]:
    yield walk.start()
    while True:
        yield walk.step(-walk.g)


def _typed_matrix(settings: Settings) -> Array:
    return symmetric(settings.number("b11"), settings.number("b12"), settings.number("b22"))


def _preconditioner(walk: Walk, settings: Settings) -> Array:
    if settings["matrix"] == "typed":
        if len(walk.x) != 2:
            raise Halt(Status.BREAKDOWN, f"the typed B is 2×2, and this problem has {len(walk.x)} unknowns")
        return _typed_matrix(settings)
    H = walk.oracle.hess(walk.x)
    if settings["matrix"] == "diagonal":
        H = np.diag(np.diag(H))
    try:
        root = np.linalg.inv(np.linalg.cholesky(H))
    except np.linalg.LinAlgError:
        name = "Hessian's diagonal" if settings["matrix"] == "diagonal" else "Hessian"
        raise Halt(
            Status.SINGULAR,
            f"the {name} at the start is not positive definite, so it gives no preconditioner",
        ) from None
    return root.T @ root


def preconditioned(walk: Walk, settings: Settings) -> Iterator[Iterate]:
    yield walk.start()
    B = _preconditioner(walk, settings)
    while True:
        yield walk.step(-B.dot(walk.g), state=B)


def _check_typed(settings: Settings) -> None:
    if settings["matrix"] == "typed" and np.linalg.eigvalsh(_typed_matrix(settings))[0] <= 0:
        raise InputError("The preconditioner B must be positive definite: b11 > 0 and b11·b22 > b12².")


def projected(walk: Walk, _: Settings) -> Iterator[Iterate]:
    feasible = walk.oracle.objective.feasible
    project = feasible.project if feasible else lambda x: x
    moved = feasible is not None and feasible.violation(walk.x) is not None
    walk.x = project(walk.x)
    yield walk.start()._replace(events=("the start was projected on the feasible set",) if moved else ())
    while True:
        d = -walk.g
        t = walk.search(d).t
        walk.move(project(walk.x + t * d))
        yield Iterate(walk.x, walk.f, walk.g, t, d)


def _entry(name: str, label: str, default: float, slider: tuple[float, float]) -> Number:
    return Number(name, label, default, (-1e9, 1e9), slider, log=slider[0] > 0, when=("matrix", "typed"))


GRADIENT = Method("gradient", "Gradient", r"x^+=x-t\,g", gradient, "armijo")
PRECONDITIONED = Method(
    "preconditioned",
    "Preconditioned",
    r"x^+=x-t\,Bg",
    preconditioned,
    "armijo",
    (
        Choice(
            "matrix",
            "B",
            "diagonal",
            {"diagonal": "inverse diagonal of H(x₀)", "hessian": "inverse of H(x₀)", "typed": "typed"},
        ),
        _entry("b11", "B₁₁", 1.0, (0.01, 10)),
        _entry("b12", "B₁₂", 0.0, (-1, 1)),
        _entry("b22", "B₂₂", 1.0, (0.01, 10)),
    ),
    check=_check_typed,
    shows=Shows.INVERSE_HESSIAN,
)
PROJECTED = Method(
    "projected",
    "Projected gradient",
    r"x^+=\Pi_C(x-t\,g)",
    projected,
    "inverse-l",
    only_rules=("constant", "inverse-l", "decreasing"),  # a search along a line does not see the projection
    constrained=True,
)
