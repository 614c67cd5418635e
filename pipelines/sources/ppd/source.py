from collections.abc import Sequence

from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.source import Download, Source
from pipelines.sources.ppd import measurement, reader
from pipelines.sources.ppd.layout import FUNDING, GASB, VARIABLES
from pipelines.sources.ppd.linking import link

# Without the two filters, the API repeats each plan-year for every employee group and tier.
_URL = "https://publicplansdata.org/api/?q=QVariables&variables={variables}&filtereegroupid=0&filtertierid=0&format=csv"


def _downloads(urls: Sequence[str] | None) -> list[Download]:
    return [Download(url.replace("{variables}", ",".join(VARIABLES)), "ppd-download") for url in urls or (_URL,)]


SOURCE = Source(
    name="ppd",
    description="About 250 large state and local pension plans, from 2001.",
    credit="Public Plans Database, Center for Retirement Research at Boston College",
    tables=(PPD_PLAN_YEARS,),
    recognise=reader.recognise,
    read=reader.read,
    filings=measurement.filings,
    downloads=_downloads,
    schedule="0 6 * * 1",
    substance=reader.LIABILITIES,
    measurements=(GASB, FUNDING),
    link=link,
)
