"""The Clearinghouse's robots.txt turns crawlers away, so it is asked only for a government that the user names."""

from functools import partial

from models.tables.downloads import FEDERAL_AUDITS
from pipelines.core.downloads.records import is_record, read_record
from pipelines.core.downloads.search import SearchedSource

SOURCE = SearchedSource(
    name="audits",
    description="The audit of a government that you name, from 2016.",
    credit="Federal Audit Clearinghouse, US General Services Administration",
    tables=(FEDERAL_AUDITS,),
    recognise=partial(is_record, FEDERAL_AUDITS),
    read=partial(read_record, FEDERAL_AUDITS),
    urls=("https://app.fac.gov",),
)
