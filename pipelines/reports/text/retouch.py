"""Making a page's image easier for OCR to read."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

_Pixels = NDArray[np.uint8]

_DARK = 150
# In points.
_SHORTEST_RULE, _LOWEST_BAND, _NARROWEST_BAND = 26, 8, 100


def legible(image: "Image", scale: float) -> "Image":
    """`scale` is pixels per point."""
    from PIL import Image

    pixels = np.array(image.convert("L"))
    _invert_bands(pixels, scale)
    _erase_rules(pixels, scale)
    return Image.fromarray(pixels)


def _runs(flags: NDArray[np.bool_], shortest: float) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    starts, ends = changes[::2], changes[1::2]
    is_long = ends - starts >= shortest
    return list(zip(starts[is_long].tolist(), ends[is_long].tolist(), strict=True))


def _invert_bands(pixels: _Pixels, scale: float) -> None:
    """Headings are often white on a dark band."""
    dark = pixels < _DARK
    for top, bottom in _runs(dark.sum(axis=1) >= _NARROWEST_BAND * scale, _LOWEST_BAND * scale):
        solid = np.flatnonzero(dark[top:bottom].mean(axis=0) > 0.9)
        if len(solid) >= _NARROWEST_BAND * scale / 2 and dark[top:bottom, solid[0] : solid[-1]].mean() > 0.6:
            band = pixels[top:bottom, solid[0] : solid[-1] + 1]
            ground = float(np.median(band))
            band[:] = 255 - np.clip((band - ground) * 255 / (255 - ground), 0, 255)


def _erase_rules(pixels: _Pixels, scale: float) -> None:
    """Tesseract drops or garbles figures that touch a table's rules."""
    dark, length = pixels < _DARK, round(_SHORTEST_RULE * scale)
    for ink, canvas in ((dark, pixels), (dark.T, pixels.T)):
        for index in np.flatnonzero(ink.sum(axis=1) >= length):
            for start, end in _runs(ink[index], length):
                canvas[max(0, index - 1) : index + 2, start:end] = 255
