"""A filing's amounts against its state's economy, the plan's other filings, and one another."""

from math import log

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.witnesses.economy import economy_of
from pipelines.reconcile.witnesses.paths import TYPICAL_DURATION, TYPICAL_GROWTH, in_words

_LIABILITY, _ASSETS, _YEAR = pl.col("liability_usd"), pl.col("assets_usd"), pl.col("fiscal_year")
_PAYROLL, _BENEFITS = pl.col("payroll_usd"), pl.col("benefit_payments_usd")
_IS_PENSION, _IS_OPEN = pl.col("benefit").ne_missing("opeb"), ~pl.col("is_confirmed")
_ESSENTIAL = ("liability_usd", "assets_usd")
_SIDE_AMOUNTS = ("smoothed_assets_usd", "payroll_usd", "benefit_payments_usd")
_WITH_THE_LIABILITY = ("liability_rate_down_usd", "liability_rate_up_usd", "second_rate", "liability_second_rate_usd")

# Three times the largest plan. A row with no state may be a sum of plans, which can be restated but not added again.
_LARGEST_PLAN = 2 * 10**12
# Of their state's GDP, the largest plan owes two fifths, and the largest city's plan a twentieth.
_LARGEST_SHARE, _LARGEST_LOCAL_SHARE = 0.6, 0.12
# Factors between a figure and the plan's other years. A merger can triple a plan, but a lost digit is ten. Retiree
# health, a young plan, and payroll in a closed one can move that far too, and are held only to a slip of the unit.
_APART, _LOST_DIGIT, _WRONG_UNIT = 3, 6, 100
_FASTEST_GROWTH, _TYPICAL_RATE = 0.15, 0.07
_SERIES = ("_plan", "field")
# Where assets, payroll and benefits lie, as shares of the liability.
_USUAL_SHARES = 0.002, 10
# As shares of the liability: what a fund can pay out or be given in a year, and a balance too small to count.
_YEARS_FLOW, _EMPTY = 0.12, 0.02
# Small closed plans do reach three times their liability. Fifty times is thousands set against dollars.
_DOUBTFUL_FUNDED_RATIO, _IMPOSSIBLE_FUNDED_RATIO = 3, 50
# Liability over payroll is huge in a closed plan, and over benefits in a young one, but no plan is both.
_MOST_YEARS_OF_BOTH, _MOST_YEARS_OF_ONE, _LEAST_SHARE_OF_PAYROLL = 150, 2000, 0.02


def check_sizes(rows: pl.DataFrame, state_gdp: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    rows = _against_economy(rows, state_gdp, findings)
    rows = _against_other_years(rows, findings)
    rows = _zero_assets(rows, findings)
    rows = _against_assets(rows, findings)
    rows = _against_payroll_and_benefits(rows, findings)
    return rows.with_columns(
        pl.when(_LIABILITY.is_not_null()).then(pl.col(_WITH_THE_LIABILITY)),
        pl.when(_ASSETS.is_not_null()).then("assets_measure"),
    )


def _doubt(
    rows: pl.DataFrame, findings: Findings, field: str, where: pl.Expr, rule: str, detail: pl.Expr
) -> pl.DataFrame:
    where = (where & _IS_OPEN).fill_null(False)
    findings.flag(rows.filter(where), field, rule=rule, action="left out of totals", detail=detail)
    return rows.with_columns(pl.col("is_doubted") | where)


def _against_economy(rows: pl.DataFrame, state_gdp: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    economy, rule = pl.col("_economy"), "exceeds_economy"
    rows = rows.with_columns(_economy=economy_of(rows, state_gdp))
    rows = rows.with_columns(
        _wrong_unit=((economy < _LIABILITY) & (economy / 10 < _ASSETS) & _IS_OPEN).fill_null(False)
    )
    detail = pl.format("is more than the whole economy of {} makes in a year; check the unit", "state")
    for field in _ESSENTIAL:
        where = pl.col("_wrong_unit") | ((pl.col(field) > economy) & _IS_OPEN)
        rows = findings.blank(rows, field, where, rule=rule, detail=detail)
    for field in (*_SIDE_AMOUNTS, "contributions_usd", "service_cost_usd") if rows["_wrong_unit"].any() else ():
        why = "is in a row whose liability and assets are in the wrong unit"
        rows = findings.blank(rows, field, pl.col("_wrong_unit"), rule=rule, detail=why)
    share = pl.when(sponsor_level="local").then(_LARGEST_LOCAL_SHARE).otherwise(_LARGEST_SHARE)
    too_large = share * economy < _LIABILITY
    detail = pl.format("is more than such a plan owes in an economy the size of {}'s; check the unit", "state")
    rows = _doubt(rows, findings, "liability_usd", too_large, rule, detail)
    too_large = economy.is_null() & (_LIABILITY > _LARGEST_PLAN)
    detail = pl.lit("is more than any one plan owes; check the unit, unless the row is a sum of plans")
    return _doubt(rows, findings, "liability_usd", too_large, rule, detail).drop("_economy", "_wrong_unit")


def _against_other_years(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    strays = _strays(rows)
    rule = "unlike_other_years"
    detail = pl.format("is out of all proportion to the plan's {} in {}; check the unit", in_words("_usual"), "_year")
    for (field,), own in strays.partition_by("field", as_dict=True).items():
        marks = own.select("_index", "_usual", "_year", "_is_tie")
        rows = rows.join(marks, on="_index", how="left", maintain_order="left")
        rows = findings.blank(rows, str(field), ~pl.col("_is_tie") & _IS_OPEN, rule=rule, detail=detail)
        if field in _ESSENTIAL:
            rows = _doubt(rows, findings, str(field), pl.col("_is_tie"), rule, detail)
        rows = rows.drop(marks.columns[1:])
    return rows


def _strays(rows: pl.DataFrame) -> pl.DataFrame:
    """The amounts that lie far from most of their plan's, each with the nearest of those as `_usual` and `_year`.

    `_is_tie` marks those that have as much support as the amounts that they are far from.
    """
    amounts, is_liability = _in_groups(rows), pl.col("field") == "liability_usd"
    main = amounts.filter(pl.col("votes") == pl.col("votes").max().over(_SERIES))
    others = (
        amounts.join(main, on=_SERIES, suffix="_other")
        .filter(pl.col("group") != pl.col("group_other"))
        .with_columns(
            apart=(_YEAR - pl.col("fiscal_year_other")).abs(),
            is_first=(pl.col("fiscal_year_other") > _YEAR).all().over("_index", "field"),
            is_last=(pl.col("fiscal_year_other") < _YEAR).all().over("_index", "field"),
        )
        .sort("_index", "field", "apart", "fiscal_year_other", "value_other")
        .unique(["_index", "field"], keep="first", maintain_order=True)
    )
    gap = pl.col("level") - pl.col("level_other")
    # A plan may start small, and a fund that holds less than a year's flows swings widely.
    may_be_small = (gap < 0) & pl.col("is_first") & (pl.col("owed") < pl.col("owed_other") / 2).fill_null(False)
    is_float = ~is_liability & (pl.max_horizontal("value", "value_other") < _YEARS_FLOW * pl.col("owed"))
    is_steady = pl.col("pension") & pl.col("field").is_in(_ESSENTIAL) & ~may_be_small & ~is_float.fill_null(False)
    is_between = ~pl.col("is_first") & ~pl.col("is_last")
    factor = pl.when(is_steady & is_between).then(_APART).when(is_steady).then(_LOST_DIGIT).otherwise(_WRONG_UNIT)
    return others.filter(gap.abs() > factor.log() + _FASTEST_GROWTH * (pl.col("apart") - 1).clip(0)).select(
        "_index",
        "field",
        _usual="value_other",
        _year="fiscal_year_other",
        _is_tie=pl.col("votes") == pl.col("votes_other"),
    )


def _in_groups(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each amount of the plans that have a wide gap among theirs, with its `group` and the group's `votes`.

    Put in order of size, a plan's amounts have no such gap. The group with the most votes is taken to be right, so that
    several years in the wrong unit are found as surely as one. An amount that is absurd in its own row hardly counts.
    """
    level, value, is_liability = pl.col("level"), pl.col("value"), pl.col("field") == "liability_usd"
    fields = [*_ESSENTIAL, *_SIDE_AMOUNTS]
    kept = {"pension": _IS_PENSION, "owed": _LIABILITY, "held": _ASSETS, "rate": pl.col("discount_rate")}
    amounts = rows.drop_nulls("fiscal_year").select("_index", "_plan", _YEAR, *fields, **kept)
    at_one_rate = is_liability * TYPICAL_DURATION * pl.col("rate").fill_null(_TYPICAL_RATE)
    share = pl.when(is_liability).then("held").otherwise(value) / pl.col("owed")
    return (
        amounts.unpivot(fields, index=["_index", "_plan", "fiscal_year", *kept], variable_name="field")
        .filter(value > 0)
        .with_columns(level=value.log() + at_one_rate - TYPICAL_GROWTH * _YEAR)
        .filter((level.max() - level.min()).over(_SERIES) > log(_APART))
        .sort(*_SERIES, level)
        .with_columns(
            group=(level.diff() > log(_APART)).fill_null(False).cum_sum().over(_SERIES),
            votes=pl.when((share == 0) | share.is_between(*_USUAL_SHARES).fill_null(True)).then(100).otherwise(1),
        )
        .with_columns(pl.col("votes").sum().over(*_SERIES, "group"))
        .filter(pl.col("group").max().over(_SERIES) > 0)
    )


def _zero_assets(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Zero is real in a plan that pays as it goes, has run dry, or has yet to open its fund."""
    zeros = rows.filter(_ASSETS == 0).select("_index", "_plan", _YEAR, pension=_IS_PENSION)
    if zeros.is_empty():
        return rows
    funded = rows.filter(_ASSETS > _EMPTY * _LIABILITY).select("_plan", _year=_YEAR, _ratio=_ASSETS / _LIABILITY)
    later = pl.col("_year") - _YEAR
    out_of_reach = (pl.col("_ratio") > _YEARS_FLOW * later.abs()) & (pl.col("pension") | (later <= 0))
    witnesses = (
        zeros.join(funded, on="_plan")
        .sort("_index", later.abs(), "_year", "_ratio")
        .group_by("_index", "_plan")
        .agg(
            pl.col("_year", "_ratio").first(),
            side=(later > 0).any(),
            is_false=out_of_reach.any() | ((later > 0).any() & (later < 0).any()),
        )
        # The zeros of a run stand or fall with the one that is next to a funded year.
        .filter(pl.col("is_false").any().over("_plan", "side"))
        .select("_index", "_year", "_ratio")
    )
    rows = rows.join(witnesses, on="_index", how="left", maintain_order="left")
    percent = (100 * pl.col("_ratio")).round().cast(pl.Int64, strict=False)
    detail = pl.format("is taken for a blank, as the plan was {}% funded in {}", percent, "_year")
    where = pl.col("_year").is_not_null() & _IS_OPEN
    return findings.blank(rows, "assets_usd", where, rule="zero_assets", detail=detail).drop("_year", "_ratio")


def _against_assets(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    ratio, rule = _ASSETS / _LIABILITY, "implausible_funded_ratio"
    detail = pl.format("assets of {} are {} times this liability", _ASSETS, ratio.round_sig_figs(2))
    rows = findings.blank(
        rows, "liability_usd", (ratio > _IMPOSSIBLE_FUNDED_RATIO) & _IS_OPEN, rule=rule, detail=detail
    )
    # Assets in thousands beside a liability in dollars look like a fund with a few days' benefits.
    is_odd = (ratio > _DOUBTFUL_FUNDED_RATIO) | (_IS_PENSION & ratio.is_between(0.0001, 0.002))
    findings.flag(rows.filter(is_odd, _IS_OPEN), "liability_usd", rule=rule, action="kept", detail=detail)
    return rows


def _against_payroll_and_benefits(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    payroll, benefits = (pl.when(amount > 0).then(amount) for amount in (_PAYROLL, _BENEFITS))
    rule = "unlike_payroll_and_benefits"
    given = pl.concat_str(
        pl.format("a payroll of {}", in_words(payroll)),
        pl.format("benefits of {} a year", in_words(benefits)),
        separator=" and ",
        ignore_nulls=True,
    )
    detail = pl.format("is out of all proportion to {}; check the units", given)
    years, has_both = _LIABILITY / pl.max_horizontal(payroll, benefits), (payroll + benefits).is_not_null()
    tiny = (benefits > _LIABILITY) | (_IS_PENSION & (_LEAST_SHARE_OF_PAYROLL * payroll > _LIABILITY))
    against_both = has_both & ((years > _MOST_YEARS_OF_BOTH) | ((benefits > _LIABILITY) & (payroll / 10 > _LIABILITY)))
    against_one = ~against_both & (tiny | (years > _MOST_YEARS_OF_ONE))
    findings.flag(rows.filter(against_one, _IS_OPEN), "liability_usd", rule=rule, action="kept", detail=detail)
    return _doubt(rows, findings, "liability_usd", against_both, rule, detail)
