"""A report's pages as images, with the amounts that were read boxed."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from pipelines.core.pdf.file import Pdf
from pipelines.reports.disclosure import Disclosure

_DOTS_PER_INCH = 130
_COLOURS = {"ok": "#006d9c", "review": "#d1410c"}
_TYPE, _MARGIN = 15, 10


def draw_pages(task: tuple[Path, Sequence[Disclosure], Path]) -> list[Path]:
    """Given a report, its disclosures and the start of the images' names, write one PNG for each page."""
    path, rows, prefix = task
    written = []
    with closing(Pdf(path)) as pdf:
        for page in sorted({row.page for row in rows}):
            written.append(prefix.with_name(f"{prefix.name}-page-{page}.png"))
            _drawn(pdf, [row for row in rows if row.page == page]).save(written[-1])
    return written


def _drawn(pdf: Pdf, rows: Sequence[Disclosure]) -> Image.Image:
    """Each triple's boxes carry its number, and a caption above the page says what was made of it."""
    page, scale = pdf.image(rows[0].page, _DOTS_PER_INCH, rows[0].turns)
    font = ImageFont.load_default(_TYPE)
    captions = [(line, row) for number, row in enumerate(rows, 1) for line in _caption(number, row)]
    top = 2 * _MARGIN + len(captions) * (_TYPE + 5)
    width = max(page.width, *(round(font.getlength(line)) + 2 * _MARGIN for line, _ in captions))
    sheet = Image.new("RGB", (width, top + page.height), "#f2f2f2")
    sheet.paste(page, (0, top))
    pen = ImageDraw.Draw(sheet)
    for index, (line, row) in enumerate(captions):
        pen.text((_MARGIN, _MARGIN + index * (_TYPE + 5)), line, _COLOURS[row.status], font)
    for number, row in enumerate(rows, 1):
        for box in row.boxes:
            left, upper, right, lower = (scale * length for length in box)
            pen.rectangle(
                (left - 3, top + upper - 1, right + 3, top + lower + 1), outline=_COLOURS[row.status], width=2
            )
            pen.text((right + 5, top + upper), str(number), _COLOURS[row.status], ImageFont.load_default(11))
    return sheet


def _caption(number: int, row: Disclosure) -> list[str]:
    amounts = (
        (row.rate_down_usd, row.current_usd, row.rate_up_usd) if row.varies else (row.liability_usd, row.current_usd)
    )
    rate = "trend rate" if row.varies == "trend" else f"{row.discount_rate:.2%}" if row.discount_rate else "no rate"
    role = "" if row.role == "current" else f", {row.role}"
    dollars = " / ".join(f"{amount:,}" for amount in amounts)
    lines = [
        f"{number}  {row.plan_name[:110]}",
        f"     {row.benefit}, {row.measure}{role}, {rate}, {row.measurement_date}:  ${dollars}",
    ]
    return lines + ([f"     review: {row.reason}"] if row.reason else [])
