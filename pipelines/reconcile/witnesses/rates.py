"""A filing's discount rate against the other sources', its own assumed return, and the moves of its liability."""

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.witnesses.paths import (
    SIDES,
    TYPICAL_DURATION,
    as_percent,
    excess,
    in_words,
    misfit,
    with_neighbours,
)

_RATE, _RETURN, _LIABILITY = pl.col("discount_rate"), pl.col("expected_return"), pl.col("liability_usd")
_IS_VOUCHED_FOR = pl.col("is_confirmed") | pl.col("rate_corrected")

_SAME_RATE, _SAME_LIABILITY = 0.00005, 0.002
# A GASB rate may be gross of administrative costs, and the assumed return net of them.
_EXPENSES, _FAR_ABOVE = 0.0021, 0.0031
_LONE_MOVE = 0.0045
_NO_SHARE = 1 / 3
# The most by which a board lowers its assumed return in an ordinary year.
_YEARS_CUT = 0.0075
# How much better the liabilities must fit one rate than another, as a logarithm: clearly, and at all.
_CLEARLY, _SLIGHTLY = 0.06, 0.01


def check_rates(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    outvoted = _between_sources(with_neighbours(rows), findings)
    rows = rows.with_columns(pl.col("is_outvoted") | pl.col("_index").is_in(outvoted.implode()))
    measured = with_neighbours(rows)
    measured = measured.with_columns(is_open=~_IS_VOUCHED_FOR & ~seconded(measured))
    at_return = pl.col("_index").is_in(_against_assumed_return(measured, findings).implode())
    lone = _against_years_around(measured.filter(~at_return), findings)
    rows = rows.join(lone, on="_index", how="left", maintain_order="left")
    return rows.with_columns(
        discount_rate=pl.coalesce("usual", pl.when(at_return).then(_RETURN).otherwise(_RATE)),
        expected_return=pl.coalesce(pl.when(_RETURN == _RATE).then("usual"), _RETURN),
    ).drop("usual")


def seconded(measured: pl.DataFrame) -> pl.Expr:
    """True of a filing whose liability and rate another source gives too."""
    pairs = _same_liability(measured.select("_index", "_plan_year", "source", _LIABILITY, _RATE))
    agreeing = pairs.filter((_RATE - pl.col("discount_rate_other")).abs() <= _SAME_RATE)
    return pl.col("_index").is_in(agreeing["_index"].implode())


def _same_liability(filings: pl.DataFrame) -> pl.DataFrame:
    """Each filing with every other source's filing of the same liability, whose columns end in `_other`."""
    shared = filings.filter(pl.col("_plan_year").is_duplicated())
    return shared.join(shared, on="_plan_year", suffix="_other").filter(
        pl.col("source") != pl.col("source_other"),
        (_LIABILITY / pl.col("liability_usd_other") - 1).abs() <= _SAME_LIABILITY,
    )


def _between_sources(measured: pl.DataFrame, findings: Findings) -> pl.Series:
    """The filings whose rate loses to another source's for the same liability."""
    too_high = pl.col("liability_measure").eq_missing("gasb") & (_RATE > _RETURN + _EXPENSES)
    filings = measured.select(
        *("_index", "_plan_year", "source", _LIABILITY, _RATE, "_rank"),
        vouched=_IS_VOUCHED_FOR,
        possible=~too_high.fill_null(False),
        fit=-misfit().fill_null(0),
        triple="has_triple",
    )
    pairs = _same_liability(filings)
    differs = (_RATE - pl.col("discount_rate_other")).abs() > _SAME_RATE
    pairs = pairs.with_columns(
        backers=(~differs).sum().over("_index"), backers_other=(~differs).sum().over("_index_other")
    ).filter(differs)

    def lead(name: str) -> pl.Expr:
        return pl.col(f"{name}_other").cast(pl.Float64) - pl.col(name).cast(pl.Float64)

    # The first of these that tells the two apart decides. Each is positive where it favours the other filing.
    evidence = (
        (lead("vouched"), 0, "that rate was corrected or confirmed"),
        (lead("fit"), _CLEARLY, "the liabilities of the years around it fit only that rate"),
        (lead("possible"), 0, "this one is above the filing's own assumed return"),
        (lead("triple"), 0, "that rate is printed with the liability's sensitivities"),
        (lead("backers"), 0, "more sources give that rate"),
        (lead("fit"), _SLIGHTLY, "the liabilities of the years around it fit that rate better"),
        (-lead("_rank"), 0, "nothing tells them apart, and that source ranks first"),
    )
    lost = pairs.with_columns(
        loses=pl.coalesce(pl.when(margin.abs() > least).then(margin > 0) for margin, least, _ in evidence),
        why=pl.coalesce(pl.when(margin.abs() > least).then(pl.lit(why)) for margin, least, why in evidence),
    )
    lost = lost.filter("loses").sort("_index", "_rank_other").unique("_index", keep="first", maintain_order=True)
    findings.flag(
        measured.join(lost.select("_index", "source_other", "discount_rate_other", "why"), on="_index"),
        "discount_rate",
        rule="rate_conflict",
        action="other source used",
        detail=pl.format(
            "{} gives the same liability at {}: {}", "source_other", as_percent(pl.col("discount_rate_other")), "why"
        ),
    )
    return lost["_index"]


def _against_assumed_return(measured: pl.DataFrame, findings: Findings) -> pl.Series:
    """The filings whose liability is at their assumed return, and not at the rate that they give.

    GASB's rate blends the assumed return with a lower one, so it cannot be above it, unless the return that is given
    is already next year's.
    """
    gap = _RATE - _RETURN
    # The share of the gap that shows between this liability and the funding valuation's, which is at the return.
    shown = (pl.col("funding_liability_usd") / _LIABILITY).log() / (TYPICAL_DURATION * gap)
    return_holds = (pl.col("expected_return_after") <= _RETURN + _SAME_RATE).fill_null(True)
    last_return = pl.col("expected_return_before").clip(upper_bound=_RETURN + _YEARS_CUT)
    highest = pl.max_horizontal(_RETURN + _FAR_ABOVE, last_return + _EXPENSES)
    cases = {
        "is_equal": (gap > _EXPENSES) & (shown.abs() < _NO_SHARE) & return_holds,
        "is_above": (highest < _RATE) & (shown < _NO_SHARE).fill_null(True),
    }
    is_open = pl.col("is_open") & (_RETURN > 0) & pl.col("liability_measure").ne_missing("funding")
    years = (
        measured.with_columns(**{name: (case & is_open).fill_null(False) for name, case in cases.items()})
        .with_columns(suspect=pl.any_horizontal(*cases))
        .filter("is_leader", pl.col("suspect").any().over("_plan"))
    )
    suspects = _with_gain_at_return(years).filter("suspect")
    is_stale = pl.col("is_equal") | (pl.col("gain") > _CLEARLY)

    why = (
        pl.when("is_equal")
        .then(pl.format("yet the liability is that of the funding valuation, {}", in_words("funding_liability_usd")))
        .when(is_stale)
        .then(pl.lit("and the liabilities of the years around it fit only the return"))
        .otherwise(pl.lit("which a GASB rate cannot be; but nothing shows which of the two is wrong"))
    )
    detail = pl.format("is above the assumed return of {}, {}", as_percent(_RETURN), why)
    for where, action in ((is_stale, "assumed return used"), (pl.col("is_above") & ~is_stale, "kept")):
        findings.flag(suspects.filter(where), "discount_rate", rule="rate_unlike_return", action=action, detail=detail)
    return suspects.filter(is_stale)["_index"]


def _against_years_around(measured: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """The filings whose rate leaves the plan's for one year while the liability stays, with the rate as `usual`."""
    before, after = (pl.col(f"discount_rate_{side}") for side in SIDES)
    usual = pl.when((_RETURN - before).abs() <= _FAR_ABOVE).then(_RETURN).otherwise(before)
    is_lone = ((before - after).abs() <= _FAR_ABOVE) & ((_RATE - usual).abs() > _LONE_MOVE)
    fits = (misfit(usual) < _CLEARLY) & (misfit() - misfit(usual) > _CLEARLY)
    lone = measured.filter(is_lone, fits, ~pl.col("is_outvoted"), "is_open")
    findings.flag(
        lone,
        "discount_rate",
        rule="rate_unlike_other_years",
        action="rate of the years around it used",
        detail=pl.format(
            "is not the {} of the years around it, and the liability did not move with it", as_percent(usual)
        ),
    )
    return lone.select("_index", usual=usual)


def _with_gain_at_return(years: pl.DataFrame) -> pl.DataFrame:
    """Adds `gain`: how much better a run of `suspect` years fits the years at its two ends, if at the return."""
    tried = pl.when("suspect").then(_RETURN).otherwise(_RATE)
    years = years.with_columns(
        *(
            pl.when(~pl.col("suspect").shift(lag)).then(excess(side).abs() - excess(side, tried).abs()).alias(side)
            for side, lag in SIDES.items()
        ),
        run=pl.struct("_plan", "suspect").rle_id(),
    )
    return years.with_columns(gain=pl.mean_horizontal(pl.col(side).mean().over("run") for side in SIDES).fill_null(0))
