"""Arrays that start on a line of the processor's cache, so that no vector load or store straddles two."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from valuation.curves import Floats


def aligned_empty(size: int) -> Floats:
    return _from_a_line(np.empty(size + 8))[:size]


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = float) -> NDArray[Any]:
    size = math.prod(shape)
    return _from_a_line(np.zeros(size + 64, dtype))[:size].reshape(shape)


def _from_a_line(room: NDArray[Any]) -> NDArray[Any]:
    return room[-room.ctypes.data % 64 // room.itemsize :]
