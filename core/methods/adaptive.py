"""Methods that scale each coordinate by the size of its past gradients."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ..params import Number, Settings
from .base import Iterate, Method, Walk

GUARD = 1e-8  # the usual ε, which keeps a coordinate with no gradient from dividing by zero


def adagrad(walk: Walk, _: Settings) -> Iterator[Iterate]:
    yield walk.start()
    squares = np.zeros_like(walk.x)
    while True:
        squares = squares + walk.g**2
        yield walk.step(-walk.g / (np.sqrt(squares) + GUARD), state=squares)


def rmsprop(walk: Walk, settings: Settings) -> Iterator[Iterate]:
    decay = settings.number("decay")
    yield walk.start()
    squares = np.zeros_like(walk.x)
    while True:
        squares = decay * squares + (1 - decay) * walk.g**2
        yield walk.step(-walk.g / (np.sqrt(squares) + GUARD), state=squares)


def adam(walk: Walk, settings: Settings) -> Iterator[Iterate]:
    beta1, beta2 = settings.number("beta1"), settings.number("beta2")
    yield walk.start()
    mean, squares = np.zeros_like(walk.x), np.zeros_like(walk.x)
    for k in count(1):
        mean = beta1 * mean + (1 - beta1) * walk.g
        squares = beta2 * squares + (1 - beta2) * walk.g**2
        size = np.sqrt(squares / (1 - beta2**k)) + GUARD
        yield walk.step(-mean / (1 - beta1**k) / size, state=squares)


ADAGRAD = Method(
    "adagrad",
    "AdaGrad",
    r"v\gets v+g^2,\ x^+=x-t\,g/\sqrt v",
    adagrad,
    "constant",
    rule_defaults={"constant.t": 0.5},
)
RMSPROP = Method(
    "rmsprop",
    "RMSProp",
    r"v\gets\rho v+(1-\rho)g^2,\ x^+=x-t\,g/\sqrt v",
    rmsprop,
    "constant",
    (Number("decay", "decay ρ", 0.9, (0, 0.999999), (0.5, 0.995)),),
    rule_defaults={"constant.t": 0.01},
)
ADAM = Method(
    "adam",
    "Adam",
    r"x^+=x-t\,\hat m/\sqrt{\hat v}",
    adam,
    "constant",
    (
        Number("beta1", "β₁", 0.9, (0, 0.999999), (0, 0.99)),
        Number("beta2", "β₂", 0.999, (0, 0.999999), (0.9, 0.999)),
    ),
)
