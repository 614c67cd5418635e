"""From a board's statements to one filing for each plan and year."""

import polars as pl

from pipelines.core.findings import Findings

_PLAN_YEAR = ("source_key", "fiscal_year")
_STATEMENT, _RATE = pl.col("statement"), pl.col("discount_rate")
_MARKET, _SMOOTHED = pl.col("market_assets_usd"), pl.col("smoothed_assets_usd")
_SIDE_FACTS = (
    *("prb_id", "plan_class", "expected_return", "inflation_rate", "municipal_bond_rate", "smoothed_assets_usd"),
    *("benefit_payments_usd", "contributions_usd", "payroll_usd", "service_cost_usd"),
)
_ASSUMPTIONS = ("discount_rate", "expected_return", "inflation_rate", "asset_method")
_YEARS_AN_ASSUMPTION_HOLDS = 1


def board_filings(statements: pl.DataFrame, state: str, findings: Findings) -> pl.DataFrame:
    """The GASB statement if it is complete, else the valuation, else the finances alone."""
    rows = _with_assumptions(statements, findings)
    lacks_own_rate = (_STATEMENT == "gasb") & _RATE.is_null() & pl.col("liability_usd").is_not_null()
    findings.flag(
        rows.filter(lacks_own_rate & pl.col("expected_return").is_not_null()),
        "expected_return",
        rule="missing_discount_rate",
        action="assumed return used",
        detail="the GASB discount rate is not given; it is the assumed return unless the assets are to run out",
    )
    financial = _MARKET.filter(_STATEMENT == "financial").first().over(_PLAN_YEAR)
    # A valuation at market value is one whose method says so, unless the plan's own accounts show other assets.
    is_at_market = pl.col("asset_method").str.contains("(?i)^(?:market|fair)") & (
        (financial / _SMOOTHED - 1).abs().fill_null(0).fill_nan(0) < 0.02
    )
    market = pl.coalesce(_MARKET, pl.when(is_at_market).then(_SMOOTHED), pl.when(_SMOOTHED.is_null()).then(financial))
    rows = rows.with_columns(
        discount_rate=pl.when(lacks_own_rate).then("expected_return").otherwise(_RATE),
        assets_usd=pl.coalesce(market, _SMOOTHED),
        assets_measure=pl.when(market.is_null()).then(pl.lit("smoothed")).otherwise(pl.lit("market")),
        liability_measure=_STATEMENT.replace_strict({"gasb": "gasb", "valuation": "funding"}, default=None),
        state=pl.lit(state),
        # A report's financial summary is often a year or two newer than its valuations, and only adds to them.
        _is_aside=(_STATEMENT == "financial")
        & pl.col("liability_usd").is_not_null().any().over("source_key", "file_sha256")
        & pl.col("page").is_not_null(),
    )
    is_usable = (pl.col("liability_usd") + pl.col("assets_usd") + _RATE).is_not_null()
    rows = rows.sort(*_PLAN_YEAR, ~is_usable, pl.col("liability_usd").is_null(), _STATEMENT != "gasb", "statement")
    shared = (name for name in _SIDE_FACTS if name in rows.columns)
    rows = rows.with_columns(
        pl.col(name).fill_null(pl.col(name).first(ignore_nulls=True).over(_PLAN_YEAR)) for name in shared
    )
    return rows.filter(pl.struct(_PLAN_YEAR).is_first_distinct(), ~pl.col("_is_aside"))


def _with_assumptions(statements: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """The statements but for assumptions, which are joined to the plan's valuation that is nearest in time."""
    is_assumptions = _STATEMENT == "assumptions"
    assumed = statements.filter(is_assumptions).select(
        "source_key", pl.col(*_ASSUMPTIONS, "fiscal_year", "measurement_date").name.prefix("_")
    )
    rows = statements.filter(~is_assumptions).with_columns(_year=pl.when(_STATEMENT != "financial").then("fiscal_year"))
    nearest = (
        rows.select("source_key", "_year")
        .unique()
        .join(assumed, on="source_key")
        .with_columns(_apart=(pl.col("_year") - pl.col("_fiscal_year")).abs())
        .filter(pl.col("_apart") <= _YEARS_AN_ASSUMPTION_HOLDS)
        .sort("_apart", "_fiscal_year")
        .unique(["source_key", "_year"], keep="first")
    )
    rows = rows.join(nearest, on=["source_key", "_year"], how="left", maintain_order="left")
    takes_rate = (_STATEMENT == "valuation") & _RATE.is_null()
    findings.flag(
        rows.filter(takes_rate, pl.col("_apart") > 0),
        "measurement_date",
        rule="rate_of_other_date",
        action="rate used",
        detail=pl.format(
            "the plan's assumptions are dated {}",
            pl.coalesce(pl.col("_measurement_date", "_fiscal_year").cast(pl.String)),
        ),
    )
    findings.flag(
        statements.filter(is_assumptions).join(
            nearest, left_on=_PLAN_YEAR, right_on=["source_key", "_fiscal_year"], how="anti"
        ),
        "plan_name",
        rule="no_valuation",
        action="assumptions not used",
        detail="no valuation within a year has this name",
    )
    return rows.with_columns(
        *(pl.coalesce(name, f"_{name}") for name in _ASSUMPTIONS[1:]),
        discount_rate=pl.when(takes_rate).then("_discount_rate").otherwise(_RATE),
    )
