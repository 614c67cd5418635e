"""Gathers what all sources say of each plan into one row for each day on which something was measured."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from models.tables.boards import MISSOURI_QUARTERS
from models.tables.filings import FILINGS, PLAN_YEARS
from models.tables.identity import PLAN_RELATIONS, PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.findings import Findings
from pipelines.restate.durations import floats
from pipelines.restate.restate import Book
from pipelines.restate.today.ledger import STREAMS_AT_A_TIME
from valuation.methods import Liabilities
from valuation.stream_shape import shapes_of
from valuation.today.evidence import Evidence
from valuation.today.model import ASSET_CLASSES
from valuation.today.timeline import Timeline

_PLAN_YEAR, _PLAN_DAY = ("plan_id", "fiscal_year"), ("plan_id", "day")
_ASSETS, _LIABILITY = pl.col("assets_usd"), pl.col("liability_usd")
_IS_MARKET = pl.col("assets_measure").ne_missing("smoothed") & _ASSETS.is_not_null()
_SHARES = {
    "stocks": ("equity_share",),
    "bonds": ("fixed_income_share",),
    "real_estate": ("real_estate_share",),
    "private_equity": ("private_equity_share",),
    "other": ("hedge_fund_share", "commodity_share", "other_alternatives_share", "other_assets_share"),
    "cash": ("cash_share",),
}
# In logarithms: how far another source's assets may lie from the last filing's, at once and for each year between.
_SAME_FUND, _SAME_FUND_A_YEAR = 0.25, 0.1
_LARGEST_RETURN = 0.5


@dataclass(frozen=True, eq=False)
class Filed:
    """`plan_years` needs only the columns that `restate` does. The other tables add evidence."""

    plan_years: pl.DataFrame
    filings: pl.DataFrame = field(default_factory=FILINGS.frame)
    plan_sources: pl.DataFrame = field(default_factory=PLAN_SOURCES.frame)
    plan_relations: pl.DataFrame = field(default_factory=PLAN_RELATIONS.frame)
    ppd_plan_years: pl.DataFrame = field(default_factory=PPD_PLAN_YEARS.frame)
    missouri_quarters: pl.DataFrame = field(default_factory=MISSOURI_QUARTERS.frame)
    opeb_discount_rate: float | None = None


def gather(filed: Filed, findings: Findings, streams: pl.DataFrame | None = None) -> pl.DataFrame:
    """In order of plan and day. Only plans that have ever filed a liability have rows."""
    streams = (filed_streams(filed) if streams is None else streams).rename({"measurement_date": "day"})
    years = _years(filed).join(_from_ppd(filed), on=_PLAN_YEAR, how="left", maintain_order="left")
    rows = years.select(
        *(*_PLAN_DAY, "benefit", "fiscal_year", "source", "own_return", *ASSET_CLASSES, "payroll_usd"),
        *("liability_measure", "benefit_payments_usd", "service_cost_usd", "inflation_rate", "municipal_bond_rate"),
        in_totals=pl.col("in_totals").fill_null(True),
        contributions_usd=_contributions(),
        has_all_contributions=pl.col("contributions_usd").is_not_null(),
        service_cost_rate=_service_cost_rate(),
        reported_liability_usd=pl.when(_LIABILITY > 0).then(_LIABILITY),
        filed_assets_usd=_ASSETS,
        market_assets_usd=pl.when(_IS_MARKET).then(_ASSETS),
        smoothed_assets_usd=pl.coalesce(pl.when(~_IS_MARKET).then(_ASSETS), "smoothed_assets_usd"),
        has_ended=_has_ended(),
    ).join(streams, on=_PLAN_DAY, how="left")
    rows = rows.join(_other_assets(years, filed), on=_PLAN_DAY, how="full", coalesce=True).sort(_PLAN_DAY)
    rows = rows.with_columns(
        pl.col("benefit").drop_nulls().first().over("plan_id"),
        market_assets_usd=pl.coalesce("market_assets_usd", "other_assets_usd"),
    )
    return _without_other_funds(rows.drop_nulls("benefit"), findings)


def evidence_of(rows: pl.DataFrame) -> Evidence:
    """The rows of `gather` as arrays."""
    line = Timeline(rows["plan_id"].rle_id().cast(pl.Int64).to_numpy(), rows["day"].cast(pl.Int64).to_numpy())
    rate = floats(rows, "reported_rate")
    return Evidence(
        line,
        is_opeb=(rows["benefit"] == "opeb").to_numpy(),
        liability=np.where(np.isnan(rate), np.nan, floats(rows, "reported_liability_usd")),
        rate=rate,
        is_gasb=rows["liability_measure"].ne_missing("funding").to_numpy(),
        market_assets=floats(rows, "market_assets_usd"),
        smoothed_assets=floats(rows, "smoothed_assets_usd"),
        own_return=floats(rows, "own_return"),
        mix=np.column_stack([floats(rows, name) for name in ASSET_CLASSES]),
        benefits=floats(rows, "benefit_payments_usd"),
        contributions=floats(rows, "contributions_usd"),
        has_all_contributions=rows["has_all_contributions"].fill_null(False).to_numpy(),
        service_cost=floats(rows, "service_cost_usd"),
        service_cost_rate=floats(rows, "service_cost_rate"),
        payroll=floats(rows, "payroll_usd"),
    )


def _years(filed: Filed) -> pl.DataFrame:
    years = PLAN_YEARS.conform(filed.plan_years).drop_nulls("measurement_date")
    years = years.filter((_LIABILITY > 0).any().over("plan_id")).with_columns(day="measurement_date")
    years = years.sort(*_PLAN_DAY, _LIABILITY.is_not_null(), "fiscal_year").unique(_PLAN_DAY, keep="last")
    return _sound(years.sort(_PLAN_DAY), filed.plan_relations)


def _sound(years: pl.DataFrame, relations: pl.DataFrame) -> pl.DataFrame:
    """A filing that totals leave out, though its plan is no part or whole, is doubted. An earlier one serves."""
    is_related = pl.col("plan_id").is_in([*relations["plan_id"], *relations["whole_plan_id"]])
    is_doubted = pl.col("in_totals").eq_missing(False) & ~is_related
    return years.filter(~(is_doubted & ((_LIABILITY.is_not_null() & ~is_doubted).cum_sum().over("plan_id") > 0)))


def filed_streams(filed: Filed) -> pl.DataFrame:
    """The rate and the stream of each liability that can be restated. Its assets may come from another day."""
    book = Book.of(
        _years(filed).with_columns(_ASSETS.fill_null(0)),
        filings=filed.filings,
        opeb_discount_rate=filed.opeb_discount_rate,
        earlier_only=True,
    )
    moments = np.array([book.liabilities.rate, book.liabilities.duration, book.liabilities.convexity])
    batches = np.split(moments, range(STREAMS_AT_A_TIME, book.rows.height, STREAMS_AT_A_TIME), axis=1)
    shapes = np.concatenate([shapes_of(Liabilities(*batch).payments) for batch in batches])
    return book.rows.select(
        *("plan_id", "measurement_date", "duration", "duration_source"),
        *(pl.Series(f"stream_{name}", shape) for name, shape in zip("abc", shapes.T, strict=True)),
        reported_rate="discount_rate",
        duration_width=(pl.col("duration_high") - pl.col("duration_low")) / (2 * pl.col("duration")),
    )


def _with_plan_ids(rows: pl.DataFrame, filed: Filed, source: str) -> pl.DataFrame:
    keys = filed.plan_sources.filter(source=source).select("source_key", "plan_id", "year_shift")
    return rows.join(keys, on="source_key", maintain_order="left")


def _from_ppd(filed: Filed) -> pl.DataFrame:
    shares = {name: pl.sum_horizontal(columns) for name, columns in _SHARES.items()}
    total, own_return = pl.sum_horizontal(shares.values()), pl.col("investment_return")
    regular = pl.sum_horizontal("employee_contributions_usd", "employer_regular_contributions_usd")
    return (
        _with_plan_ids(filed.ppd_plan_years, filed, "ppd")
        .select(
            "plan_id",
            *(pl.when(total.is_between(0.8, 1.2)).then(share / total).alias(name) for name, share in shares.items()),
            fiscal_year=pl.col("fiscal_year") + pl.col("year_shift"),
            own_return=pl.when(own_return != 0, own_return.abs() < _LARGEST_RETURN).then(own_return),
            regular_contributions_usd=pl.when(regular > 0).then(regular),
            is_closed="is_closed",
        )
        .unique(_PLAN_YEAR, keep="first")
    )


def _contributions() -> pl.Expr:
    """Where only the regular contributions are known, the rest, such as the state's, are what they lately were."""
    total, regular = pl.col("contributions_usd"), pl.col("regular_contributions_usd")
    rest = (total - regular).clip(0).rolling_median(3, min_samples=1)
    rest = pl.when(total.is_not_null()).then(rest).forward_fill().over("plan_id")
    return pl.coalesce(total, regular + rest.fill_null(0))


def _service_cost_rate() -> pl.Expr:
    """The PPD's is the funding valuation's. Under GASB 67 it is measured at the start of the year."""
    rate = pl.col("discount_rate")
    at_start = pl.when(pl.col("fiscal_year").diff() == 1).then(rate.shift()).over("plan_id")
    return pl.coalesce(pl.when(source="ppd").then("expected_return").otherwise(at_start), rate)


def _has_ended() -> pl.Expr:
    """Nothing is owed any more; or a plan without new members is listed with no figures for a second year."""
    is_blank = pl.all_horizontal(pl.col("liability_usd", "assets_usd", "benefit_payments_usd").is_null())
    faded = (pl.col("is_closed").forward_fill() & is_blank & is_blank.shift()).over("plan_id")
    return ((_LIABILITY == 0) | faded).fill_null(False)


def _other_assets(years: pl.DataFrame, filed: Filed) -> pl.DataFrame:
    """Market values from filings that were not chosen, in years whose chosen one has none, and at quarter ends."""
    others = (
        filed.filings.filter(_IS_MARKET, _ASSETS > 0)
        .join(years.filter(~_IS_MARKET), on=_PLAN_YEAR, how="semi")
        .select("plan_id", day="measurement_date", other_assets_usd=_ASSETS, other_source="source")
    )
    quarters = _with_plan_ids(filed.missouri_quarters, filed, "missouri_jcper").filter(
        pl.col("end_assets_usd") > 0, pl.col("assets_are_pooled").ne_missing(True)
    )
    quarters = quarters.select(
        "plan_id", day="quarter_end", other_assets_usd="end_assets_usd", other_source=pl.lit("missouri_jcper")
    )
    return pl.concat([others, quarters]).drop_nulls("day").sort(pl.all()).unique(_PLAN_DAY, keep="first")


def _without_other_funds(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Assets that come without a liability may be those of a wider or narrower fund. The last filing is the witness."""
    market, smoothed = pl.col("market_assets_usd"), pl.col("smoothed_assets_usd")
    assets, has_liability = pl.coalesce(market, smoothed), pl.col("reported_liability_usd").is_not_null()
    is_witness = has_liability & (pl.col("filed_assets_usd") > 0)
    witness, its_day = (
        pl.when(is_witness).then(name).forward_fill().over("plan_id") for name in ("filed_assets_usd", "day")
    )
    rows = rows.with_columns(
        _witness=witness, _years=(pl.col("day") - its_day).dt.total_days() / 365, _source=pl.col("source")
    ).with_columns(source=pl.coalesce("other_source", "source"))
    is_far = (assets / pl.col("_witness")).log().abs() > _SAME_FUND + _SAME_FUND_A_YEAR * pl.col("_years")
    is_far = (is_far & (assets != pl.col("filed_assets_usd").fill_null(-1)).or_(~has_liability)).fill_null(False)
    findings.flag(
        rows.filter(is_far).with_columns(assets_usd=assets),
        "assets_usd",
        rule="assets_of_another_fund",
        action="not used for today's value",
        detail=pl.format("the assets on {} are far from the {} filed with the last liability", "day", "_witness"),
    )
    kept = rows.with_columns(*(pl.when(~is_far).then(column) for column in (market, smoothed)), source="_source")
    return kept.drop("_witness", "_years", "_source", "other_source", "other_assets_usd")
