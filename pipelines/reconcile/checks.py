"""What must be true of a filing, whatever its source."""

import polars as pl

from models.tables.filings import SOURCE_FILINGS
from pipelines.core.findings import Findings
from pipelines.core.limits import blank_out_of_range
from pipelines.sources.fiscal_years import infer_dates

_LIABILITY, _ASSETS = pl.col("liability_usd"), pl.col("assets_usd")
_DOWN, _UP = pl.col("liability_rate_down_usd"), pl.col("liability_rate_up_usd")

_CLOSEST_SECOND_RATE = 0.00249


def check_filings(rows: pl.DataFrame, findings: Findings, plan: str = "source_key") -> pl.DataFrame:
    """`rows`, all of them and in order, with unsound values null and missing dates inferred within each `plan`."""
    rows = findings.blank(rows, "liability_usd", _LIABILITY == 0, rule="zero_placeholder", detail="is zero")
    rows = findings.blank(
        rows, "discount_rate", pl.col("discount_rate") == 0, rule="zero_placeholder", detail="is zero"
    )
    rows = _check_triple(rows, findings)
    rows = blank_out_of_range(rows, SOURCE_FILINGS, findings)
    rows = _check_second_rate(rows, findings)
    whole = (_DOWN + _LIABILITY + _UP).is_not_null()
    rows = rows.with_columns(
        pl.when(whole).then(_DOWN),
        pl.when(whole).then(_UP),
        pl.col("rate_assumed").fill_null(False),
        assets_measure=pl.when(_ASSETS.is_not_null()).then(pl.col("assets_measure").fill_null("market")),
    )
    return infer_dates(rows, plan, findings)


def _check_second_rate(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    second, rate = pl.col("liability_second_rate_usd"), pl.col("second_rate")
    apart = rate - pl.col("discount_rate")
    faults = (
        (rate.is_null(), "the rate that it belongs to is missing"),
        (apart.abs() < _CLOSEST_SECOND_RATE, "its rate is too near the plan's own to show a duration"),
        ((second == 0) | ((second - _LIABILITY) * apart >= 0), "a liability must fall as the rate rises"),
    )
    detail = pl.coalesce(pl.when(fault).then(pl.lit(words)) for fault, words in faults)
    rows = findings.blank(
        rows, "liability_second_rate_usd", detail.is_not_null(), rule="unsound_second_rate", detail=detail
    )
    whole = (second + _LIABILITY + apart).is_not_null()
    return rows.with_columns(pl.when(whole).then(second), pl.when(whole).then(rate))


def _check_triple(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    falls = (_DOWN > _LIABILITY) & (_LIABILITY > _UP)
    findings.flag(
        rows.filter(~falls & (_DOWN + _UP).is_not_null()),
        "liability_rate_down_usd",
        rule="triple_rises_with_rate",
        action="sensitivities ignored",
        detail=pl.format("a liability must fall as the rate rises, but runs {}, {}, {}", _DOWN, _LIABILITY, _UP),
    )
    for given, lacking in (("down", _UP), ("up", _DOWN)):
        field = f"liability_rate_{given}_usd"
        findings.flag(
            rows.filter(pl.col(field).is_not_null() & lacking.is_null()),
            field,
            rule="incomplete_triple",
            action="sensitivities ignored",
            detail="the liability at the other rate is missing",
        )
    return rows.with_columns(pl.when(falls).then(_DOWN), pl.when(falls).then(_UP))
