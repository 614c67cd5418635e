"""Making a page's image easier for OCR to read."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

_Pixels = NDArray[np.uint8]
Bands = tuple[tuple[float, float], ...]
"""Strips across a page, each by its top and bottom in points."""

_TITLE_LINES, _ONE_LINE_IN = 3, 6
_DARK, _PALE = 150, 225
_STRIPS, _SLANTS = 12, sorted((tenths / 10 for tenths in range(-20, 21)), key=abs)
# In points.
_SHORTEST_RULE, _LOWEST_BAND, _NARROWEST_BAND = 26, 8, 100
_LOWEST_LINE, _TALLEST_LINE = 3, 22


def legible(image: "Image", scale: float, skipped: Bands = ()) -> "Image":
    """`scale` is pixels per point. The bands `skipped` are made white."""
    from PIL import Image

    pixels = np.array(image)
    _invert_bands(pixels, scale)
    _erase_rules(pixels, scale)
    for top, bottom in skipped:
        pixels[max(0, round(top * scale)) : round(bottom * scale)] = 255
    return Image.fromarray(pixels)


def inked_part(image: "Image", scale: float) -> tuple[int, int, int, int] | None:
    """The box around all that is not nearly white, with a margin. None for a blank page."""
    ink = np.asarray(image) < _PALE
    rows, columns = np.flatnonzero(ink.any(axis=1)).tolist(), np.flatnonzero(ink.any(axis=0)).tolist()
    if not rows:
        return None
    margin = round(6 * scale)
    left, top = max(0, columns[0] - margin), max(0, rows[0] - margin)
    return left, top, min(image.width, columns[-1] + margin), min(image.height, rows[-1] + margin)


def sample_of_lines(image: "Image", scale: float) -> "Image | None":
    """The page's first lines, which hold its title, and some of the rest. None if no lines can be told apart."""
    from PIL import Image

    pixels = np.asarray(image.rotate(_slant(np.asarray(image)), fillcolor=255))
    ink = (pixels < _DARK).sum(axis=1)
    blocks = _runs(ink > np.percentile(ink, 10) + 2 * scale, _LOWEST_LINE * scale)
    lines = [(top, bottom) for top, bottom in blocks if bottom - top <= _TALLEST_LINE * scale]
    if len(lines) < max(_ONE_LINE_IN, 0.8 * len(blocks)):
        return None
    margin = round(2 * scale)
    gap = np.full((2 * margin, pixels.shape[1]), 255, np.uint8)
    chosen = lines[:_TITLE_LINES] + lines[_TITLE_LINES + 2 :: _ONE_LINE_IN]
    strips = (pixels[max(0, top - margin) : bottom + margin] for top, bottom in chosen)
    return Image.fromarray(np.vstack([part for strip in strips for part in (gap, strip)]))


def line_height(image: "Image", scale: float) -> float | None:
    """Of the page's usual type, in points. In a narrow strip, neither a slant nor a second column joins two lines."""
    runs = (run for ink in _ink_by_strip(np.asarray(image)) for run in _runs(ink > 1, _LOWEST_LINE * scale))
    heights = [(bottom - top) / scale for top, bottom in runs]
    return float(np.percentile(heights, 60)) if heights else None


def _ink_by_strip(pixels: _Pixels) -> list[NDArray[np.int_]]:
    width = pixels.shape[1] // _STRIPS
    return [(pixels[:, i * width : (i + 1) * width] < _DARK).sum(axis=1) for i in range(_STRIPS)]


def _slant(pixels: _Pixels) -> float:
    """The anticlockwise turn, in degrees, at which the lines of the page's upright strips agree best."""
    height, width = len(pixels), pixels.shape[1] // _STRIPS
    twice = np.tile(_ink_by_strip(pixels), 2)  # so that a slice is the strip rolled up

    def sharpness(degrees: float) -> float:
        drop = width * np.tan(np.radians(degrees))
        return float(np.square(sum(strip[round(i * drop) % height :][:height] for i, strip in enumerate(twice))).sum())

    return max(_SLANTS, key=sharpness)


def stacked(images: Sequence["Image"]) -> "Image":
    from PIL import Image

    sheet = Image.new("L", (max(image.width for image in images), sum(image.height for image in images)), 255)
    for image, top in zip(images, accumulate((image.height for image in images), initial=0), strict=False):
        sheet.paste(image, (0, top))
    return sheet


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
        half = max(1, length // 2)  # a rule fills at least one stretch of half its length
        stretches = ink[:, : ink.shape[1] // half * half].reshape(len(ink), ink.shape[1] // half, half)
        for index in np.flatnonzero(np.any(stretches.all(axis=2), axis=1)):
            for start, end in _runs(ink[index], length):
                canvas[max(0, index - 1) : index + 2, start:end] = 255
