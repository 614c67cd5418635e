"""Chooses one coherent measurement from each PPD row.

A row holds two: GASB 67's (total liability, blended rate, net position) and the funding valuation's (accrued
liability, assumed return, market assets). The first is used unless something shows it to be unsound; they never mix.
"""

from collections.abc import Mapping

import polars as pl

from models.table import Table
from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.findings import Findings

_GASB, _FUNDING = pl.col("gasb_liability_usd"), pl.col("funding_liability_usd")
_POSITION, _NET = pl.col("net_position_usd"), pl.col("net_liability_usd")
_MARKET, _SMOOTHED = pl.col("market_assets_usd"), pl.col("smoothed_assets_usd")
_BLENDED, _RETURN = pl.col("blended_rate"), pl.col("expected_return")

_TYPICAL_DURATION = 12
# The two liabilities of one plan at one rate differ by a few percent, through cost method and timing.
_SAME_RATE_GAP = 0.03
_OTHER_POPULATION_GAP = 0.08
_OTHER_RATE_GAP = 0.15
_USE_FUNDING = "funding valuation used"


def filings(tables: Mapping[Table, pl.DataFrame], findings: Findings) -> pl.DataFrame:
    rows = tables[PPD_PLAN_YEARS].sort("source_key", "fiscal_year").with_columns(source=pl.lit("ppd"))
    for liability in ("gasb_liability_usd", "funding_liability_usd"):
        repeated = pl.col(liability).is_not_null() & ~pl.col(liability).is_first_distinct().over("source_key")
        rows = findings.blank(rows, liability, repeated, rule="repeated_liability", detail="repeats an earlier year's")
    rows = _settle_funding_liability(rows, findings)
    rows = _settle_net_position(rows, findings)
    rows = _drop_unsound_gasb(rows, findings)
    rows = _settle_missing_blended_rate(rows, findings)
    return _choose(rows, findings)


def _near(one: pl.Expr, other: pl.Expr, share: float, of: pl.Expr | None = None) -> pl.Expr:
    return ((one - other).abs() <= share * (other if of is None else of).abs()).fill_null(False)


def _settle_funding_liability(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Liability = smoothed assets + unfunded liability. Where it is not, the years around it say which is mistyped."""
    implied = _SMOOTHED + pl.col("funding_unfunded_usd")
    around = (_FUNDING.shift(1).cast(pl.Float64) * _FUNDING.shift(-1)).sqrt().over("source_key")
    rows = rows.with_columns(_around=around)
    broken = (implied + _FUNDING).is_not_null() & ~_near(implied, _FUNDING, 0.02)
    replaced = broken & _near(implied, pl.col("_around"), 0.05) & ~_near(_FUNDING, pl.col("_around"), 0.1)
    detail = pl.format("smoothed assets + unfunded liability = {}", implied)
    for where, action in ((replaced, "that sum used"), (broken & ~replaced & _GASB.is_null(), "kept")):
        findings.flag(
            rows.filter(where), "funding_liability_usd", rule="liability_breaks_identity", action=action, detail=detail
        )
    rows = rows.with_columns(funding_liability_usd=pl.when(replaced).then(implied).otherwise(_FUNDING))
    partial = (_MARKET > 2 * _FUNDING) & (_MARKET > 2 * _SMOOTHED)
    detail = pl.format("the valuation covers only part of a plan whose market assets are {}", _MARKET)
    return findings.blank(rows, "funding_liability_usd", partial, rule="partial_coverage", detail=detail)


def _settle_net_position(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Liability - assets = net liability. Of the three statements of the assets, the two that agree are right."""
    implied = _GASB - _NET
    broken = (_GASB + _POSITION + _NET).is_not_null() & ~_near(_POSITION, implied, 0.001, _GASB)
    confirmed = _near(_POSITION, _MARKET, 0.001, _GASB) | _near(_POSITION, _GASB + _NET, 0.001, _GASB)
    replaced = (broken & ~confirmed & _MARKET.is_not_null() & (_near(_MARKET, implied, 0.001, _GASB))) | (_POSITION < 0)
    replaced = replaced.fill_null(False)
    arithmetic = pl.format(
        "liability - net liability = {}, market assets = {}", implied, _MARKET.cast(pl.String).fill_null("none")
    )
    findings.flag(
        rows.filter(replaced),
        "net_position_usd",
        rule="assets_break_identity",
        action="market assets used",
        detail=arithmetic.fill_null("cannot be negative"),
    )
    findings.flag(
        rows.filter(broken & ~replaced),
        "net_liability_usd",
        rule="net_liability_mismatch",
        action="value ignored",
        detail=pl.format("liability - net position = {}", _GASB - _POSITION),
    )
    return rows.with_columns(net_position_usd=pl.when(replaced).then(_MARKET).otherwise(_POSITION))


def _drop_unsound_gasb(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Each test needs the funding valuation as a witness, so there is always one to fall back on."""
    # How far the GASB liability is from the funding one, once the difference in their rates is allowed for.
    excess = (_GASB / _FUNDING).log() - _TYPICAL_DURATION * (_RETURN - _BLENDED).fill_null(0)
    asset_excess = (_POSITION / _MARKET).log()
    last_market = pl.when(pl.col("fiscal_year").diff() == 1).then(_MARKET.shift()).over("source_key")
    other_population = (
        (pl.min_horizontal(excess.abs(), asset_excess.abs()) > _OTHER_POPULATION_GAP)
        & _near(asset_excess, excess, 0.12, pl.lit(1))
    ) | ((_GASB / _FUNDING < 0.7) & (_BLENDED.fill_null(_RETURN) <= _RETURN + 0.005))
    rows = rows.with_columns(_other_population=other_population.fill_null(False), _excess=excess)
    usual_excess = pl.col("_excess").filter(~pl.col("_other_population")).median().over("source_key")
    tests = (
        (
            "gasb_liability_usd",
            "partial_coverage",
            pl.col("_other_population"),
            pl.format(
                "the GASB 67 columns cover other members than the funding valuation, whose liability is {}", _FUNDING
            ),
        ),
        (
            "net_position_usd",
            "gasb_a_year_late",
            _near(_POSITION, last_market, 0.0005) & ~_near(_POSITION, _MARKET, 0.01) & _MARKET.is_not_null(),
            pl.lit("equals last year's market assets, so the GASB 67 columns are last year's"),
        ),
        (
            "blended_rate",
            "rate_conflict",
            _near(_BLENDED, _RETURN, 0.1) & (pl.col("_excess") - pl.max_horizontal(usual_excess, 0) > _OTHER_RATE_GAP),
            pl.format("a GASB liability of {} against a funding liability of {} needs a lower rate", _GASB, _FUNDING),
        ),
    )
    for field, rule, unsound, detail in tests:
        unsound = (unsound & _GASB.is_not_null() & (_FUNDING + _RETURN).is_not_null()).fill_null(False)
        findings.flag(rows.filter(unsound), field, rule=rule, action=_USE_FUNDING, detail=detail)
        rows = rows.with_columns(pl.when(~unsound).then(_GASB))
    # Where the market assets merely repeat a partial net position, they are partial too.
    partial = pl.col("_other_population") & _near(_MARKET, _POSITION, 0.001) & _SMOOTHED.is_not_null()
    detail = pl.lit("equals the net position of only part of the plan")
    return findings.blank(rows, "market_assets_usd", partial, rule="partial_coverage", detail=detail)


def _settle_missing_blended_rate(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """The blended rate is the assumed return unless a plan runs out of money, which shows as a larger liability."""
    missing = _GASB.is_not_null() & _BLENDED.is_null() & _RETURN.is_not_null()
    witness = pl.when(_FUNDING.is_not_null()).then(_near(_GASB, _FUNDING, _SAME_RATE_GAP))
    usually_same = _near(_BLENDED, _RETURN, 0.05).filter(_BLENDED.is_not_null()).last().over("source_key")
    same_rate = missing & pl.coalesce(witness, usually_same, False)
    for where, action, detail in (
        (same_rate, "assumed return used", "missing, and nothing suggests that it differs from the assumed return"),
        (missing & ~same_rate & _FUNDING.is_not_null(), _USE_FUNDING, "missing, and the two liabilities differ"),
    ):
        findings.flag(rows.filter(where), "blended_rate", rule="missing_blended_rate", action=action, detail=detail)
    return rows.with_columns(
        blended_rate=pl.when(same_rate).then(_RETURN).otherwise(_BLENDED),
        gasb_liability_usd=pl.when(~(missing & ~same_rate & _FUNDING.is_not_null())).then(_GASB),
    )


def _choose(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    is_gasb = _GASB.is_not_null() & (_BLENDED.is_not_null() | (_FUNDING + _RETURN).is_null())
    is_funding = ~is_gasb & _FUNDING.is_not_null()
    market = pl.when(is_gasb).then(pl.coalesce(_POSITION, _MARKET)).otherwise(_MARKET)
    lag = (pl.col("fiscal_year_end") - pl.col("valuation_date")).dt.total_days().abs()
    for field, where, rule, action, detail in (
        (
            "blended_rate",
            is_funding & _RETURN.is_not_null() & ((_BLENDED - _RETURN).abs() > 1e-6) & pl.col("_excess").is_null(),
            "rate_without_liability",
            "assumed return used",
            pl.format("belongs to a GASB liability that the row lacks; the funding liability is at {}", _RETURN),
        ),
        (
            "net_position_usd",
            is_gasb & ((_POSITION - _MARKET).abs() > 0.1 * _MARKET),
            "assets_disagree",
            "kept",
            pl.format("market assets are given as {}", _MARKET),
        ),
        (
            "valuation_date",
            is_funding & (lag > 100),
            "valuation_date_differs",
            "kept",
            pl.format("the liability is {} days from the fiscal year end, at which it is restated", lag),
        ),
    ):
        findings.flag(rows.filter(where), field, rule=rule, action=action, detail=detail)
    liability = pl.when(is_gasb).then(_GASB).otherwise(_FUNDING)
    return rows.with_columns(
        plan_name=pl.coalesce("plan_name", "other_name", pl.format("PPD plan {}", "ppd_id")),
        benefit=pl.lit("pension"),
        measurement_date="fiscal_year_end",
        liability_measure=pl.when(is_gasb).then(pl.lit("gasb")).when(is_funding).then(pl.lit("funding")),
        liability_usd=liability,
        discount_rate=pl.when(is_gasb).then(_BLENDED).otherwise(_RETURN),
        assets_usd=pl.coalesce(market, _SMOOTHED),
        assets_measure=pl.when(market.is_not_null())
        .then(pl.lit("market"))
        .when(_SMOOTHED.is_not_null())
        .then(pl.lit("smoothed")),
        benefit_payments_usd=pl.col("benefit_payments_usd") + pl.col("refunds_usd").fill_null(0),
        service_cost_usd=(pl.col("normal_cost_rate") * pl.col("payroll_usd")).round(),
    )
