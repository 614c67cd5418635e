"""The market value of retiree-health debts that come with no rate, and the totals of states and the nation.

A dollar on a balance sheet is taken as a mix of two plans: one without assets, discounted at the 20-year municipal
index, and one with a trust, discounted at the trust's return. It was measured at the year's end or a year before.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from models.bases import BASES
from models.errors import InputError
from models.tables.filings import PLAN_YEARS
from models.tables.governments import CURRENT_DEBT, MARKET_DEBT, OPEB_TOTALS
from pipelines.reconcile.governments import TELLING_AMOUNT
from pipelines.restate.durations import stored_model
from pipelines.restate.governments.current import Day
from pipelines.restate.governments.opeb_model import OpebModel
from pipelines.restate.market import Market
from pipelines.restate.restate import restate
from valuation.durations import estimate_convexity

# The two ends that all estimates share, as against those of one government.
SHARED = {debt[0]: (f"{debt[0]}_shared_low", f"{debt[0]}_shared_high") for debt in (MARKET_DEBT, CURRENT_DEBT)}
FACTORS = (*MARKET_DEBT, *CURRENT_DEBT, *(name for ends in SHARED.values() for name in ends))

_DEBT = 10**9
_INDEX_YEARS = 20.0
_MOST_STATES, _MOST_PEOPLE, _NEARLY_ALL = 40, 0.5, 0.99


def year_end(fiscal_year: int) -> dt.date:
    """A list gives no date, and most governments' years end in June."""
    return dt.date(fiscal_year, 6, 30)


def opeb_factors(
    years: Iterable[int], plan_years: pl.DataFrame, market: Market, day: Day, model: OpebModel
) -> pl.DataFrame:
    """For each `report_year`, the `FACTORS` that turn a reported debt into its market values."""
    rows = list(_cases(sorted(set(years)), plan_years, market, model))
    if not rows:
        return pl.DataFrame(schema={"report_year": pl.Int64} | dict.fromkeys(FACTORS, pl.Float64))
    cases = pl.DataFrame(rows).with_columns(plan_id=pl.int_range(pl.len()).cast(pl.String), benefit=pl.lit("opeb"))
    plans = PLAN_YEARS.conform(cases)
    filed = restate(plans, market, {"treasury": BASES["treasury"]}, ("cashflow",))["market_unfunded_usd"]
    cases = cases.with_columns(filed.alias(name) for name in MARKET_DEBT).join(day.value(plans), "plan_id", "left")

    def mix(column: str, trust_share: float) -> pl.Expr:
        """One value for each of the two dates."""
        usual = [pl.col(column).filter(case=case) for case in (0, 1)]
        return (1 - trust_share) * usual[0] + trust_share * usual[1]

    factors: dict[str, pl.Expr] = {}
    for value, low, high in (MARKET_DEBT, CURRENT_DEBT):
        known = pl.when(pl.col(value).null_count() == 0)
        ends = (mix(low, model.trust_share_range[0]).min(), mix(high, model.trust_share_range[1]).max())
        figures = (mix(value, model.trust_share).mean(), pl.col(low).min(), pl.col(high).max(), *ends)
        names = (value, low, high, *SHARED[value])
        factors |= {name: known.then(figure / _DEBT) for name, figure in zip(names, figures, strict=True)}
    return cases.sort(pl.col("plan_id").cast(pl.Int64)).group_by("report_year").agg(**factors)


def _cases(years: list[int], plan_years: pl.DataFrame, market: Market, model: OpebModel) -> Iterator[dict[str, Any]]:
    spread = stored_model().opeb
    durations = np.array([model.duration, *np.exp(spread.coefficients["constant"] + np.array(spread.ranges["all"]))])
    convexities = estimate_convexity(stored_model(), durations).value
    shapes = list(zip(durations, convexities, strict=True))
    for year, lag in product(years, (0, 1)):
        date = year_end(year - lag)
        if (treasury := _treasury_rate(market, date)) is None:
            continue
        kinds = [(_municipal_index(plan_years, date) or treasury, 0.0), (model.trust_rate, model.trust_funded_ratio)]
        extremes = [(max(treasury + model.lowest_spread, 0.0), 0.0), (model.highest_rate, model.median_funded_ratio)]
        # The first two are the usual plans, without and with a trust. The others only set one government's range.
        cases = [*product(shapes, kinds), *product(shapes[:1], extremes)]
        for case, ((duration, convexity), (rate, funded_ratio)) in enumerate(cases):
            liability = _DEBT / (1 - funded_ratio)
            yield {
                "report_year": year,
                "fiscal_year": date.year,
                "measurement_date": date,
                "case": case,
                "discount_rate": rate,
                "liability_usd": round(liability),
                "assets_usd": round(liability) - _DEBT,
                "liability_rate_down_usd": round(liability * (1 + duration / 100 + convexity / 20_000)),
                "liability_rate_up_usd": round(liability * (1 - duration / 100 + convexity / 20_000)),
            }


def _municipal_index(plan_years: pl.DataFrame, date: dt.date) -> float | None:
    """As the plans that were measured on that day quote it. Failing them, Treasury's rate stands in."""
    quoted = plan_years.filter(pl.col("municipal_bond_rate") > 0, measurement_date=date)["municipal_bond_rate"]
    return float(np.median(quoted)) if len(quoted) else None


def _treasury_rate(market: Market, date: dt.date) -> float | None:
    with suppress(InputError):
        return float(market.quote("treasury", date).curve.zero_rates(np.array([_INDEX_YEARS]), "annual")[0])
    return None


def _each_dollar_once(debts: pl.DataFrame, governments: pl.DataFrame) -> pl.DataFrame:
    kind = pl.col("government_type")
    # A body with no balance sheet of its own is a plan or a programme, whose debt is on some government's.
    is_programme = (kind == "other") & (pl.col("debt_source") == "report") & ~pl.col("has_statement")
    # A city that runs its schools shows their debt as its own, and so the same amount stands in both lists.
    is_shared = kind.is_in(["county", "municipality"]).any().over("state", "report_year", "reported_unfunded_usd")
    is_repeat = (kind == "school_district") & is_shared & (pl.col("reported_unfunded_usd") > TELLING_AMOUNT)
    return (
        debts.filter("in_totals", ~pl.col("is_doubted"), pl.col("debt_source") != "plans", benefit="opeb")
        .join(governments.select("government_id", "government_type", "population"), on="government_id")
        .filter(~is_programme, ~is_repeat)
    )


def opeb_totals(debts: pl.DataFrame, governments: pl.DataFrame) -> pl.DataFrame:
    """From the rows of `government_debts` with their `SHARED` ends, `is_doubted` and `has_statement`."""
    rows = _each_dollar_once(debts, governments).sort("government_id", "debt_line")
    if rows.is_empty():
        return OPEB_TOTALS.frame()
    reported = pl.col("reported_unfunded_usd")
    owed, is_modelled = reported.clip(0), pl.col("debt_source") == "balance_sheet"
    is_first, kind = pl.col("government_id").is_first_distinct(), pl.col("government_type")

    def people(of: str) -> pl.Expr:
        return pl.col("population").filter(is_first, kind == of).sum()

    figures = {
        "report_year": pl.col("report_year").sort_by(owed.sum().over("report_year"), "report_year").last(),
        "governments_covered": is_first.sum(),
        "school_districts_covered": (is_first & (kind == "school_district")).sum(),
        "net_opeb_liability_usd": owed.sum(),
        "net_opeb_asset_usd": -reported.clip(None, 0).sum(),
        "restated_share": (owed.filter(~is_modelled, pl.col(MARKET_DEBT[0]).is_not_null()).sum() / owed.sum()).fill_nan(
            None
        ),
        "as_of": pl.col("as_of").max(),
    }
    for value, *ends in (MARKET_DEBT, CURRENT_DEBT):
        is_valued = (reported > 0) & pl.col(value).is_not_null()
        known = pl.when(owed.filter(is_valued).sum() >= _NEARLY_ALL * owed.sum())
        total = pl.col(value).filter(is_valued).sum()
        figures[value] = known.then(total)
        for end, shared, sign in zip(ends, SHARED[value], (-1, 1), strict=True):
            # What the model misses in all governments alike adds up; what it misses in one partly cancels.
            alike = (pl.coalesce(shared, end) - pl.col(value)).filter(is_valued).sum().cast(pl.Float64)
            own = (pl.col(end) - pl.col(value)).filter(is_valued, is_modelled).cast(pl.Float64)
            widest = (pl.col(end) - pl.col(value)).filter(is_valued).sum().abs()
            width = pl.min_horizontal((alike**2 + (own**2).sort().sum()).sqrt(), widest)
            figures[end] = known.then(total + sign * width.round())
    has_states = (is_first & (kind == "state")).sum() >= _MOST_STATES
    has_locals = (people("county") + people("municipality")) / 2 > _MOST_PEOPLE * people("state")
    nation = rows.select(**figures, covers_nation=has_states & has_locals)
    states = rows.drop_nulls("state").group_by("state").agg(**figures)
    return pl.concat(OPEB_TOTALS.conform(part) for part in (nation, states))
