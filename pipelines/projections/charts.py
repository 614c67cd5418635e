"""Fan charts: a column for each case and a row for each measure, on shared axes."""

import math
import textwrap
from collections.abc import Sequence

from models.amounts import dollars, percent
from pipelines.projections.drawing import Drawing, Point
from pipelines.projections.rows import Row, fan_rows, measure_words
from valuation.projection.results import Projection

_BLUE, _GREY, _GRID = "#1f5a96", "#666666", "#e8e8e8"
_WIDTH, _HEIGHT = 260, 190
_MARGIN, _AXIS, _LINE = 16, 64, 16
_LETTER = 6.6
_PER_LINE = 4
# The luckiest paths would flatten everything else, so an axis stops at this multiple of the inner band's range.
_HEADROOM = 1.6


def fan_chart(
    panels: Sequence[tuple[str, int, Projection]], measures: Sequence[str], title: str, notes: Sequence[str]
) -> Drawing:
    """`panels` gives each column's heading, first year and projection. Bands pair percentiles from the outside in."""
    drawing = Drawing(title, 2 * _MARGIN + (_AXIS + _WIDTH) * max(2, min(len(panels), _PER_LINE)))
    letters = int((drawing.width - 2 * _MARGIN) / _LETTER)
    top = _paragraph(drawing, (_MARGIN, _MARGIN), title, letters * 2 // 3, size=17)
    for note in notes:
        top = _paragraph(drawing, (_MARGIN, top), note, letters, colour=_GREY)
    for first in range(0, len(panels), _PER_LINE):
        for measure in measures:
            series = [list(fan_rows(p, measure, year)) if measure in p.fans else [] for _, year, p in panels]
            if not any(series[first : first + _PER_LINE]):
                continue
            names = next([f"p{level:02g}" for level in p.fans[measure].levels] for *_, p in panels if measure in p.fans)
            ticks = _ticks(*_domain([row for rows in series for row in rows], names), about=4)
            top = _paragraph(drawing, (_MARGIN, top + _LINE), measure_words(measure).capitalize(), letters, size=14)
            shown = [
                (_MARGIN + _AXIS + column * (_AXIS + _WIDTH), heading, series[first + column])
                for column, (heading, *_) in enumerate(panels[first : first + _PER_LINE])
                if series[first + column]
            ]
            top = 4 + max(_paragraph(drawing, (x, top), heading, int(_WIDTH / _LETTER)) for x, heading, _ in shown)
            for x, _, rows in shown:
                _panel(drawing, (x, top), rows, names, measure, ticks)
            top += _HEIGHT + 1.5 * _LINE
    drawing.height = math.ceil(top + _MARGIN)
    return drawing


def _paragraph(
    drawing: Drawing, corner: Point, text: str, letters: int, size: int = 12, colour: str = "#000000"
) -> float:
    """Returns where it ends."""
    x, y = corner
    for line in textwrap.wrap(text, letters):
        drawing.text((x, y + size), line, size, colour)
        y += size * 1.4
    return y


def _domain(rows: Sequence[Row], names: Sequence[str]) -> tuple[float, float]:
    def span(inset: int) -> tuple[float, float]:
        return min(0.0, *(row[names[inset]] for row in rows)), max(row[names[-1 - inset]] for row in rows)

    (low, high), (inner_low, inner_high) = span(0), span(1 if len(names) > 3 else 0)
    if inner_high > 0:
        low, high = max(low, _HEADROOM * min(inner_low, -inner_high)), min(high, _HEADROOM * inner_high)
    return low, high if high > low else low + 1


def _ticks(low: float, high: float, about: int) -> list[float]:
    """Round numbers that take in both ends."""
    rough = (high - low) / (about + 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough * (1 - 1e-9))
    return [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _panel(
    drawing: Drawing, corner: Point, rows: list[Row], names: Sequence[str], measure: str, ticks: list[float]
) -> None:
    (left, top), first, last = corner, rows[0]["projected_year"], rows[-1]["projected_year"]
    years, style = max(last - first, 1), dollars if measure.endswith("_usd") else percent

    def at(year: float, value: float) -> Point:
        height = (value - ticks[0]) / (ticks[-1] - ticks[0])
        return left + _WIDTH * (year - first) / years, top + _HEIGHT * (1 - min(max(height, 0), 1))

    def curve(name: str) -> list[Point]:
        return [at(row["projected_year"], row[name]) for row in rows]

    for tick in ticks:
        y = at(first, tick)[1]
        drawing.line([(left, y), (left + _WIDTH, y)], _GRID if tick else _GREY)
        drawing.text((left - 6, y + 4), style(tick).replace(".0%", "%"), 11, _GREY, "end")
    for year in _ticks(first, first + years, about=5):
        if first <= year <= last and year == round(year):
            drawing.text((at(year, 0)[0], top + _HEIGHT + _LINE), f"{year:.0f}", 11, _GREY, "middle")
    for band in range(len(names) // 2):
        drawing.area(curve(names[band]) + curve(names[-1 - band])[::-1], _BLUE, 0.2)
    if measure in ("funded_ratio", "benefit_level") and ticks[-1] >= 1:
        drawing.line([at(first, 1), at(first + years, 1)], _GREY)
    if len(names) % 2:
        drawing.line(curve(names[len(names) // 2]), _BLUE, 2)
    for row in rows:
        figures = ", ".join(f"{name} {style(row[name])}" for name in names)
        x, half = at(row["projected_year"], 0)[0], _WIDTH / years / 2
        drawing.tip((x - half, top), (2 * half, _HEIGHT), f"{row['projected_year']}: {figures}")
