"""Which reports the library has of a plan: from the site's own listing or, failing that, from the plan's page."""

import json
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.core import progress
from pipelines.core.downloads.errors import DownloadError, Unusable
from pipelines.core.downloads.links import file_name, host_of, links_in
from pipelines.core.files import decode_text, write_whole
from pipelines.core.source import Source

if TYPE_CHECKING:
    from pipelines.core.downloads.client import Client

_LISTING = "wp-admin/admin-ajax.php?action=ppd_fetch_report_data"
_PLAN_PAGE = "quick-facts/by-pension-plan/plan/?ppd_id={}"
# In order of preference: a GASB report has the table that we want, and is a fraction of an annual report's size.
_KINDS = {
    "gasb": re.compile(r"GASB", re.IGNORECASE),
    "annual": re.compile(r"CAFR|ACFR|financial ?(?:report|statement)|annual report", re.IGNORECASE),
    "valuation": re.compile(r"(?<![a-z])AV(?![a-z])|valuation", re.IGNORECASE),
}
_YEAR_AND_IDS = re.compile(r"_((?:19|20)\d\d)((?:_\d{1,3})+)(?=[_.])")
_YEAR_OPTION = re.compile(r"<option\b[^>]*>\s*([0-9]{4})\s*(?:<|$)", re.IGNORECASE)
_FAILURES_IN_A_ROW = 3
_SECONDS_REMEMBERED = 24 * 3600
_TEXAS_TEACHERS = 108


@dataclass(frozen=True)
class Report:
    url: str
    kind: str
    year: int | None


class Library:
    """With `memory`, replies are kept in that folder for a day, so that a stopped run need not ask again."""

    def __init__(self, client: "Client", root: str, memory: Path | None = None) -> None:
        self._client, self._root, self._memory = client, root.rstrip("/") + "/", memory
        self._failures = 0

    def reports(self, ppd_id: int, first_year: int | None = None) -> Iterator[list[Report]]:
        """Each year's reports, newest year and best kind first. A year is listed only when it is asked for."""
        is_listed = False
        if self._failures < _FAILURES_IN_A_ROW:
            try:
                for reports in self.listed(ppd_id, first_year):
                    is_listed, self._failures = True, 0
                    yield reports
            except DownloadError as error:
                if is_listed:
                    raise
                self._failures += not error.is_missing
                progress.say(f"ppd_reports: {error}; using the plan's page")
        if not is_listed:
            yield from self.on_page(ppd_id)

    def listed(self, ppd_id: int, first_year: int | None = None) -> Iterator[list[Report]]:
        options, _ = self._get(f"{_LISTING}&type=plan-report-years&planid={ppd_id}")
        years = sorted(set(map(int, _YEAR_OPTION.findall(options))), reverse=True)
        for year in (year for year in years if year >= (first_year or 0)):
            if reports := self._reports_at(f"{_LISTING}&type=plan-reports&planid={ppd_id}&fy={year}", ppd_id, year):
                yield reports

    def on_page(self, ppd_id: int) -> Iterator[list[Report]]:
        reports = self._reports_at(_PLAN_PAGE.format(ppd_id), ppd_id, None)
        for year in sorted({report.year for report in reports}, key=lambda year: -(year or 0)):
            yield [report for report in reports if report.year == year]

    def _reports_at(self, path: str, ppd_id: int, year: int | None) -> list[Report]:
        page, final = self._get(path)
        # The listing's links are relative to the site's root, wherever that has moved.
        base = final.partition("wp-admin/")[0] if year else final
        reports = []
        for link in links_in(page.encode(), base):
            name = file_name(link.url)
            kind = next((kind for kind, words in _KINDS.items() if words.search(f"{link.text} {name}")), None)
            if kind is None or not (year or name.lower().endswith(".pdf")):
                continue
            stated = _YEAR_AND_IDS.search(name)
            if host_of(link.url) != host_of(final):
                progress.say(f"ppd_reports: passed over {link.url}: it is on another host")
            elif stated and ppd_id not in map(int, stated[2][1:].split("_")):
                progress.say(f"ppd_reports: passed over {name} for plan {ppd_id}: its name is another fund's")
            else:
                reports.append(Report(link.url, kind, year or (int(stated[1]) if stated else None)))
        return sorted(reports, key=lambda report: list(_KINDS).index(report.kind))

    def _get(self, path: str) -> tuple[str, str]:
        url = self._root + path
        kept = self._memory and self._memory / re.sub(r"\W", "_", url)[-200:]
        if kept and kept.exists() and time.time() - kept.stat().st_mtime < _SECONDS_REMEMBERED:
            page, final = json.loads(kept.read_text())
            return page, final
        body, final = self._client.page(url)
        if kept:
            write_whole(kept, json.dumps([decode_text(body), final]))
        return decode_text(body), final


def probe_library(source: Source, client: "Client", root: str) -> str:
    library = Library(client, root)
    try:
        reports, cause = next(library.listed(_TEXAS_TEACHERS), []), "it is empty"
    except DownloadError as error:
        reports, cause = [], str(error)
    if reports:
        return f"the listing has {len(reports)} of Texas Teachers' reports for {reports[0].year}"
    if next(library.on_page(_TEXAS_TEACHERS), None):
        return f"plan pages link reports, but the listing fails ({cause})"
    raise Unusable(f"{root}: neither the listing nor the plan's page links a report of Texas Teachers")
