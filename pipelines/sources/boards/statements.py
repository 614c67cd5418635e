"""Sorts a board's columns into statements, so that no liability meets another measurement's rate or assets."""

import re

import polars as pl

from models.errors import InputError
from models.states import STATES
from models.table import Table
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.sources.boards.owners import Board, claim
from pipelines.sources.boards.rows import dated_by_titles, named_rows
from pipelines.sources.filings_table.triples import total_at
from pipelines.sources.fiscal_years import year_of
from pipelines.sources.plan_rows import placed
from pipelines.tables import Layout, TextTable, find_tables

_LIABILITY, _NET = pl.col("liability_usd"), pl.col("net_liability_usd")
_MARKET, _SMOOTHED = pl.col("market_assets_usd"), pl.col("smoothed_assets_usd")
_LIABILITY_COLUMNS = ("funding_liability_usd", "funding_unfunded_usd", "gasb_liability_usd", "net_liability_usd")
_SOUNDS_NEEDED = re.compile(r"liab|unfunded|\bU?AA?L\b|\b[TN][PO]L\b|discount|assum|interest", re.IGNORECASE)
_FUNDING_ONLY = ("smoothed_assets_usd", "amortization_years", "amortization_remark", "amortization_is_infinite")
# Amounts are printed to the nearest $100,000 at worst, and ratios to a tenth of a percent.
_ROUNDING_SHARE = 0.001


def has_statements(document: Document, board: Board, layout: Layout) -> bool:
    return any(claim(table, board) for table in find_tables(document, layout))


def read_statements(document: Document, board: Board, layout: Layout, into: Table, findings: Findings) -> pl.DataFrame:
    frames, problems = [into.frame()], []
    tables = find_tables(document, layout, findings)
    for table in tables:
        known = claim(table, board)
        if table.rows and not known:
            detail = f"Nothing shows that this table is of {STATES[board.state]} plans; a mapping can say so."
            first = table.rows[0]
            findings.add(rule="other_table", action="table skipped", detail=detail, row=first.number, page=first.page)
        if not (known and table.rows):
            continue
        found = Findings()
        if known == "inferred":
            detail = "The file names no state or board. Its headings or plan names are like those of this state's."
            found.add(rule="state_inferred", action="state inferred", detail=detail, field="state", value=board.state)
        try:
            rows = dated_by_titles(named_rows(table, layout, found, document.name), table, found, document.name)
        except InputError as error:
            # A report has side tables that we can do without. One of liabilities is never among them.
            if not table.header.positions.keys().isdisjoint(_LIABILITY_COLUMNS):
                raise
            problems.append(error)
            continue
        frames.append(into.conform(_statements(rows, table, found)))
        findings.extend(placed(found, frames[-1]))
    statements = pl.concat(frames)
    if problems and statements.is_empty():
        raise problems[0]
    for problem in problems:
        findings.add(rule="unreadable_table", action="table skipped", detail=str(problem))
    return _without_side_lists(statements, findings)


def _statements(rows: pl.DataFrame, table: TextTable, findings: Findings) -> pl.DataFrame:
    def has(*columns: str) -> bool:
        return not table.header.positions.keys().isdisjoint(columns)

    remark = pl.col("amortization_years_remark")
    longest = remark.str.extract_all(r"[0-9]+").list.eval(pl.element().cast(pl.Float64)).list.max()
    is_infinite = remark.str.contains("inf|never|∞").fill_null(False)
    rows = rows.with_columns(
        pl.col("benefit_payments_usd").abs(),
        pl.col("amortization_years").fill_null(longest),
        plan_class=pl.coalesce("plan_class", "section"),
        amortization_remark=pl.when(~remark.str.starts_with("y")).then(remark),
    ).with_columns(
        amortization_is_infinite=pl.when(is_infinite | pl.col("amortization_years").is_not_null()).then(is_infinite)
    )
    is_gasb = has("gasb_liability_usd", "net_liability_usd")
    is_valuation = has("funding_liability_usd", "funding_unfunded_usd", "smoothed_assets_usd", "amortization_years")
    if not (has(*_LIABILITY_COLUMNS) and has("discount_rate", "expected_return")):
        _report_unread(table, findings)
    parts = []
    if is_gasb:
        parts.append(_gasb(rows, findings, beside_valuation=is_valuation))
    if is_valuation:
        parts.append(_valuation(rows, findings, beside_gasb=is_gasb))
    if not parts and has("market_assets_usd", "net_position_usd", "some_assets"):
        assets = pl.coalesce(_MARKET, "net_position_usd", "some_assets")
        parts.append(_dated(rows, "financial", findings).with_columns(market_assets_usd=assets))
    if not parts:
        rate = pl.coalesce("expected_return", "discount_rate")
        parts.append(_dated(rows, "assumptions", findings).with_columns(expected_return=rate, discount_rate=rate))
    return pl.concat(parts, how="diagonal_relaxed")


def _report_unread(table: TextTable, findings: Findings) -> None:
    """In a table that lacks a liability or a rate, an unknown heading may be just that."""
    for place, heading in enumerate(table.headings):
        if place not in table.places and _SOUNDS_NEEDED.search(heading):
            detail = (
                "The heading is not one that we know. If it is a liability or a discount rate, a mapping can say so."
            )
            findings.add(
                rule="unknown_heading", action="column not read", detail=detail, value=heading, page=table.rows[0].page
            )


def _dated(rows: pl.DataFrame, statement: str, findings: Findings) -> pl.DataFrame:
    dates = ["valuation_date", "fiscal_year_end"]
    date = pl.coalesce(dates if statement in ("valuation", "assumptions") else dates[::-1])
    rows = rows.with_columns(statement=pl.lit(statement), measurement_date=date)
    year = year_of(pl.col("measurement_date"))
    findings.flag(
        rows.filter(year != pl.col("fiscal_year")),
        "fiscal_year",
        rule="year_differs_from_date",
        action="year of the measurement used",
        detail=pl.format("the measurement belongs to {}", year),
    )
    return rows.with_columns(fiscal_year=pl.coalesce(year, "fiscal_year"))


def _valuation(rows: pl.DataFrame, findings: Findings, *, beside_gasb: bool) -> pl.DataFrame:
    """Liability = actuarial assets + unfunded liability, whichever two are printed."""
    printed, unfunded = pl.col("funding_liability_usd"), pl.col("funding_unfunded_usd")
    rows = _dated(rows, "valuation", findings)
    # Beside GASB columns, "Discount Rate" and plain "Assets" are theirs, and so is a market value of another day.
    rate = pl.col("expected_return") if beside_gasb else pl.coalesce("discount_rate", "expected_return")
    assets = _SMOOTHED if beside_gasb else pl.coalesce(_SMOOTHED, "some_assets")
    is_same_day = (pl.col("valuation_date") - pl.col("fiscal_year_end")).dt.total_days().abs().fill_null(0) <= 1
    rows = rows.with_columns(
        liability_usd=pl.coalesce(printed, assets + unfunded),
        smoothed_assets_usd=pl.coalesce(
            assets, pl.when((printed - unfunded).ne_missing(_MARKET)).then(printed - unfunded)
        ),
        market_assets_usd=pl.when(is_same_day | (not beside_gasb)).then(pl.coalesce(_MARKET, "net_position_usd")),
        net_liability_usd=unfunded,
        discount_rate=rate,
        expected_return=pl.coalesce("expected_return", rate),
    )
    _check_identity(rows, [_SMOOTHED, _MARKET], "kept", findings)
    if not beside_gasb:
        _check_ratio(rows, [_SMOOTHED, _MARKET], findings)
    return (
        rows.filter(_LIABILITY.is_not_null() | pl.col("amortization_is_infinite").is_not_null())
        if beside_gasb
        else rows
    )


def _gasb(rows: pl.DataFrame, findings: Findings, *, beside_valuation: bool) -> pl.DataFrame:
    total, assets = pl.col("gasb_liability_usd"), pl.coalesce("net_position_usd", _MARKET, "some_assets")
    rows = _dated(rows, "gasb", findings).with_columns(
        *(pl.lit(None).alias(name) for name in _FUNDING_ONLY),
        liability_usd=pl.coalesce(total, assets + _NET),
        market_assets_usd=pl.coalesce(assets, total - _NET),
    )
    if beside_valuation:
        rows = rows.drop_nulls("liability_usd").with_columns(printed_funded_ratio=None)
    _check_identity(rows, [_MARKET], "sensitivities kept", findings)
    _check_ratio(rows, [_MARKET], findings)
    net = pl.coalesce(_NET, _LIABILITY - _MARKET)
    return rows.with_columns(
        total_at(way, "net_rate", _LIABILITY, net).alias(f"liability_rate_{way}_usd") for way in ("down", "up")
    )


def _rounding() -> pl.Expr:
    """What rounding to the table's printed digits can do to a sum of two amounts."""
    amounts = pl.concat_list(_LIABILITY, _NET).explode().drop_nulls()
    return pl.max_horizontal(
        pl.when((amounts % unit == 0).all()).then(unit) for unit in (1, 10**3, 10**4, 10**5, 10**6)
    )


def _check_identity(rows: pl.DataFrame, assets: list[pl.Expr], action: str, findings: Findings) -> None:
    gap = pl.min_horizontal((_LIABILITY - measure - _NET).abs() for measure in assets)
    findings.flag(
        rows.filter(gap > pl.max_horizontal(_ROUNDING_SHARE * _LIABILITY, 1.5 * _rounding())),
        "net_liability_usd",
        rule="net_liability_mismatch",
        action=action,
        detail=pl.format("liability - assets = {}", _LIABILITY - pl.coalesce(assets)),
    )


def _check_ratio(rows: pl.DataFrame, assets: list[pl.Expr], findings: Findings) -> None:
    printed = pl.col("printed_funded_ratio")
    gap = pl.min_horizontal((measure / _LIABILITY - printed).abs() for measure in assets)
    in_whole_percents = ((printed * 100).round(6) % 1 == 0).all()
    allowed = pl.when(in_whole_percents).then(0.0051).otherwise(_ROUNDING_SHARE) + _rounding() / _LIABILITY
    findings.flag(
        rows.filter(gap > allowed, _LIABILITY > 0),
        "printed_funded_ratio",
        rule="funded_ratio_mismatch",
        action="amounts used",
        detail=pl.format("the row's own amounts give {}", (pl.coalesce(assets) / _LIABILITY).round(4)),
    )


def _without_side_lists(statements: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A report of valuations also lists the assets of savings plans and volunteer funds, which owe nothing definite."""
    if statements["page"].count() == 0 or statements["liability_usd"].count() == 0:
        return statements
    is_aside = (pl.col("statement") == "financial").all().over("source_key")
    for (page,), rows in statements.filter(is_aside).group_by("page", maintain_order=True):
        detail = f"The report has no valuation for {rows.height} of the page's plans, such as {rows['plan_name'][0]}."
        findings.add(rule="no_valuation", action="rows ignored", detail=detail, page=page)
    return statements.filter(~is_aside)
