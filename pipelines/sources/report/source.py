from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from models.errors import InputError
from models.tables.reports import REPORT_DISCLOSURES, REPORT_TIES
from pipelines.core import progress
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.core.source import Reading, Source
from pipelines.reports.batch import extract_all
from pipelines.reports.disclosure import Extraction, Remark
from pipelines.sources.report.filings import filings
from pipelines.sources.report.valuations import TABLES, second_point, valuation_frames


def _read_batch(documents: Sequence[Document], home: Home) -> Iterator[tuple[Document, Reading | InputError]]:
    for document, result in extract_all(documents, home.cache, home.settings().dask_scheduler):
        outcome = _outcome(document, result)
        if isinstance(outcome, InputError) and document.path.is_relative_to(home.archive):
            # Once read and now not, on a slower machine or one without OCR: that must not stop the other reports.
            outcome = _reading(document, Extraction([], [Remark("report_not_read", str(outcome))]))
        yield document, outcome


def _read(document: Document) -> Reading:
    ((_, result),) = extract_all([document])
    if isinstance(outcome := _outcome(document, result), InputError):
        raise outcome
    return outcome


def _outcome(document: Document, result: Extraction | InputError) -> Reading | InputError:
    if isinstance(result, InputError):
        return result
    if not result.disclosures:
        causes = "; ".join(remark.text for remark in result.remarks)
        return InputError(f"{document.name}: {causes}, nor any other table that pensionmark knows")
    return _reading(document, result)


def _reading(document: Document, extraction: Extraction) -> Reading:
    findings = Findings()
    for remark in extraction.remarks:
        findings.add(rule=remark.rule, action="not read", detail=remark.text, page=remark.page)
        if remark.rule != "no_table":
            progress.say(f"{document.name}: {remark.text.removeprefix(document.name + ': ')}")
    for row in extraction.disclosures:
        if row.reason:
            place = {"page": row.page, "field": "current_usd", "fiscal_year": row.fiscal_year}
            detail = f"{row.plan_name}: {row.reason}"
            findings.add(rule="needs_review", action="not restated", detail=detail, value=row.current_usd, **place)
    rows = (
        {**row.record(), **second_point(row), "disclosure": number}
        for number, row in enumerate(extraction.disclosures, 1)
    )
    frames = {REPORT_DISCLOSURES: REPORT_DISCLOSURES.frame(rows), REPORT_TIES: REPORT_TIES.frame(_ties(extraction))}
    frames |= valuation_frames(extraction.disclosures, frames[REPORT_DISCLOSURES], findings)
    return Reading(frames, findings)


def _ties(extraction: Extraction) -> list[dict[str, Any]]:
    rows = extraction.disclosures
    year = max((row.report_year for row in rows if row.report_year), default=None)
    return [
        {"state": row.state, "sponsor_name": row.sponsor_name, "report_year": year, **asdict(extraction.tie)}
        for row in rows[:1]
    ]


SOURCE = Source(
    name="report",
    description="Financial reports and actuarial valuations in PDF: their pension and OPEB liabilities.",
    credit="The governments and plans that filed them",
    tables=(REPORT_DISCLOSURES, REPORT_TIES, *TABLES),
    recognise=lambda document: document.is_pdf,
    read=_read,
    read_batch=_read_batch,
    filings=filings,
    is_fallback=True,
)
