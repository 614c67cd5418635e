"""Where the Census Bureau publishes the survey's unit files: one for each year."""

import datetime as dt
from collections.abc import Sequence

from pipelines.core.downloads.links import file_name
from pipelines.core.source import Download

_UNIT_FILE = (
    "https://www2.census.gov/programs-surveys/aspp/datasets/{year}/aspp-historical-datasets/ASPP_Unit_File_{year}.{ext}"
)
_FIRST_YEAR, _LAST_WITH_PIPES = 2017, 2023
_COPY_OF_THE_YEAR_BEFORE = 2020


def downloads(urls: Sequence[str] | None, today: dt.date | None = None) -> list[Download]:
    """A user's address may hold `{year}` and `{ext}`. No year is final, as the Bureau revises old ones."""
    this_year = (today or dt.date.today()).year
    found = {}
    for template in urls or (_UNIT_FILE,):
        for year in sorted(set(range(_FIRST_YEAR, this_year)) - {_COPY_OF_THE_YEAR_BEFORE}):
            url = template.replace("{year}", str(year)).replace("{ext}", "dsv" if year <= _LAST_WITH_PIPES else "csv")
            is_recent = "{year}" in template and year == this_year - 1
            found[url] = Download(url, file_name(url) or "census_pensions", may_be_missing=is_recent)
    return list(found.values())
