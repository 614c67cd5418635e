"""The picture that a link to a page shows in a message or a post."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from models.states import STATES
from warehouse.site.areas import Areas
from warehouse.site.edition import valued
from warehouse.site.wording import benefit, counted, day, usd_words

_WIDTH, _HEIGHT, _MARGIN = 1200, 630, 70
_PAPER, _INK, _MUTED, _MARKET, _WASH = "#fffefb", "#1c2126", "#5c646c", "#b8480f", "#f3dfd1"


def write_previews(areas: Areas, folder: Path, nation: str) -> None:
    """One for each area that has a figure, and one without a figure for all other pages."""
    previews = folder / "assets" / "previews"
    previews.mkdir()
    _write(
        previews / "site.png", "US public pensions and retiree health", "At market value", "Beside the reported figures"
    )
    for state in {*areas.now, *areas.filed}:
        if row := areas.now.get(state):
            when, history = f"estimated for {day(row['as_of'])}", row["months"]
        else:
            totals = next(iter(areas.filed[state].values()))
            row, when, history = totals.headline, f"in {totals.headline['fiscal_year']}", totals.drawn
        debt, plans = row["market_unfunded_usd"], counted(row["plans_covered"], f"{benefit(row['benefit'])} plan")
        remark = f"{'Debt' if debt >= 0 else 'Surplus'} of {plans} at {valued(row['basis'])}, {when}"
        debts = [past["market_unfunded_usd"] for past in history]
        name = STATES[state] if state else nation
        _write(previews / f"{(state or 'us').lower()}.png", name, usd_words(abs(debt)), remark, debts)


def _write(path: Path, subject: str, figure: str, remark: str, debts: Sequence[float] = ()) -> None:
    """`debts` are drawn behind the words, as an area from zero."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), _PAPER)
    draw = ImageDraw.Draw(image)
    if len(debts) > 1 and (top := max(debts)) > 0:
        step = _WIDTH / (len(debts) - 1)
        line = [(n * step, _HEIGHT - 200 * max(0, debt) / top) for n, debt in enumerate(debts)]
        draw.polygon([(0, _HEIGHT), *line, (_WIDTH, _HEIGHT)], fill=_WASH)
        draw.line(line, fill=_MARKET, width=4, joint="curve")
    lines = (("pensionmark", 50, 30, _MUTED), (subject, 115, 52, _INK), (figure, 185, 130, _MARKET))
    for text, top, size, colour in (*lines, (remark, 345, 34, _INK)):
        fitting = min(size, int(size * (_WIDTH - 2 * _MARGIN) / max(1, _font(size).getlength(text))))
        draw.text((_MARGIN, top), text, fill=colour, font=_font(fitting))
    image.save(path, compress_level=3)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
