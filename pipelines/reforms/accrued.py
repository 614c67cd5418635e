"""The accrued liability (ABO) of each plan: its market liability, times the cohort model's ratio of the two."""

import polars as pl

from models.tables.accrued import ACCRUED_TOTALS, ACCRUED_VALUES

# Half-widths of 90% ranges, in logarithms. A plan's own is that of the misses against Florida's actuaries, which
# benchmarks/cohort_accuracy.py measures. The shared part is what a total of many plans cannot average away.
PLAN_ERROR, _TYPICAL_ERROR, _SHARED_ERROR = 0.11, 0.15, 0.04

# A plan matures, so that a ratio says little about a distant year.
_CARRIED_YEARS = 5
_RATIOS = ("own_abo_ratio", "abo_elasticity")
_MARKET, _ABO = pl.col("market_liability_usd"), pl.col("market_abo_usd")


def accrued_values(headline: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """`headline` has the pension plans' rows of `restatements` at treasury and cashflow, and their state."""
    above_reported = (_MARKET / pl.col("reported_liability_usd")).log()
    modelled = (
        fits.select("plan_id", "fiscal_year", "abo_ratio", "own_abo_ratio")
        .join(headline, on=["plan_id", "fiscal_year"])
        .with_columns(
            # Where the market's rate is close to the plan's own, the two ratios say nothing of the slope.
            abo_elasticity=pl.when(above_reported.abs() > 0.05).then(
                (pl.col("abo_ratio") / pl.col("own_abo_ratio")).log() / above_reported
            ),
            modelled_year="fiscal_year",
        )
        .select("plan_id", "modelled_year", "abo_ratio", *_RATIOS)
        .drop_nulls("own_abo_ratio")
        .sort("modelled_year", "plan_id")
    )
    if modelled.is_empty():
        return ACCRUED_VALUES.frame()
    typical = modelled.select(pl.col(_RATIOS).median().fill_null(0.0)).row(0, named=True)
    usual_year = modelled.select(pl.col("modelled_year").median()).item()
    rows = headline.sort("fiscal_year").join_asof(
        modelled,
        left_on="fiscal_year",
        right_on="modelled_year",
        by="plan_id",
        strategy="nearest",
        tolerance=_CARRIED_YEARS,
        check_sortedness=False,
    )
    year, source = pl.col("fiscal_year"), pl.col("abo_source")
    is_modelled, is_carried = year == pl.col("modelled_year"), pl.col("modelled_year").is_not_null()
    rows = rows.filter(is_modelled | (year >= usual_year - _CARRIED_YEARS)).with_columns(
        *(pl.col(name).fill_null(value) for name, value in typical.items()),
        abo_source=pl.when(is_modelled)
        .then(pl.lit("modelled"))
        .when(is_carried)
        .then(pl.lit("carried"))
        .otherwise(pl.lit("typical")),
    )
    moved = (pl.col("own_abo_ratio") * (above_reported * pl.col("abo_elasticity")).exp()).clip(upper_bound=1)
    rows = rows.with_columns(market_abo_usd=_whole(_MARKET * pl.when(is_modelled).then("abo_ratio").otherwise(moved)))
    error = pl.when(source == "typical").then(_TYPICAL_ERROR).otherwise(PLAN_ERROR)
    return ACCRUED_VALUES.conform(_with_range(rows, error))


def accrued_totals(values: pl.DataFrame, headline: pl.DataFrame) -> pl.DataFrame:
    """Only for the years in which every plan of the area has an ABO, so that a total matches the headline's."""
    key = ["plan_id", "fiscal_year"]
    rows = headline.filter("in_totals").join(values.select(*key, _ABO, "abo_source"), on=key, how="left").sort(key)
    rows = pl.concat([rows.with_columns(area="state").drop_nulls("area"), rows.with_columns(area=pl.lit("US"))])
    error = pl.when(pl.col("abo_source") == "typical").then(_TYPICAL_ERROR).otherwise(PLAN_ERROR)
    # Whole numbers add up the same in any order.
    variance = (_ABO / _ABO.sum().over("area", "fiscal_year")) ** 2 * (error**2 - _SHARED_ERROR**2)
    totals = (
        rows.with_columns(_variance=_whole(1e12 * variance.fill_nan(0)))
        .group_by("area", "fiscal_year")
        .agg(pl.col("^.*_usd$", "_variance").sum(), plans_with_abo=_ABO.count(), plans=pl.len())
        .filter(pl.col("plans_with_abo") == pl.col("plans"))
    )
    return ACCRUED_TOTALS.conform(_with_range(totals, (pl.col("_variance") / 1e12 + _SHARED_ERROR**2).sqrt()))


def _with_range(rows: pl.DataFrame, error: pl.Expr) -> pl.DataFrame:
    """The ratio's error and that of the market liability are taken as independent."""

    def end(name: str, sign: int) -> pl.Expr:
        return _ABO * (sign * (error**2 + (pl.col(name) / _MARKET).log() ** 2).sqrt()).exp()

    high = pl.min_horizontal(end("market_liability_high_usd", 1), "market_liability_high_usd")
    return rows.filter(_MARKET > 0).with_columns(
        abo_ratio=_ABO / _MARKET,
        market_abo_low_usd=_whole(end("market_liability_low_usd", -1)),
        market_abo_high_usd=_whole(pl.max_horizontal(high, _ABO)),
        market_abo_unfunded_usd=_ABO - pl.col("assets_usd"),
    )


def _whole(amount: pl.Expr) -> pl.Expr:
    return amount.round().cast(pl.Int64)
