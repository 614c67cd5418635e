"""What the warehouse knows about each plan and year, gathered into one row."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import polars as pl

from models.errors import InputError
from models.table import PROVENANCE, Table
from models.tables.benefit_rules import PLAN_COLAS
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.economy import STATE_ECONOMY
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.restatements import RESTATEMENTS
from pipelines.reconcile.contributions import ppd_by_plan, with_lasting_contributions
from pipelines.restate.market import Market
from warehouse.reader import Warehouse

Facts = dict[str, Any]
"""A row of `Inputs.rows`."""

INPUT_TABLES = (
    PLANS,
    PLAN_SOURCES,
    PLAN_YEARS,
    PLAN_COLAS,
    PPD_PLAN_YEARS,
    RESTATEMENTS,
    TREASURY_YIELDS,
    SPOT_RATES,
    STATE_ECONOMY,
)
NEEDED = ("liability_usd", "discount_rate", "assets_usd", "payroll_usd", "benefit_payments_usd")

ATTEMPTS = 3
"""A plan that fails this many years running is not tried further back."""

_CARRIED_YEARS = 5
_LARGE_PLANS = 300
_NEARLY_ALL = 0.9
_KEY = ("plan_id", "fiscal_year")
_PAYROLL = pl.col("payroll_usd")

# These change slowly, so a recent year's value stands in for a missing one. Values outside the range are not believed.
_SLOW_FACTS = {
    "active_age": (pl.col("active_age"), 28, 62),
    "active_service": (pl.col("active_service"), 2, 32),
    "beneficiary_age": (pl.col("beneficiary_age"), 55, 85),
    "deferred_per_active": (pl.col("deferred_members") / pl.col("active_members"), 0, 5),
    "real_wage_growth": (pl.col("wage_inflation") - pl.col("inflation_rate"), 0, 0.02),
    "normal_cost_rate": (pl.col("normal_cost_rate"), 0.02, 0.8),
    "retired_share": (pl.col("pvb_retired_usd") / pl.col("funding_liability_usd"), 0.05, 0.99),
    "employee_rate": (pl.col("employee_contributions_usd") / _PAYROLL, 0, 0.3),
    "refund_share": (pl.col("refunds_usd") / (pl.col("refunds_usd") + pl.col("benefit_payments_usd")), 0, 0.9),
}


@dataclass(frozen=True)
class Inputs:
    rows: pl.DataFrame
    """One per plan and year, and one with no year for a plan that has none. `reason` says why it cannot be modelled."""
    market: Market
    economy: pl.DataFrame

    @classmethod
    def of(cls, frames: Mapping[Table, pl.DataFrame]) -> Self:
        return cls(_gather(frames), Market(frames[TREASURY_YIELDS], frames[SPOT_RATES]), frames[STATE_ECONOMY])

    @classmethod
    def from_warehouse(cls, warehouse: Warehouse | None, plan_id: str | None = None) -> Self:
        """Of every plan, or only of `plan_id`: no plan's facts depend on another's."""
        if warehouse is None:
            return cls.of({table: table.frame() for table in INPUT_TABLES})
        # A warehouse that an earlier release built has no COLAs until the next run.
        stored = set(warehouse.frame("SELECT table_name FROM information_schema.tables").to_series())
        frames = {t: _needed_rows(warehouse, t, plan_id) for t in INPUT_TABLES if t.name in stored}
        return cls.of({table: table.conform(frames.get(table, table.frame())) for table in INPUT_TABLES})

    def gdp_growth(self, state: str | None, year: int) -> float:
        """Over the ten years to `year`, in current dollars."""
        gdp = dict(self.economy.filter(pl.col("state") == pl.lit(state)).select("data_year", "gdp_usd").iter_rows())
        if not (gdp.get(year) and gdp.get(year - 10)):
            raise InputError(f"payroll_growth = state_gdp needs the GDP of {state} in {year - 10} and {year}")
        return float((gdp[year] / gdp[year - 10]) ** 0.1 - 1)


def _needed_rows(warehouse: Warehouse, table: Table, plan_id: str | None) -> pl.DataFrame:
    wanted = "method = 'cashflow' AND basis IN ('fixed_4pct', 'treasury')" if table == RESTATEMENTS else "true"
    if plan_id and "plan_id" in table.columns:
        return warehouse.frame(f"FROM {table.name} WHERE {wanted} AND plan_id = ?", [plan_id])
    if plan_id and table == PPD_PLAN_YEARS:
        keys = "SELECT source_key FROM plan_sources WHERE plan_id = ?"
        return warehouse.frame(f"FROM {table.name} WHERE source_key IN ({keys})", [plan_id])
    return warehouse.frame(f"FROM {table.name} WHERE {wanted}")


def lacking(facts: Facts) -> str | None:
    """Why these facts are too few for a fit, if they are."""
    if facts.get("benefit") == "opeb":
        return "it is a retiree-health plan, and the cohort model values pensions"
    absent = [name for name in NEEDED if facts.get(name) is None]
    zero = [name for name in ("liability_usd", "discount_rate", "payroll_usd") if facts.get(name) == 0]
    return f"no source gives its {', '.join(absent + zero)}" if absent or zero else None


def common_year(rows: pl.DataFrame) -> int | None:
    """The latest year with enough data on nearly as many of the largest plans as in the best year.

    Counting all plans would let one state's list of small ones choose the nation's year.
    """
    usable = rows.select("plan_id", "fiscal_year", "liability_usd").filter(rows["in_totals"] & rows["reason"].is_null())
    sizes = usable.group_by("plan_id").agg(pl.col("liability_usd").max())
    largest = sizes.top_k(_LARGE_PLANS, by=["liability_usd", "plan_id"])
    counts = usable.join(largest, on="plan_id", how="semi").group_by("fiscal_year").len()
    full = counts.filter(pl.col("len") >= _NEARLY_ALL * pl.col("len").max())
    return max(full["fiscal_year"].to_list(), default=None)


def in_totals(rows: pl.DataFrame, year: int | None) -> pl.DataFrame:
    return rows.filter("in_totals", benefit="pension", fiscal_year=year or 0)


def years_to_try(years: list[Facts]) -> list[Facts]:
    """Of one plan's years, the newest whatever it lacks, and then the latest that have enough data."""
    *earlier, newest = years
    usable = [facts for facts in reversed(earlier) if facts["reason"] is None]
    return [newest, *usable][: ATTEMPTS + (newest["reason"] is not None)]


def _gather(frames: Mapping[Table, pl.DataFrame]) -> pl.DataFrame:
    plans = frames[PLANS].select("plan_id", "plan_name", "state", "benefit", "ppd_id", "employee_type", "sponsor_level")
    restated = frames[RESTATEMENTS].lazy().filter(method="cashflow")
    shapes = restated.filter(basis="fixed_4pct").select(*_KEY, "duration", "convexity", "duration_source")
    headline = restated.filter(basis="treasury").select(*_KEY, "market_liability_usd")
    ppd = ppd_by_plan(frames[PPD_PLAN_YEARS], frames[PLAN_SOURCES])
    plan_years = with_lasting_contributions(plans, frames[PLAN_YEARS], ppd)
    slow = (_believed(value, low, high).alias(name) for name, (value, low, high) in _SLOW_FACTS.items())
    ppd = ppd.select(*_KEY, "social_security_covered", *slow)
    years = plan_years.lazy().drop("benefit", *PROVENANCE)
    rows = plans.lazy().sort("plan_id").join(years, on="plan_id", how="left", maintain_order="left_right")
    for more in (shapes, headline, ppd.lazy(), frames[PLAN_COLAS].lazy()):
        rows = rows.join(more, on=_KEY, how="left", maintain_order="left")
    # GASB's service cost is at the discount rate, and the PPD's normal cost at the expected return.
    at_one_rate = ((pl.col("expected_return") - pl.col("discount_rate")).abs() < 0.001).fill_null(True)
    service_cost = _believed(pl.col("service_cost_usd") / _PAYROLL, *_SLOW_FACTS["normal_cost_rate"][1:])
    gathered = (
        rows.with_columns(
            normal_cost_rate=pl.coalesce("normal_cost_rate", pl.when(at_one_rate).then(service_cost)),
            # Plans lie ages apart on this clock, so nothing is carried from one to the next.
            _clock=pl.col("plan_id").rle_id().cast(pl.Int64) * 10_000 + pl.col("fiscal_year"),
        )
        .with_columns(
            *map(_carried, [*_SLOW_FACTS, "inflation_rate"]),
            pl.col("social_security_covered").forward_fill().backward_fill().over("plan_id"),
            contributions_usd="lasting_contributions_usd",
            lump_sum_usd=pl.col("contributions_usd") - pl.col("lasting_contributions_usd"),
        )
        .drop("_clock")
        .collect(engine="in-memory")
    )
    # A reason turns only on which facts are missing or zero, and few plans differ in that.
    signs = gathered.select("benefit", pl.col(NEEDED).sign())
    cases = signs.unique()
    cases = cases.with_columns(reason=pl.Series(map(lacking, cases.iter_rows(named=True)), dtype=pl.String))
    reasons = signs.join(cases, on=signs.columns, how="left", nulls_equal=True, maintain_order="left")
    return gathered.with_columns(reasons["reason"])


def _believed(value: pl.Expr, low: float, high: float) -> pl.Expr:
    return pl.when(value.is_between(low, high)).then(value)


def _carried(name: str) -> pl.Expr:
    last_known = pl.when(pl.col(name).is_not_null()).then("_clock").forward_fill()
    return pl.when(pl.col("_clock") - last_known <= _CARRIED_YEARS).then(pl.col(name).forward_fill()).alias(name)
