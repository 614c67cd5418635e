"""Lines, areas and text, saved as SVG, HTML or PNG. The files need no network."""

import io
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Literal

from PIL import Image, ImageColor, ImageDraw, ImageFont

from pipelines.core.files import write_whole

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

_PIXELS = 2
# Pillow does not smooth the edges of shapes, so they are drawn larger and then reduced.
_SMOOTHING = 2
_SCALE = _PIXELS * _SMOOTHING
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}


@dataclass
class Drawing:
    """Each mark is kept twice: as an SVG element, and as the call that paints it."""

    title: str
    width: int
    height: int = 0
    _elements: list[str] = field(default_factory=list)
    _strokes: list[Callable[[ImageDraw.ImageDraw], object]] = field(default_factory=list)

    def line(self, points: Sequence[Point], colour: str, width: int = 1) -> None:
        self._elements.append(
            f'<polyline points="{_listed(points)}" fill="none" stroke="{colour}" stroke-width="{width}"/>'
        )
        self._strokes.append(lambda pen: pen.line(_scaled(points), colour, width * _SCALE, "curve"))

    def area(self, points: Sequence[Point], colour: str, opacity: float) -> None:
        self._elements.append(f'<polygon points="{_listed(points)}" fill="{colour}" opacity="{opacity}"/>')
        fill = (*ImageColor.getrgb(colour), round(255 * opacity))
        self._strokes.append(lambda pen: pen.polygon(_scaled(points), fill))

    def text(self, at: Point, words: str, size: int, colour: str, anchor: Anchor = "start") -> None:
        """`at` is on the baseline."""
        place = f'x="{at[0]:.1f}" y="{at[1]:.1f}" text-anchor="{anchor}"'
        self._elements.append(f'<text {place} font-size="{size}" fill="{colour}">{_escaped(words)}</text>')
        # Pillow's own font has no accents.
        plain = "".join(c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
        self._strokes.append(
            lambda pen: pen.text(
                _scaled([at])[0], plain, colour, ImageFont.load_default(size * _SCALE), _ANCHORS[anchor]
            )
        )

    def tip(self, corner: Point, size: Point, words: str) -> None:
        """What a browser shows while the pointer is over that box."""
        box = f'x="{corner[0]:.1f}" y="{corner[1]:.1f}" width="{size[0]:.1f}" height="{size[1]:.1f}"'
        self._elements.append(f'<rect {box} fill-opacity="0"><title>{_escaped(words)}</title></rect>')

    def save(self, path: Path) -> None:
        """By the file's suffix."""
        formats: dict[str, Callable[[], str | bytes]] = {".svg": self._svg, ".html": self._html, ".png": self._png}
        write_whole(path, formats[path.suffix.lower()]())

    def _svg(self) -> str:
        size = f'width="{self.width}" height="{self.height}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {self.width} {self.height}" role="img" '
            f'aria-label="{_escaped(self.title)}" font-family="Helvetica, Arial, sans-serif">'
            f'<rect {size} fill="white"/>{"".join(self._elements)}</svg>\n'
        )

    def _html(self) -> str:
        head = f'<meta charset="utf-8"><title>{_escaped(self.title)}</title>'
        return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>{self._svg()}</body></html>\n'

    def _png(self) -> bytes:
        image, out = Image.new("RGB", (self.width * _SCALE, self.height * _SCALE), "white"), io.BytesIO()
        pen = ImageDraw.Draw(image, "RGBA")
        for stroke in self._strokes:
            stroke(pen)
        image.reduce(_SMOOTHING).save(out, "PNG")
        return out.getvalue()


def _listed(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _scaled(points: Sequence[Point]) -> list[Point]:
    return [(x * _SCALE, y * _SCALE) for x, y in points]


def _escaped(words: str) -> str:
    """XML allows no control characters."""
    return escape("".join(letter if letter.isprintable() else " " for letter in words))
