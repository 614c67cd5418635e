"""Fan charts: a column for each case and a row for each measure, on shared axes. The files need no network."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import altair as alt

from pipelines.core.files import write_whole
from pipelines.projections.rows import Row, fan_rows
from valuation.projection.results import Projection

_TITLES = {
    "contribution_rate": "Contributions, share of payroll",
    "benefit_level": "Pensions, share of those promised",
    "cola": "COLA",
}
_BLUE = "#1f5a96"
_WIDTH, _HEIGHT = 260, 190
_PER_LINE = 4
# The luckiest paths would flatten everything else, so an axis stops at this multiple of the inner band's range.
_HEADROOM = 1.6


def fan_chart(
    panels: Sequence[tuple[str, int, Projection]], measures: Sequence[str], title: str, notes: Sequence[str]
) -> alt.TopLevelMixin:
    """`panels` gives each column's heading, first year and projection. Bands pair percentiles from the outside in."""
    lines = []
    for first in range(0, len(panels), _PER_LINE):
        for measure in measures:
            series = [list(fan_rows(p, measure, year)) if measure in p.fans else [] for _, year, p in panels]
            names = next([f"p{level:02g}" for level in p.fans[measure].levels] for *_, p in panels if measure in p.fans)
            domain = _domain([row for rows in series for row in rows], names)
            shown = zip(panels[first : first + _PER_LINE], series[first:], strict=False)
            lines.append(
                alt.hconcat(*(_panel(heading, rows, names, measure, domain) for (heading, *_), rows in shown if rows))
            )
    width = 48 * max(2, min(len(panels), _PER_LINE))
    subtitle = [line for note in notes for line in textwrap.wrap(note, width)]
    heading = alt.Title(textwrap.wrap(title, width * 2 // 3), subtitle=subtitle, anchor="start", fontSize=16, offset=14)
    chart = alt.vconcat(*(line for line in lines if line.hconcat), title=heading, padding=14)
    styled: alt.TopLevelMixin = chart.configure_view(stroke=None).configure_axis(
        gridColor="#e8e8e8", titleFontWeight="normal"
    )
    return styled


def save_chart(chart: alt.TopLevelMixin, path: Path) -> None:
    """As HTML, PNG or SVG, by the file's suffix."""
    kind: Any = path.suffix.lower().removeprefix(".")
    out = io.BytesIO() if kind == "png" else io.StringIO()
    options: dict[str, Any] = {"inline": True, "embed_options": {"actions": False}} if kind == "html" else {}
    chart.save(out, format=kind, scale_factor=2 if kind == "png" else 1, **options)
    write_whole(path, out.getvalue())


def _domain(rows: Sequence[Row], names: Sequence[str]) -> tuple[float, float]:
    def span(inset: int) -> tuple[float, float]:
        return min(0.0, *(row[names[inset]] for row in rows)), max(row[names[-1 - inset]] for row in rows)

    (low, high), (inner_low, inner_high) = span(0), span(1 if len(names) > 3 else 0)
    if inner_high > 0:
        low, high = max(low, _HEADROOM * min(inner_low, -inner_high)), min(high, _HEADROOM * inner_high)
    return low, high if high > low else low + 1


def _panel(heading: str, rows: list[Row], names: Sequence[str], measure: str, domain: tuple[float, float]) -> Any:
    in_dollars = measure.endswith("_usd")
    title = _TITLES.get(measure, measure.removesuffix("_usd").replace("_", " ").capitalize())
    axis = alt.Axis(labelExpr="replace(format(datum.value, '$~s'), 'G', 'bn')") if in_dollars else alt.Axis(format="~%")
    data = [{name: row[name] for name in ("projected_year", *names, "mean")} for row in rows]
    # Vega-Lite reads a dot in a field's name as a path.
    fields = [name.replace(".", "\\.") for name in names]
    years = alt.X(
        "projected_year:Q",
        title=None,
        axis=alt.Axis(format="d", tickMinStep=1, tickCount=5),
        scale=alt.Scale(nice=False, zero=False),
    )
    base = alt.Chart({"values": data}).encode(x=years)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title=title, axis=axis, scale=alt.Scale(domain=domain, nice=True))

    layers = [
        base.mark_area(color=_BLUE, opacity=0.2, clip=True).encode(y=y(fields[band]), y2=f"{fields[-1 - band]}:Q")
        for band in range(len(names) // 2)
    ]
    if measure in ("funded_ratio", "benefit_level") and domain[1] >= 1:
        layers.append(alt.Chart({"values": [{}]}).mark_rule(color="#777", strokeDash=[4, 3]).encode(y=alt.datum(1)))
    if len(names) % 2:
        layers.append(base.mark_line(color=_BLUE, clip=True).encode(y=y(fields[len(names) // 2])))
    style = "$,.0f" if in_dollars else ".1%"
    tips = [alt.Tooltip(f"{field}:Q", title=name, format=style) for field, name in zip(fields, names, strict=True)]
    layers.append(
        base.mark_rule(opacity=0, strokeWidth=8).encode(tooltip=[alt.Tooltip("projected_year:Q", title="year"), *tips])
    )
    caption = alt.Title(textwrap.wrap(heading, 42), fontSize=12)
    return alt.layer(*layers).properties(width=_WIDTH, height=_HEIGHT, title=caption)
