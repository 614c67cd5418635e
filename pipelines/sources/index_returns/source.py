"""The source `index_returns`."""

import datetime as dt
from collections.abc import Sequence
from typing import cast

from models.errors import InputError
from models.tables.today import INDEX_RETURNS
from pipelines.core.document import Document
from pipelines.core.downloads.links import file_name
from pipelines.core.findings import Findings
from pipelines.core.source import Download, Reading, Source
from pipelines.sources.index_returns.french import is_factor_file, read_returns
from pipelines.sources.index_returns.tsp import LAYOUT, read_prices
from pipelines.tables import matches

_FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/"
_URLS = (
    "https://www.tsp.gov/data/fund-price-history.csv",
    _FRENCH + "F-F_Research_Data_Factors_CSV.zip",
    _FRENCH + "Developed_ex_US_3_Factors_CSV.zip",
)


def downloads(urls: Sequence[str] | None) -> list[Download]:
    """The first address; the others are fetched only if it fails."""
    (url, name), *others = [(url, file_name(url) or "index_returns") for url in urls or _URLS]
    advice = f"For daily prices, open {url} in a browser and save {name} in the inbox."
    return [Download(url, name, fallbacks=tuple(Download(*other) for other in others), advice=advice)]


def _read(document: Document) -> Reading:
    findings = Findings()
    rows = (read_returns if is_factor_file(document) else read_prices)(document, findings)
    latest = cast(dt.date | None, rows["index_date"].max())
    if latest is None:
        raise InputError(f"{document.name}: holds no fund prices that can be used")
    return Reading({INDEX_RETURNS: rows}, findings, released=latest)


SOURCE = Source(
    name="index_returns",
    description="Returns of stock and bond indices, on which plans' assets are rolled forward.",
    credit="Share prices of the Thrift Savings Plan; failing those, Kenneth R. French's data library",
    tables=(INDEX_RETURNS,),
    recognise=lambda document: is_factor_file(document) or (not document.is_pdf and matches(document, LAYOUT)),
    read=_read,
    downloads=downloads,
    schedule="30 6 * * *",
)
