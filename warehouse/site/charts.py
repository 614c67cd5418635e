"""Small inline SVG charts. Shapes stretch with the page, while text is placed in percent and keeps its size."""

import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from markupsafe import Markup, escape

from warehouse.site import wording

Style = Callable[[float], str]
Points = Mapping[int, float]
Band = Mapping[int, tuple[float, float]]

_LABEL_GAP = 16  # percent of the height that a two-line label needs


@dataclass(frozen=True)
class Line:
    """`kind` is the class that colours it. `bands` are ranges about it, the widest first."""

    label: str
    kind: str
    points: Points
    bands: Sequence[Band] = ()


@dataclass(frozen=True)
class _Frame:
    first: int
    last: int
    ticks: list[float] = field(default_factory=list)

    def x(self, year: float) -> float:
        return 100 * (year - self.first) / max(1, self.last - self.first)

    def y(self, value: float) -> float:
        return 100 * (self.ticks[-1] - value) / (self.ticks[-1] - self.ticks[0])

    def path(self, points: Iterable[tuple[int, float]]) -> str:
        return "M" + " ".join(f"{10 * self.x(year):.0f},{10 * self.y(value):.0f}" for year, value in points)

    def grid(self, style: Style, years: Iterable[int]) -> str:
        parts = []
        for tick in self.ticks:
            y, kind = f"{self.y(tick):.1f}%", "grid" if tick else "zero"
            parts.append(
                f'<line class="{kind}" x2="100%" y1="{y}" y2="{y}"/>'
                f'<text class="y" x="-6" y="{y}" dy="4">{_tick_text(tick, style)}</text>'
            )
        parts += [f'<text class="x" x="{self.x(year):.1f}%" y="100%" dy="17">{year}</text>' for year in years]
        return "".join(parts)


def line_chart(
    title: str,
    lines: Sequence[Line],
    style: Style,
    *,
    years: Collection[int] = (),
    partial: Collection[int] = (),
    include: Iterable[float] = (),
    small: bool = False,
) -> Markup:
    """Lines by year, broken where a year is missing. `partial` years are shaded, and dashed if they have a value.

    The axes take in `years`, and the values `include` and zero.
    """
    drawn = {year for line in lines for year in line.points}
    values = [value for line in lines for value in line.points.values()]
    values += [end for line in lines for band in line.bands for ends in band.values() for end in ends]
    frame = _Frame(min(drawn.union(years)), max(drawn.union(years)), _ticks([*values, *include], 2 if small else 4))
    shapes = "".join(_shapes(frame, line, partial) for line in lines)
    marks = "".join(_dots(frame, line, partial) for line in lines) + ("" if small else _labels(frame, lines, style))
    body = _shading(frame, partial) + frame.grid(style, _year_ticks(frame, small)) + _stretched(shapes) + marks
    if small:
        return _figure(title, body, "small")
    readout = [_reading(year, lines, style, partial) for year in range(frame.first, frame.last + 1)]
    return _figure(title, body, "", readout)


def coverage_chart(title: str, shares: Points, plans: Mapping[int, int], partial: Collection[int]) -> Markup:
    frame = _Frame(min(shares), max(shares), [0, 1])
    width = min(4.0, 70 / (frame.last - frame.first + 1))
    bars = "".join(
        f'<rect class="{"thin" if year in partial else "full"}" x="{frame.x(year) - width / 2:.1f}%" '
        f'y="{frame.y(share):.1f}%" width="{width:.1f}%" height="{100 * share:.1f}%"/>'
        for year, share in shares.items()
    )
    readout = [
        f"{year}: {wording.counted(plans.get(year, 0), 'plan')}, {wording.percent(shares.get(year, 0))} of liability"
        for year in range(frame.first, frame.last + 1)
    ]
    return _figure(title, frame.grid(wording.percent, _year_ticks(frame, False)) + bars, "strip", readout)


def stream_chart(title: str, fiscal_year: int, payments: Sequence[int], rate: float) -> Markup:
    """Each year's payments, and their worth today at `rate`. The page's script redraws the second."""
    shown = max(ahead for ahead, payment in enumerate(payments, 1) if payment >= 0.005 * max(payments))
    frame = _Frame(fiscal_year + 1, fiscal_year + max(shown, 2), _ticks(payments, 4))

    def area(kind: str, amounts: Iterable[float]) -> str:
        points = list(zip(range(frame.first, frame.last + 1), amounts, strict=False))
        return f'<path class="{kind}" d="{frame.path([(frame.first, 0), *points, (frame.last, 0)])}Z"/>'

    worth = (payment / (1 + rate) ** (ahead + 0.5) for ahead, payment in enumerate(payments))
    shapes = _stretched(area("payments", payments) + area("worth", worth))
    scale = f'<g data-top="{frame.ticks[-1]:.0f}" data-years="{frame.last - frame.first + 1}">{shapes}</g>'
    years = [year for year in range(frame.first, frame.last + 1) if year % 20 == 0] or [frame.first]
    return _figure(title, frame.grid(wording.usd, years) + scale, "stream")


def _ticks(values: Iterable[float], about: int) -> list[float]:
    """Round numbers that take in zero and all values."""
    low, high = min([0, *values]), max([0, *values])
    rough = (high - low) / (about + 1) or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= rough * (1 - 1e-9))
    first = math.floor(low / step + 1e-9)
    return [n * step for n in range(first, max(first + 1, math.ceil(high / step - 1e-9)) + 1)]


def _tick_text(value: float, style: Style) -> str:
    if style is not wording.usd:
        return f"{round(100 * value, 6):,g}%".replace("-", "−")
    units = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, ""))
    unit, suffix = next((pair for pair in units if abs(value) >= pair[0]), units[-1])
    return f"{'−' * (value < 0)}${abs(value) / unit:g}{suffix}"


def _year_ticks(frame: _Frame, small: bool) -> list[int]:
    span = frame.last - frame.first
    step = next((step for step in (1, 2, 5, 10, 20, 50) if span <= step * (2.5 if small else 4.9)), 100)
    return [year for year in range(frame.first, frame.last + 1) if year % step == 0]


def _runs(years: Iterable[int]) -> list[list[int]]:
    return [[year for _, year in run] for _, run in groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])]


def _shading(frame: _Frame, partial: Collection[int]) -> str:
    edges = [(max(0, frame.x(run[0] - 0.5)), min(100, frame.x(run[-1] + 0.5))) for run in _runs(partial)]
    return "".join(f'<rect class="partial" x="{a:.1f}%" width="{b - a:.1f}%" height="100%"/>' for a, b in edges)


def _shapes(frame: _Frame, line: Line, partial: Collection[int]) -> str:
    def through(years: Iterable[int]) -> str:
        return "".join(frame.path((year, line.points[year]) for year in run) for run in _runs(years))

    parts = []
    for band in filter(None, line.bands):
        outlines = (
            frame.path([*((year, band[year][0]) for year in run), *((year, band[year][1]) for year in run[::-1])])
            for run in _runs(band)
        )
        parts.append(f'<path class="band" d="{"Z".join(outlines)}Z"/>')
    if partial:
        parts.append(f'<path class="line dashed" d="{through(line.points)}"/>')
    parts.append(f'<path class="line" d="{through(year for year in line.points if year not in partial)}"/>')
    return f'<g class="{line.kind}">{"".join(parts)}</g>'


def _dots(frame: _Frame, line: Line, partial: Collection[int]) -> str:
    """At the end of the line, and wherever a value has no neighbour to draw a line to."""
    whole = [year for year in line.points if year not in partial]
    alone = [run[0] for years in (line.points, whole) for run in _runs(years) if len(run) == 1]
    return "".join(
        f'<circle class="{line.kind}{" hollow" * (year in partial)}" cx="{frame.x(year):.1f}%" '
        f'cy="{frame.y(line.points[year]):.1f}%" r="3"/>'
        for year in sorted({*alone, max(line.points)})
    )


def _labels(frame: _Frame, lines: Sequence[Line], style: Style) -> str:
    ends = sorted(((line.points[max(line.points)], line) for line in lines), key=lambda end: -end[0])
    heights = [frame.y(value) for value, _ in ends]
    for n in range(1, len(heights)):
        heights[n] = max(heights[n], heights[n - 1] + _LABEL_GAP)
    lift = max(0.0, heights[-1] - 93)
    return "".join(
        f'<text class="end {line.kind}" x="100%" y="{height - lift:.1f}%" dx="8"><tspan>{escape(style(value))}</tspan>'
        f'<tspan x="100%" dx="8" dy="14">{escape(line.label)}</tspan></text>'
        for (value, line), height in zip(ends, heights, strict=True)
    )


def _reading(year: int, lines: Sequence[Line], style: Style, partial: Collection[int]) -> str:
    values = ", ".join(f"{line.label} {style(line.points[year])}" for line in lines if year in line.points)
    return f"{year}: {values or 'no figure'}{' (plans missing)' * (year in partial)}"


def _stretched(shapes: str) -> str:
    return f'<svg viewBox="0 0 1000 1000" preserveAspectRatio="none">{shapes}</svg>'


def _figure(title: str, body: str, kind: str, readout: Sequence[str] = ()) -> Markup:
    readings = json.dumps(readout, ensure_ascii=False, separators=(",", ":")).replace("'", "’")
    data = f" data-readout='{str(escape(readings)).replace('&#34;', chr(34))}'" if readout else ""
    plot = f'<svg role="img" aria-label="{escape(title)}">{body}</svg>'
    return Markup(f'<figure class="chart {kind}"{data}><figcaption>{escape(title)}</figcaption>{plot}</figure>')
