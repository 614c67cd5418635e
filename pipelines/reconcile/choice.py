"""Chooses the filing that each plan-year is restated from."""

import polars as pl

from pipelines.core.findings import Findings

SOURCE_ORDER = ("ppd", "report", "filings_table", "texas_prb", "missouri_jcper", "florida", "michigan", "published")

_LIABILITY, _ASSETS, _RATE = pl.col("liability_usd"), pl.col("assets_usd"), pl.col("discount_rate")
_SAME_DOLLARS = 0.02
_SAME_ASSETS = 0.1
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

SOURCE_RANK = pl.col("source").replace_strict({s: i for i, s in enumerate(SOURCE_ORDER)}, default=len(SOURCE_ORDER))
IS_USABLE = (_LIABILITY + _ASSETS + _RATE).is_not_null()


def choose(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`rows`, as the witnesses left them, with one to a plan, year and source, best first, and `is_chosen`.

    The best is the most complete one that its witnesses bear out, and among those the first in SOURCE_ORDER. But a
    filing with sensitivities takes its place if it measures the same dollars.
    """
    drawbacks = (~IS_USABLE, _LIABILITY.is_null(), pl.col("is_doubted"), pl.col("rate_assumed"), pl.col("is_outvoted"))
    ranked = (
        rows.with_columns(
            _is_sound=~pl.any_horizontal(drawbacks), _has_triple=pl.col("liability_rate_down_usd").is_not_null()
        )
        .sort("_plan_year", *drawbacks, SOURCE_RANK, ~pl.col("_has_triple"), "source", "source_key")
        .with_columns(_is_again=~pl.struct("_plan_year", "source").is_first_distinct())
    )
    again = pl.col("_is_again")
    detail = "the source has this plan and year under another name too"
    repeated = ranked.filter(again & _LIABILITY.is_not_null())
    findings.flag(repeated, "liability_usd", rule="duplicate_row", action="row ignored", detail=detail)
    if ranked["_is_again"].any():
        ranked = ranked.with_columns(_first_known(name, "_plan_year", "source") for name in _SIDE_FACTS).filter(~again)

    def close(column: pl.Expr) -> pl.Expr:
        return (column / column.first().over("_plan_year") - 1).abs() <= _SAME_DOLLARS

    # A funding liability differs from the GASB one by its rate, so there the assets show that it is the same plan.
    leader_is_funding = pl.col("liability_measure").first().over("_plan_year").eq_missing("funding")
    same = (close(_LIABILITY) | (leader_is_funding & close(_ASSETS))).fill_null(False) & pl.col("_is_sound")
    has_second = pl.col("second_rate").is_not_null()
    ranked = ranked.with_columns(_same=same).sort(
        "_plan_year", ~(pl.col("_same") & pl.col("_has_triple")), ~(pl.col("_same") & has_second), maintain_order=True
    )
    ranked = ranked.with_columns(is_chosen=pl.col("_plan_year").is_first_distinct())
    _log_disagreements(ranked, findings)
    return ranked


def plan_years_of(filings: pl.DataFrame) -> pl.DataFrame:
    """The chosen filings, with side facts filled in from the others."""
    return filings.with_columns(_first_known(name, "_plan_year") for name in _SIDE_FACTS).filter("is_chosen")


def _first_known(name: str, *group: str) -> pl.Expr:
    return pl.col(name).fill_null(pl.col(name).first(ignore_nulls=True).over(group))


def _log_disagreements(ranked: pl.DataFrame, findings: Findings) -> None:
    chosen = ("source", "liability_usd", "assets_usd", "assets_measure", "measurement_date")
    first = pl.col("is_chosen").arg_true().gather(pl.col("is_chosen").cum_sum() - 1)
    others = ranked.with_columns(pl.col(chosen).gather(first).name.prefix("_")).filter(~pl.col("is_chosen"))
    is_comparable = pl.all_horizontal(
        pl.col(name) == pl.col(f"_{name}") for name in ("assets_measure", "measurement_date")
    )
    for field, gap, where in (
        ("liability_usd", _SAME_DOLLARS, pl.lit(True)),
        ("assets_usd", _SAME_ASSETS, is_comparable),
    ):
        findings.flag(
            others.filter(where, (pl.col(field) / pl.col(f"_{field}") - 1).abs().fill_nan(0) > gap),
            field,
            rule="sources_disagree",
            action="other source used",
            detail=pl.format("{} gives {}", "_source", f"_{field}"),
        )
