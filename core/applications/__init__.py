"""Real problems to minimise, each built from a table."""

from .base import Application
from .classify import LOGISTIC, SVM
from .curve import CURVE
from .denoise import DENOISE
from .least_norm import LEAST_NORM
from .least_squares import LEAST_SQUARES
from .portfolio import PORTFOLIO
from .programme import PROGRAMME

APPLICATIONS: dict[str, Application] = {
    application.id: application
    for application in (LEAST_SQUARES, CURVE, LOGISTIC, SVM, DENOISE, LEAST_NORM, PORTFOLIO, PROGRAMME)
}
