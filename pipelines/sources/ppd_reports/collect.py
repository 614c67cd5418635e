"""Downloads the chosen plans' reports: first the list and its size, then for each plan the best report that reads."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import polars as pl

from models.errors import InputError, PensionmarkError
from models.settings import SourceSettings
from models.tables.downloads import LIBRARY_REPORTS
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.reports import REPORT_DISCLOSURES
from pipelines.core import progress
from pipelines.core.archive import Note
from pipelines.core.downloads.collector import Collector
from pipelines.core.downloads.errors import Disallowed, DownloadError, Unusable
from pipelines.core.downloads.links import file_name
from pipelines.core.downloads.records import as_record
from pipelines.core.readings import Readings
from pipelines.core.source import Reading, Source
from pipelines.sources.ppd.source import SOURCE as PPD
from pipelines.sources.ppd_reports.fit import Row, fit, histories, plans_in
from pipelines.sources.ppd_reports.listing import Library, Report
from pipelines.sources.report.source import SOURCE as REPORT

_MOST_PLANS_NAMED = 8


@dataclass
class _Wanted:
    """One report of a plan is wanted: the first of these that serves."""

    history: Sequence[Row]
    best: Report
    others: Iterator[Report]

    @property
    def plan(self) -> Row:
        return self.history[-1]


def collect_reports(source: Source, collector: Collector, roots: Sequence[str]) -> None:
    if len(roots) > 1:
        raise InputError(f"{collector.home.settings_file}: sources.ppd_reports.urls takes one address, the site's root")
    own = collector.home.settings().source(source.name)
    plans = _chosen_plans(collector, own)
    memory = collector.home.cache / "library"
    wanted = _list(Library(collector.client, roots[0], memory), plans, own.first_year, collector)
    _say_size(wanted, collector)
    rows: dict[tuple[int, str], dict[str, Any]] = {}
    served = set()
    try:
        for number, item in enumerate(wanted, 1):
            progress.say(f"ppd_reports: {number:,} of {len(wanted):,}: {item.plan['plan_name']}")
            if _take_best(item, collector, rows):
                served.add(item.plan["ppd_id"])
    finally:
        if rows:
            collector.keep(as_record(LIBRARY_REPORTS, rows.values()), "ppd-library.json", source.name, roots[0])
    shutil.rmtree(memory, ignore_errors=True)
    lacking = [history[-1]["plan_name"] for history in plans if history[-1]["ppd_id"] not in served]
    named = ", ".join(lacking[:_MOST_PLANS_NAMED]) + (" and others" if len(lacking) > _MOST_PLANS_NAMED else "")
    collector.remarks.append(
        f"ppd_reports: a sensitivity table was read for {len(served):,} of {len(plans):,} plans"
        + (f", but not for {named}" if lacking else "")
    )
    if not wanted and not collector.problems:
        collector.problems.append(f"{roots[0]}: no report of the chosen plans is listed; the site may have changed")


def _chosen_plans(collector: Collector, own: SourceSettings) -> list[Sequence[Row]]:
    """The plans that `states` or `plans` names; all, if neither is set."""
    notes = [note for note in collector.archive.notes() if note.source == PPD.name and not note.withdrawn_at]
    releases = [_reading(collector, PPD, note) for note in sorted(notes, key=lambda note: note.received_at)]
    known = histories(pl.concat([PPD_PLAN_YEARS.frame(), *(r.frames[PPD_PLAN_YEARS] for r in releases if r)]))
    if not known:
        raise PensionmarkError("the list of plans comes from the source ppd, which has no file yet; fetch that first")
    chosen = {ppd_id for ppd_id, history in known.items() if history[-1]["state"] in own.states}
    for plan in own.plans:
        text = str(plan).casefold().removeprefix("ppd-")
        fitting = {
            ppd_id
            for ppd_id, (*_, last) in known.items()
            if (text == str(ppd_id) if text.isdigit() else text in f"{last['plan_name']} {last['other_name']}".lower())
        }
        if not fitting:
            raise InputError(f"{collector.home.settings_file}: sources.ppd_reports.plans: the PPD has no plan {plan!r}")
        chosen |= fitting
    return [known[ppd_id] for ppd_id in sorted(chosen if own.states or own.plans else known)]


def _list(library: Library, plans: list[Sequence[Row]], first_year: int | None, collector: Collector) -> list[_Wanted]:
    wanted = []
    with progress.counting("Listing reports", len(plans), "plans") as advance:
        for done, history in enumerate(plans, 1):
            years = library.reports(history[-1]["ppd_id"], first_year)
            try:
                if first_year:
                    for best, *others in years:
                        if (best.year or first_year) >= first_year:
                            wanted.append(_Wanted(history, best, iter(others)))
                elif newest := next(years, None):
                    # The newest year often has only a valuation so far, so the year before stands behind it.
                    wanted.append(_Wanted(history, newest[0], chain(newest[1:], chain.from_iterable(islice(years, 1)))))
            except DownloadError as error:
                _pass_over(error, collector)
            advance(done)
    return wanted


def _say_size(wanted: list[_Wanted], collector: Collector) -> None:
    urls = dict.fromkeys(item.best.url for item in wanted)
    new = [url for url in urls if not collector.known(url)]
    sizes = []
    with progress.counting("Asking sizes", len(new), "reports") as advance:
        for done, url in enumerate(new, 1):
            sizes.append(collector.client.size_of(url))
            advance(done)
    amounts = [f"{sum(filter(None, sizes)) / 1e6:,.1f} MB"] if any(sizes) or not sizes else []
    amounts += [f"{sizes.count(None):,} of unknown size (0.2 to 80 MB each)"] if None in sizes else []
    progress.say(
        f"ppd_reports: {len(new):,} of {len(urls):,} reports are still to download: {' and '.join(amounts)}. "
        "Where one has no table, the plan's next is tried. If you stop, the next run goes on from there."
    )


def _take_best(item: _Wanted, collector: Collector, rows: dict[tuple[int, str], dict[str, Any]]) -> bool:
    """True once a report has a sensitivity table that can be this plan's. Every archived report goes into `rows`."""
    try:
        for report in chain([item.best], item.others):
            try:
                note = collector.take(report.url, file_name(report.url), [REPORT], is_found=True, is_settled=True)
            except DownloadError as error:
                _pass_over(error, collector)
                continue
            rows[item.plan["ppd_id"], note.file_sha256] = {
                "ppd_id": item.plan["ppd_id"],
                "report_sha256": note.file_sha256,
                "report_year": report.year,
                "report_kind": report.kind,
                "download_url": report.url,
            }
            reading = None if note.withdrawn_at else _reading(collector, REPORT, note)
            reported = plans_in(reading.frames[REPORT_DISCLOSURES]) if reading else []
            fitting = [plan for plan in reported if fit(plan, item.history)]
            if any(plan["rate_down_usd"] is not None for plan in fitting):
                return True
            held = "is kept, but has no sensitivity table for" if fitting else "has no table that fits"
            progress.say(f"ppd_reports: {note.file} {held} {item.plan['plan_name']}")
    except DownloadError as error:  # in listing the year before
        _pass_over(error, collector)
    return False


def _reading(collector: Collector, source: Source, note: Note) -> Reading | None:
    ((_, reading),) = Readings(collector.home).of(source, [collector.archive.document(note)])
    return reading if isinstance(reading, Reading) else None


def _pass_over(error: DownloadError, collector: Collector) -> None:
    """A library this large always has gaps. Only a failure that may pass, or a refusal, makes the source stale."""
    progress.say(f"ppd_reports: passed over {error}")
    if not (error.is_missing or isinstance(error, Unusable | Disallowed)):
        collector.problems.append(str(error))
