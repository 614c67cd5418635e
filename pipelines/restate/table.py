"""Restates a user's filings table on its own, outside the pipeline."""

from contextlib import suppress
from typing import NamedTuple

import polars as pl

from models.bases import Basis, Method
from models.errors import InputError
from models.tables.restatements import RESTATEMENTS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.reconcile.checks import check_filings
from pipelines.reconcile.witnesses import hear_witnesses
from pipelines.restate.market import Market
from pipelines.restate.restate import restate
from pipelines.sources.filings_table.reader import LAYOUT, read_filings
from pipelines.tables import explain_unknown, matches

# What the user's table calls the fields that checks know by the warehouse's names.
_HEADINGS = {
    "liability_usd": "total_liability",
    "assets_usd": "net_position",
    "liability_rate_down_usd": "net_liability_rate_down",
    "liability_rate_up_usd": "net_liability_rate_up",
    "benefit_payments_usd": "benefit_payments",
    "payroll_usd": "covered_payroll",
    "service_cost_usd": "service_cost",
    "contributions_usd": "contributions",
}
# A row that lost one of these is not restated, and the loss is the reason.
_ESSENTIAL = {
    "total_liability": "reported_liability_usd",
    "discount_rate": "reported_rate",
    "net_position": "assets_usd",
    "measurement_date": "measurement_date",
    "fiscal_year": "fiscal_year",
}
_RATES = ("discount_rate", "expected_return", "inflation_rate", "municipal_bond_rate")
_PLACE = ("row", "page")


class RestatedTable(NamedTuple):
    rows: pl.DataFrame
    """`plan_name`, `state`, `benefit`, the columns of `restatements`, `row`, and `reason` if it was not restated."""
    remarks: list[str]
    """Every value that was dropped, replaced or doubted, and every row that was not restated, in the file's order."""


def restate_table(
    document: Document,
    basis_name: str,
    basis: Basis,
    method: Method = "cashflow",
    *,
    market: Market | None = None,
    opeb_discount_rate: float | None = None,
) -> RestatedTable:
    """One row out per row in. Durations are carried between the rows of one plan, from this table alone."""
    if not matches(document, LAYOUT):
        raise InputError(explain_unknown(document, LAYOUT))
    findings = Findings()
    filings = check_filings(read_filings(document, findings), findings).with_columns(
        plan_id=pl.col("source_key").str.to_lowercase().str.replace_all(r"\W+", "-").str.strip_chars("-"),
        source=pl.lit("filings_table"),
    )
    # With nothing to say that two such rows are one plan, neither may borrow from the other.
    filings = filings.with_columns(pl.col("plan_id").fill_null(pl.format("row-{}", "row")))
    filings = hear_witnesses(filings, findings).filings.with_columns(
        in_totals=~pl.col("is_doubted") & ~pl.col("is_copy")
    )
    restated = restate(
        filings, market, {basis_name: basis}, [method], opeb_discount_rate=opeb_discount_rate, findings=findings
    )
    rows = filings.select("plan_name", "state", "benefit", *_PLACE).hstack(restated)

    found = findings.frame().drop_nulls("detail")
    said = [_sentence(*finding) for finding in found.select("field", "value", "detail").iter_rows()]
    found = found.with_columns(pl.col("field").replace(_HEADINGS), said=pl.Series(said, dtype=pl.String))
    is_lost = pl.any_horizontal(pl.col("field").eq(name) & pl.col(out).is_null() for name, out in _ESSENTIAL.items())
    causes = (
        found.select(*_PLACE, "field", "said")
        .join(rows.drop_nulls("reason"), on=_PLACE, nulls_equal=True, maintain_order="left")
        .filter(is_lost)
    )
    joined = causes.group_by("position").agg(cause=pl.col("said").str.join("; "))
    rows = rows.join(joined, on="position", how="left", maintain_order="left")
    rows = rows.with_columns(reason=pl.coalesce("cause", "reason"))

    others = found.join(causes, on=[*_PLACE, "said"], how="anti", nulls_equal=True, maintain_order="left")
    remarks = pl.concat(
        [
            others.select(*_PLACE, text=pl.format("{} ({})", "said", "action")),
            rows.drop_nulls("reason").select(*_PLACE, text=pl.format("{} (not restated)", "reason")),
        ]
    ).sort("page", "row", maintain_order=True)
    place = pl.concat_str(
        pl.lit(document.name),
        pl.format("page {}", "page"),
        pl.format("row {}", "row"),
        separator=", ",
        ignore_nulls=True,
    )
    return RestatedTable(
        rows.select("plan_name", "state", "benefit", *RESTATEMENTS.columns, "row", "reason"),
        remarks.select(pl.format("{}: {}", place, "text")).to_series().to_list(),
    )


def _sentence(field: str | None, value: str | None, detail: str) -> str:
    """Such as "discount_rate: 700% is outside the range 0% to 15%"."""
    if value and detail.startswith(("is ", "cannot ")):
        if field in _RATES:
            with suppress(ValueError):
                value = f"{100 * float(value):g}%"
        detail = f"{value} {detail}"
    elif value and not field:
        detail = f"{value}: {detail}"
    text = f"{_HEADINGS.get(field, field)}: {detail}" if field else detail
    return "".join(letter if letter.isprintable() else " " for letter in text).removesuffix(".")
