"""A report's valuations and assumed COLAs, as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from models.table import Table
from models.tables.benefit_rules import COLA_TERMS
from models.tables.valuations import REPORT_COLAS, REPORT_VALUATIONS, VALUATION_FIGURES
from pipelines.core.findings import Findings
from pipelines.reports.disclosure import Cola, Disclosure
from pipelines.sources.benefit_rules.wording import Terms, read_terms
from pipelines.sources.report.filings import with_source_key

TABLES = (REPORT_VALUATIONS, VALUATION_FIGURES, REPORT_COLAS)
# The richest promises are of 3% fixed, when prices are expected to rise by about 2%.
_MOST_OVER_INFLATION, _HIGHEST_COLA = 0.015, 0.04


def valuation_frames(
    rows: Sequence[Disclosure], disclosed: pl.DataFrame, findings: Findings
) -> dict[Table, pl.DataFrame]:
    """`disclosed` is `rows` as `report_disclosures`. What is in doubt is added to `findings`."""
    keys = with_source_key(disclosed)["source_key"]
    valuations, figures, colas = [], [], []
    for number, (row, key) in enumerate(zip(rows, keys, strict=True), 1):
        record = {**row.record(), "disclosure": number, "source_key": key}
        valuations += [record] * row.is_valuation
        figures += [record | figure for figure in _figures(row)]
        colas += [record | _cola(row.cola, row.inflation_rate)] if row.cola else []
    doubted = [
        (one, one["figure"], one["figure_value"]) for one in figures if one["figure"] not in Disclosure.ESSENTIAL
    ]
    for record, field, value in (*doubted, *((one, "cola_rate", one["cola_terms"]) for one in colas)):
        if record["reason"]:
            place = {"page": record["page"], "field": field, "fiscal_year": record["fiscal_year"]}
            detail = f"{record['plan_name']}: {record['reason']}"
            findings.add(rule="needs_review", action="value ignored", detail=detail, value=value, **place)
    return {table: table.frame(found) for table, found in zip(TABLES, (valuations, figures, colas), strict=True)}


def second_point(row: Disclosure) -> dict[str, float | None]:
    """An LDROM on another cost method is another liability, and says nothing of this one's duration."""
    return {"second_rate": row.ldrom_rate, "liability_second_rate_usd": row.ldrom_usd} if row.ldrom_same_method else {}


def _figures(row: Disclosure) -> Iterator[dict[str, Any]]:
    for figure in row.figures:
        yield {
            "figure": figure.name,
            "figure_value": float(figure.value),
            "page": figure.page,
            "printed_unit_usd": figure.unit,
            "witness": figure.witness,
            **_verdict(figure.reason),
        }


def _cola(cola: Cola, inflation: float | None) -> dict[str, Any]:
    terms = read_terms(cola.words)
    found = dict(zip(COLA_TERMS, terms, strict=True))
    return found | {"cola_terms": cola.words, "page": cola.page} | _verdict(cola.reason or _doubt(terms, inflation))


def _doubt(terms: Terms, inflation: float | None) -> str | None:
    if terms.kind is None or (terms.rate is None and terms.kind in ("fixed", "simple")):
        return "the words about the COLA give no yearly rate"
    if (terms.rate or 0) > (_HIGHEST_COLA if inflation is None else inflation + _MOST_OVER_INFLATION):
        return "the COLA would far outrun inflation"
    return None


def _verdict(reason: str | None) -> dict[str, str | None]:
    return {"status": "review" if reason else "ok", "reason": reason}
