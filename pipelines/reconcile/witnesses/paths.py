"""How a liability moves from year to year: by its usual growth, and against its rate."""

import polars as pl

from models.table import PROVENANCE

TYPICAL_DURATION = 12
TYPICAL_GROWTH = 0.045
_STEPS_FOR_A_TREND = 4

_YEAR, _RATE, _LIABILITY = pl.col("fiscal_year"), pl.col("discount_rate"), pl.col("liability_usd")
_IS_MEASURED = (_LIABILITY + _RATE + _YEAR).is_not_null() & ~pl.col("rate_assumed") & ~pl.col("is_doubted")
SIDES = {"before": 1, "after": -1}
_CARRIED = ("fiscal_year", "liability_usd", "discount_rate", "expected_return")
_HEARD = (
    *("_index", "_plan", "_plan_year", "_rank", "plan_id", "source", "source_key", "benefit", *PROVENANCE, *_CARRIED),
    *("liability_measure", "assets_usd", "funding_liability_usd", "is_outvoted", "is_confirmed", "rate_corrected"),
)


def with_neighbours(rows: pl.DataFrame) -> pl.DataFrame:
    """The filings that have a liability and a rate, by plan and year, each with the plan's year before and after.

    Those are in columns that end in `_before` and `_after`. Each year is spoken for by its best filing, which
    `is_leader` marks. `growth` is the plan's usual yearly growth at a steady rate, as a logarithm.
    """
    measured = (
        rows.lazy()
        .filter(_IS_MEASURED)
        .select(*_HEARD, has_triple=pl.col("liability_rate_down_usd").is_not_null())
        .sort("_plan_year", "is_outvoted", ~pl.col("has_triple"), "_rank", "source_key", "_index")
        .with_columns(is_leader=pl.col("_plan_year").diff().ne_missing(0))
        .collect(engine="in-memory")
    )
    years = with_sides(measured.filter("is_leader").select("_plan", *_CARRIED), "_plan")
    rise = (_LIABILITY / pl.col("liability_usd_before")).log()
    yearly = (rise + TYPICAL_DURATION * (_RATE - pl.col("discount_rate_before"))) / (
        _YEAR - pl.col("fiscal_year_before")
    )
    growth = pl.col("growth")
    years = years.with_columns(growth=yearly).with_columns(
        growth=pl.when(growth.count().over("_plan") >= _STEPS_FOR_A_TREND)
        .then(growth.median().over("_plan"))
        .otherwise(TYPICAL_GROWTH)
    )
    return measured.hstack(years.drop("_plan", *_CARRIED)[measured["is_leader"].cum_sum() - 1])


def with_sides(rows: pl.DataFrame, *series: str) -> pl.DataFrame:
    """`rows`, which are in order, with the figures of the row before and after in their `series`."""
    return rows.with_columns(
        pl.when(pl.all_horizontal(pl.col(name) == pl.col(name).shift(lag) for name in series))
        .then(pl.col(_CARRIED).shift(lag))
        .name.suffix(f"_{side}")
        for side, lag in SIDES.items()
    )


def excess(side: str, rate: pl.Expr = _RATE) -> pl.Expr:
    """How far the liability, if at `rate`, lies above what the year on that `side` implies, as a logarithm."""
    their_rate = pl.col(f"discount_rate_{side}")
    grown = pl.col("growth") * (_YEAR - pl.col(f"fiscal_year_{side}"))
    return (_LIABILITY / pl.col(f"liability_usd_{side}")).log() + TYPICAL_DURATION * (rate - their_rate) - grown


def misfit(rate: pl.Expr = _RATE) -> pl.Expr:
    """The mean excess over both sides, whatever its sign; null if the plan has no other year."""
    return pl.mean_horizontal(excess(side, rate).abs() for side in SIDES)


def in_words(amount: pl.Expr | str) -> pl.Expr:
    """Such as $3.12bn."""
    value = (pl.col(amount) if isinstance(amount, str) else amount).cast(pl.Float64)
    scaled = (
        pl.when(value >= 10**power).then(
            pl.format("${}{}", _plain((value / 10**power).round_sig_figs(3)), pl.lit(unit))
        )
        for power, unit in ((12, "tn"), (9, "bn"), (6, "m"))
    )
    return pl.coalesce(*scaled, pl.format("${}", _plain(value)))


def as_percent(rate: pl.Expr) -> pl.Expr:
    return pl.format("{}%", _plain((100 * rate).round(3)))


def _plain(number: pl.Expr) -> pl.Expr:
    return number.cast(pl.String).str.strip_suffix(".0")
