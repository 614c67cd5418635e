"""Finds a named government's audit in the Clearinghouse, and archives it."""

import datetime as dt
import json
import re
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

import polars as pl

from models.errors import InputError
from models.states import STATES
from models.tables.downloads import FEDERAL_AUDITS
from pipelines.core import fingerprint, progress
from pipelines.core.archive import Note
from pipelines.core.downloads.client import Client
from pipelines.core.downloads.collector import Collector
from pipelines.core.downloads.errors import DownloadError, Unusable
from pipelines.core.downloads.records import as_record
from pipelines.core.files import write_frame, write_whole
from pipelines.core.home import Home
from pipelines.sources.audits.index import Audit, named, read_index
from pipelines.sources.audits.source import SOURCE
from pipelines.sources.report.source import SOURCE as REPORT

FIRST_YEAR = 2016
_INDEX = "{root}/dissemination/public-data/gsa/audit-year/{year}-ay-general.csv"
_REPORT = "{root}/dissemination/report/pdf/{report_id}"
_YEARS_SEARCHED = 4
_SECONDS_FRESH = 24 * 3600
_MOST_LISTED = 15


def download_audit(home: Home, name: str, state: str, year: int | None) -> tuple[Note, list[Note]]:
    """The report of audit year `year`, or else the newest; and the files that are new to the archive."""
    settings = home.settings()
    if not (roots := SOURCE.addresses(settings)):
        raise InputError(f"{home.settings_file}: sources.audits.urls is empty, which turns the Clearinghouse off")
    root = roots[0].rstrip("/")
    collector = Collector(home, Client(settings.download_pause_seconds))
    audit = _find(collector, root, name, state, year)
    progress.say(f"Found {_describe(audit)}.")
    url = _REPORT.format(root=root, report_id=quote(audit["report_id"], safe=""))
    label = re.sub(r"\W+", "-", f"{state} {audit['auditee_name']} {audit['report_id']}").strip("-")
    try:
        note = collector.take(url, f"{label}.pdf", [REPORT], is_settled=True)
    except Unusable as error:
        raise InputError(str(error)) from None
    end = re.search(r"\d{4}", audit["fy_end_date"] or "")
    row = {
        "report_id": audit["report_id"],
        "sponsor_name": audit["auditee_name"],
        "state": state,
        "auditee_ein": audit["auditee_ein"],
        "report_year": end and int(end[0]),
        "report_sha256": note.file_sha256,
        "download_url": url,
    }
    collector.keep(as_record(FEDERAL_AUDITS, [row]), f"{label}.json", SOURCE.name, root)
    return note, collector.added


def _find(collector: Collector, root: str, name: str, state: str, year: int | None) -> Audit:
    """A body with a like name may file months before the government does, so it never ends the search."""
    if by_id := re.fullmatch(r"(\d{4})-\d\d-[A-Za-z]+-\d+", name.strip()):
        year = year or int(by_id[1])
    this_year = dt.date.today().year
    years = [year] if year else list(range(this_year, FIRST_YEAR - 1, -1))
    searched: list[int] = []
    alike: list[Audit] = []
    places: list[Audit] = []
    failure = None
    for each in years:
        try:
            audits, match = named(_index(collector, root, each), name, state)
        except DownloadError as error:
            # A year that has not begun to be filed has no index, and file stores answer 403 for what they lack.
            if not (error.is_missing or (error.status == 403 and each == this_year)):
                raise
            failure = failure or error
            continue
        if match == "name" and len(audits) == 1:
            return audits[0]
        if match == "name":
            raise InputError(f"{len(audits)} audits fit {name}; give one's full name or its id:{_listed(audits)}")
        alike = alike or audits
        places += audits if match == "place" else []
        searched.append(each)
        if len(searched) == _YEARS_SEARCHED:
            break
    if failure and not searched:
        raise failure
    if len({audit["auditee_name"].casefold() for audit in places}) == 1:
        return places[0]
    span = f"{searched[-1]} to {searched[0]}" if len(searched) > 1 else searched[0]
    hint = f" Give one of these names or ids:{_listed(alike)}" if alike else ""
    raise InputError(
        f"the Clearinghouse has no audit of {name} in {STATES[state]} for {span}."
        + (hint or " Only a government that spends enough federal money files one; try --year for an older audit.")
    )


def _index(collector: Collector, root: str, year: int) -> pl.DataFrame:
    url = _INDEX.format(root=root, year=year)
    kept = collector.home.cache / "audits" / f"{fingerprint.of_texts([url])}.parquet"
    stamp = kept.with_suffix(".json")
    is_kept = kept.exists() and stamp.exists()
    if not is_kept or time.time() - stamp.stat().st_mtime > _SECONDS_FRESH:
        with tempfile.TemporaryDirectory() as folder:
            path, validators = Path(folder, "index"), json.loads(stamp.read_text()) if is_kept else None
            reply = collector.client.download(url, path, label=f"The index of {year}", validators=validators)
            if reply.is_modified:
                write_frame(kept, read_index(path, url))
        write_whole(stamp, json.dumps(reply.validators))
    return pl.read_parquet(kept)


def _describe(audit: Audit) -> str:
    return f"{audit['auditee_name']}, year to {audit['fy_end_date']} ({audit['report_id']})"


def _listed(audits: list[Audit]) -> str:
    lines = sorted(map(_describe, audits))
    more = [f"... and {len(lines) - _MOST_LISTED:,} more"] if len(lines) > _MOST_LISTED else []
    return "".join(f"\n  {line}" for line in [*lines[:_MOST_LISTED], *more])
