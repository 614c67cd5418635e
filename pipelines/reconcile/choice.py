"""Chooses the filing that each plan-year is restated from."""

import polars as pl

from pipelines.core.findings import Findings

SOURCE_ORDER = ("ppd", "report", "filings_table", "texas_prb", "missouri_jcper", "florida", "michigan", "published")

_PLAN_YEAR = ("plan_id", "fiscal_year")
_LIABILITY, _ASSETS, _RATE = pl.col("liability_usd"), pl.col("assets_usd"), pl.col("discount_rate")
_SAME_DOLLARS = 0.02
_SPIKE = 0.25
# These describe the plan rather than the measurement, so any source may supply them.
_SIDE_FACTS = (
    "smoothed_assets_usd",
    "expected_return",
    "inflation_rate",
    "municipal_bond_rate",
    "benefit_payments_usd",
    "contributions_usd",
    "payroll_usd",
    "service_cost_usd",
)

IS_USABLE = (_LIABILITY + _ASSETS + _RATE).is_not_null()


def choose(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`rows` with one to a plan, year and source, best first, and `is_chosen`.

    The best is the most complete one, and among those the first in SOURCE_ORDER. But a filing with sensitivities
    takes its place if it measures the same dollars.
    """
    ranked = rows.with_columns(
        _order=pl.col("source").replace_strict({s: i for i, s in enumerate(SOURCE_ORDER)}, default=len(SOURCE_ORDER)),
        _has_triple=pl.col("liability_rate_down_usd").is_not_null() & IS_USABLE,
    ).sort(
        *_PLAN_YEAR,
        ~IS_USABLE,
        _LIABILITY.is_null(),
        "rate_assumed",
        "_order",
        ~pl.col("_has_triple"),
        "source",
        "source_key",
    )
    again = ~pl.struct(*_PLAN_YEAR, "source").is_first_distinct()
    detail = "the source has this plan and year under another name too"
    repeated = ranked.filter(again & _LIABILITY.is_not_null())
    findings.flag(repeated, "liability_usd", rule="duplicate_row", action="row ignored", detail=detail)
    ranked = ranked.with_columns(_first_known(name, *_PLAN_YEAR, "source") for name in _SIDE_FACTS).filter(~again)

    def close(column: pl.Expr) -> pl.Expr:
        return (column / column.first().over(_PLAN_YEAR) - 1).abs() <= _SAME_DOLLARS

    # A funding liability differs from the GASB one by its rate, so there the assets show that it is the same plan.
    leader_is_funding = pl.col("liability_measure").first().over(_PLAN_YEAR).eq_missing("funding")
    same = (close(_LIABILITY) | (leader_is_funding & close(_ASSETS))).fill_null(False)
    has_second = pl.col("second_rate").is_not_null() & IS_USABLE
    ranked = ranked.with_columns(_same=same).sort(
        *_PLAN_YEAR, ~(pl.col("_same") & pl.col("_has_triple")), ~(pl.col("_same") & has_second), maintain_order=True
    )
    ranked = ranked.with_columns(is_chosen=pl.struct(_PLAN_YEAR).is_first_distinct())
    _log_conflicts(ranked, findings)
    return ranked


def plan_years_of(filings: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """The chosen filings, with side facts filled in from the others."""
    rows = filings.with_columns(_first_known(name, *_PLAN_YEAR) for name in _SIDE_FACTS).filter("is_chosen")
    _log_spikes(rows, findings)
    return rows


def _first_known(name: str, *group: str) -> pl.Expr:
    return pl.col(name).fill_null(pl.col(name).first(ignore_nulls=True).over(group))


def _log_conflicts(ranked: pl.DataFrame, findings: Findings) -> None:
    chosen = {name: pl.col(name).first().over(_PLAN_YEAR) for name in ("source", "liability_usd", "discount_rate")}
    others = ranked.with_columns(**{f"_{name}": value for name, value in chosen.items()}).filter(~pl.col("is_chosen"))
    gap = (_LIABILITY / pl.col("_liability_usd") - 1).abs()
    other_rate = (_RATE - pl.col("_discount_rate")).abs() > 0.00005
    findings.flag(
        others.filter((gap <= 0.001) & other_rate),
        "discount_rate",
        rule="rate_conflict",
        action="other source used",
        detail=pl.format("{} gives the same liability at {}", "_source", "_discount_rate"),
    )
    findings.flag(
        others.filter(gap > _SAME_DOLLARS),
        "liability_usd",
        rule="sources_disagree",
        action="other source used",
        detail=pl.format("{} gives {}", "_source", "_liability_usd"),
    )


def _log_spikes(rows: pl.DataFrame, findings: Findings) -> None:
    """A liability moves slowly unless its rate does, so one year far from both its neighbours is suspect."""
    known = rows.filter(IS_USABLE)
    steps = [(_LIABILITY / _LIABILITY.shift(n)).log().over("plan_id") for n in (1, -1)]
    steady_rate = [(_RATE - _RATE.shift(n)).abs().over("plan_id") <= 0.005 for n in (1, -1)]
    spike = (steps[0] * steps[1] > 0) & (pl.min_horizontal(step.abs() for step in steps) > _SPIKE)
    detail = "is far from the years before and after, at much the same rate"
    suspect = known.filter(spike & pl.all_horizontal(steady_rate))
    findings.flag(suspect, "liability_usd", rule="liability_spike", action="kept", detail=detail)
