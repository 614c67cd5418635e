"""A liability against those of the years before and after it, once the rate is allowed for."""

from math import log

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.witnesses.paths import (
    SIDES,
    TYPICAL_DURATION,
    as_percent,
    excess,
    in_words,
    with_neighbours,
    with_sides,
)
from pipelines.reconcile.witnesses.rates import seconded

_YEAR, _RATE = pl.col("fiscal_year"), pl.col("discount_rate")
# Beyond the plan's usual growth, as logarithms. New benefits or life tables seldom move a pension liability by more
# than the first. A move that is undone the next year is suspect sooner, and one that doubles it is no valuation.
_JUMP, _SPIKE, _IMPOSSIBLE_SPIKE = 0.21, 0.15, log(1.8)
_OPEB_LATITUDE = 3
# Of a move that a new rate should cause, this share may fail to come: durations differ, and reforms come with it.
_UNSURE_SHARE = 0.25
# Moves of the rate that must show in the liability: any large one, and a return to a rate that the plan had given up.
_LARGE_MOVE, _RELAPSE = 0.014, 0.0045


def check_jumps(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    measured = _with_own_neighbours(with_neighbours(rows).filter(~pl.col("is_outvoted")))
    measured = measured.with_columns(
        *(_unexplained(side).alias(side) for side in SIDES), is_open=~seconded(measured) & ~pl.col("is_confirmed")
    )
    before, after = pl.col("before"), pl.col("after")
    spike = pl.when(before * after > 0).then(pl.min_horizontal(before.abs(), after.abs())).otherwise(0)
    measured = measured.with_columns(spike=spike).with_columns(
        is_spike=pl.col("spike") > _SPIKE,
        # The return from a spike is no second fault.
        follows_spike=(pl.col("spike").shift() > _SPIKE).fill_null(False),
    )
    moved = _RATE - pl.col("discount_rate_before")
    relapses = (moved > _RELAPSE) & (_YEAR.min().over("_plan", _RATE) < _YEAR)
    shown = 1 - excess("before") / (TYPICAL_DURATION * moved)
    unmoved = ((moved.abs() > _LARGE_MOVE) | relapses) & (shown < _UNSURE_SHARE) & pl.col("benefit").ne_missing("opeb")
    is_jump = (((before.abs() > _JUMP) | unmoved) & ~pl.col("is_spike") & ~pl.col("follows_spike")).fill_null(False)
    measured = measured.with_columns(is_jump=is_jump)
    is_steady = ~pl.col("is_spike") & ~pl.col("is_jump") & pl.col("assets_usd").is_not_null()
    suspects = measured.with_columns(has_rival=is_steady.any().over("_plan_year")).filter(
        "is_open", pl.col("is_spike") | pl.col("is_jump")
    )
    suspects = suspects.with_columns(
        action=pl.when("has_rival")
        .then(pl.lit("other source used"))
        .when(pl.col("spike") > _IMPOSSIBLE_SPIKE)
        .then(pl.lit("left out of totals"))
        .otherwise(pl.lit("kept"))
    )
    for (action, is_spike), found in suspects.partition_by("action", "is_spike", as_dict=True).items():
        sides = pl.concat_str([_describe(side) for side in (SIDES if is_spike else ["before"])], separator=" and ")
        detail = pl.format("is at {}, and does not follow from {}", as_percent(_RATE), sides)
        rule = "liability_spike" if is_spike else "liability_jump"
        findings.flag(found, "liability_usd", rule=rule, action=str(action), detail=detail)
    return rows.with_columns(
        pl.col(verdict) | pl.col("_index").is_in(suspects.filter(action=action)["_index"].implode())
        for verdict, action in (("is_outvoted", "other source used"), ("is_doubted", "left out of totals"))
    )


def _with_own_neighbours(measured: pl.DataFrame) -> pl.DataFrame:
    """Sources may differ steadily, so a filing is set against its own source's years where it has one as near."""
    theirs = [name for name in measured.columns if name.endswith(tuple(f"_{side}" for side in SIDES))]
    series = pl.col("source").rank("dense")
    measured = measured.sort(pl.col("_plan") * (series.max() + 1) + series, maintain_order=True).filter(
        pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in ("_plan_year", "source"))
    )
    own = with_sides(measured.rename({name: f"_{name}" for name in theirs}), "_plan", "source")

    def nearer(name: str) -> pl.Expr:
        year = f"fiscal_year_{name.rpartition('_')[2]}"
        return pl.when(pl.col(year) == pl.col(f"_{year}")).then(name).otherwise(f"_{name}")

    return own.with_columns(map(nearer, theirs))


def _unexplained(side: str) -> pl.Expr:
    """The excess that no usual duration accounts for, for each year between the two."""
    found = excess(side)
    unsure = _UNSURE_SHARE * TYPICAL_DURATION * (_RATE - pl.col(f"discount_rate_{side}")).abs()
    latitude = pl.when(benefit="opeb").then(_OPEB_LATITUDE).otherwise(1)
    return (
        found.sign() * (found.abs() - unsure).clip(0) / latitude / (_YEAR - pl.col(f"fiscal_year_{side}")).abs().sqrt()
    )


def _describe(side: str) -> pl.Expr:
    rate = as_percent(pl.col(f"discount_rate_{side}"))
    return pl.format("{} at {} in {}", in_words(f"liability_usd_{side}"), rate, f"fiscal_year_{side}")
