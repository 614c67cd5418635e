"""Where Treasury publishes its HQM curve: one workbook for every five years."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from pipelines.core.downloads.links import file_name
from pipelines.core.source import Download

_MONTH_ENDS = "https://home.treasury.gov/system/files/226/hqmeom_{years}.xls"
_MONTHLY_AVERAGES = "https://home.treasury.gov/system/files/226/hqm_{years}.xls"
_FIRST_YEAR, _YEARS_IN_A_FILE = 1999, 5
# A month's curve comes out in the month after it.
_DELAY = dt.timedelta(days=50)


def downloads(urls: Sequence[str] | None, today: dt.date | None = None) -> list[Download]:
    """Month ends, or failing that monthly averages. A user's address may hold `{years}`, as in 19_23."""
    firsts = range(_FIRST_YEAR, ((today or dt.date.today()) - _DELAY).year + 1, _YEARS_IN_A_FILE)
    if urls:
        return list(dict.fromkeys(_download(url, first) for url in urls for first in firsts))
    return [
        replace(_download(_MONTH_ENDS, first), fallbacks=(_download(_MONTHLY_AVERAGES, first),)) for first in firsts
    ]


def _download(template: str, first: int) -> Download:
    end = dt.date(first + _YEARS_IN_A_FILE - 1, 12, 31)
    url = template.replace("{years}", f"{first % 100:02}_{end:%y}")
    name = file_name(url) or "spot_curves"
    return Download(url, name) if url == template else Download(url, name, end + _DELAY, reaches=end)
