"""Charts as data. The page's script draws them, reads them out, and hands out their image and their rows."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

from markupsafe import Markup

from warehouse.site.edition import Row

Values = Sequence[float | None]
Style = Literal["usd", "percent", "tenths", "rate"]

_ATTRIBUTE = str.maketrans({"&": "&amp;", "'": "&#39;", "<": "&lt;"})


def series(name: str, colour: str, values: Values, *bands: Row, **look: Any) -> Row:
    """A line, unless `look` gives `form` as "bars" or "area". `colour` names a variable of the style sheet."""
    return {"name": name, "colour": colour, "values": values, **({"bands": bands} if bands else {}), **look}


def band(low: Values, high: Values, name: str = "90% range") -> Row:
    return {"name": name, "low": low, "high": high}


def chart(title: str, style: Style, x: Sequence[Any], lines: Sequence[Row], **options: Any) -> Markup:
    """`x` holds years or dates. Empty if there is nothing to draw.

    Options: `partial` years are shaded and dashed, the axis takes in the values `include`, `legend` names the series
    above the plot and not at their ends, and `small` is for a row of charts.
    """
    drawn = [line for line in lines if any(value is not None for value in line["values"])]
    if not drawn:
        return Markup()
    described = attribute({"title": title, "style": style, "x": x, "series": drawn, **options})
    return Markup(f"<figure class=\"chart{' small' * ('small' in options)}\" data-chart='{described}'></figure>")


def attribute(value: Any) -> Markup:
    """JSON for an attribute in single quotes."""
    return Markup(json.dumps(value, separators=(",", ":"), default=str).translate(_ATTRIBUTE))


class Yearly:
    """Rows laid on an unbroken run of years, so that a missing year is a gap in a line."""

    def __init__(self, rows: Sequence[Mapping[str, Any]], also: Collection[int] = (), key: str = "fiscal_year") -> None:
        found = {row[key]: row for row in rows}
        known = {*found, *also}
        self.years = list(range(min(known), max(known) + 1)) if known else []
        self._rows = [found.get(year) for year in self.years]

    def __getitem__(self, column: str) -> list[Any]:
        values = [row[column] if row else None for row in self._rows]
        return [round(value, 6) if isinstance(value, float) else value for value in values]


def ratios(parts: Values, wholes: Values) -> list[float | None]:
    return [round(a / b, 6) if a is not None and b else None for a, b in zip(parts, wholes, strict=True)]


def differences(amounts: Values, less: Values) -> list[float | None]:
    return [None if a is None or b is None else a - b for a, b in zip(amounts, less, strict=True)]
