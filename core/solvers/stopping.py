"""When a run is to stop: a tolerance, and budgets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from core.base.errors import InputError
from core.base.params import Choice, Complain, Number, Param, Settings, refuse

STOP_PARAMS = (
    Choice("stop", "stop on", "gradient", {"gradient": "‖∇f‖", "gap": "f − f*", "distance": "‖x − x*‖"}),
    Number("tol", "tolerance", 1e-8, (0, 1e6), (1e-14, 0.1), log=True),
    Number("iters", "steps", 200.0, (0, 100_000), (1, 10_000), log=True, whole=True),
    Number("evals", "evaluations", 1e6, (1, 1e6), (10, 1e6), log=True, whole=True),
    Number("seconds", "seconds", 10.0, (0.001, 20), (0.01, 10), log=True),
)
STOP_KEYS = tuple(param.name for param in STOP_PARAMS)


@dataclass(frozen=True)
class Stopping:
    stop: str = "gradient"
    tol: float = 1e-8
    iters: int = 200
    evals: int = 1_000_000
    seconds: float = 10.0
    params: ClassVar[tuple[Param, ...]] = STOP_PARAMS  # those that a link may set

    def updated(self, given: Mapping[str, object], complain: Complain = refuse) -> Self:
        """With the settings that `given` names. A bad value goes to `complain`, and is not taken."""
        values: dict[str, Any] = {}
        for param in self.params:
            if (text := given.get(param.name)) is not None:
                try:
                    value = param.read(text)
                except InputError as error:
                    complain(str(error))
                    continue
                values[param.name] = int(value) if isinstance(param, Number) and param.whole else value
        return replace(self, **values)

    @staticmethod
    def of(values: Settings) -> "Stopping":
        return Stopping().updated(values)

    @property
    def settings(self) -> Settings:
        return Settings({param.name: getattr(self, param.name) for param in self.params})
