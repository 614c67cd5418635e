"""Arrays that start on a line of the processor's cache, so that no vector load or store straddles two."""

import numpy as np

from valuation.curves import Floats


def aligned_empty(size: int) -> Floats:
    room = np.empty(size + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size]
