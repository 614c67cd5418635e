"""Where Treasury publishes its yields."""

import datetime as dt
from collections.abc import Sequence

from pipelines.core.source import Download

_ROOT = "https://home.treasury.gov/resource-center/data-chart-center/interest-rates"
URL = _ROOT + "/pages/xml?data={key}&field_tdr_date_value={year}"

# Each feed's first year, and its last if we need no more: the real curve has had a long end of its own since 2004.
_FEEDS: dict[str, tuple[int, int | None]] = {
    "daily_treasury_yield_curve": (2000, None),
    "daily_treasury_real_yield_curve": (2003, None),
    "daily_treasury_real_long_term": (2000, 2004),
}
_LAST_ARCHIVED_YEAR = 2023
_ARCHIVES = {
    "daily_treasury_yield_curve": f"par-yield-curve-rates-1990-{_LAST_ARCHIVED_YEAR}.csv",
    "daily_treasury_real_yield_curve": f"par-real-yield-curve-rates-2003-{_LAST_ARCHIVED_YEAR}.csv",
}


def downloads(urls: Sequence[str] | None, today: dt.date | None = None) -> list[Download]:
    """The two archive files, and a feed for each other year.

    A user's address replaces them all. It may hold `{key}` and `{year}`; without them it is fetched once.
    """
    # A new year's feed is empty until its first trading day has closed.
    this_year = ((today or dt.date.today()) - dt.timedelta(days=5)).year
    found = []
    for template in urls or (URL,):
        for key, (first, last) in _FEEDS.items():
            feeds = {year: _feed(template, key, year) for year in range(first, (last or this_year) + 1)}
            if not urls and (name := _ARCHIVES.get(key)):
                replaced = tuple(feeds.pop(year) for year in list(feeds) if year <= _LAST_ARCHIVED_YEAR)
                found.append(
                    _until(_LAST_ARCHIVED_YEAR, f"{_ROOT}/daily-treasury-rate-archives/{name}", name, replaced)
                )
            found += feeds.values()
    return list({download.url: download for download in found}.values())


def _feed(template: str, key: str, year: int) -> Download:
    url = template.replace("{key}", key).replace("{year}", str(year))
    stem, suffix = key if "{key}" in template else "treasury", ".csv" if "csv" in url else ".xml"
    return _until(year, url, f"{stem}_{year}{suffix}") if "{year}" in template else Download(url, stem + suffix)


def _until(year: int, url: str, name: str, fallbacks: tuple[Download, ...] = ()) -> Download:
    """No year's last trading day is before 28 December."""
    return Download(url, name, dt.date(year + 1, 1, 7), reaches=dt.date(year, 12, 28), fallbacks=fallbacks)
