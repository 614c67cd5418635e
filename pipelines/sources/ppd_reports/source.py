from functools import partial

from models.tables.downloads import LIBRARY_REPORTS
from pipelines.core.downloads.records import is_record, read_record
from pipelines.core.downloads.search import SearchedSource
from pipelines.sources.ppd_reports.collect import collect_reports
from pipelines.sources.ppd_reports.listing import probe_library

SOURCE = SearchedSource(
    name="ppd_reports",
    description="The newest GASB report, annual report or valuation of each plan in the Public Plans Database.",
    credit="Public Plans Database, Center for Retirement Research at Boston College",
    tables=(LIBRARY_REPORTS,),
    recognise=partial(is_record, LIBRARY_REPORTS),
    read=partial(read_record, LIBRARY_REPORTS),
    schedule="0 6 2 * *",
    urls=("https://publicplansdata.org",),
    search=collect_reports,
    probe=probe_library,
    is_on_request=True,
)
