"""The form of a rebuilt stream, prior(t) · exp(a + b·t + c·t²), for code that cannot wait for numba to load."""

import numpy as np

from valuation.curves import Floats

YEARS = 120
TIMES = np.arange(YEARS) + 0.5
PRIOR = np.exp(-((TIMES / 65) ** 4))

_POWERS = np.vander(TIMES, 3, increasing=True).T
# Early years, in which even the shortest stream pays something.
_PROBES = [0, 3, 6]


def shapes_of(payments: Floats) -> Floats:
    """Each rebuilt stream's a, b and c."""
    return np.asarray(np.log(payments[:, _PROBES] / PRIOR[_PROBES]) @ np.linalg.inv(_POWERS[:, _PROBES]))


def payments_of(shapes: Floats) -> Floats:
    """The streams that rows of a, b and c stand for."""
    payments = shapes @ _POWERS
    np.exp(payments, out=payments)
    payments *= PRIOR
    return np.asarray(payments)
