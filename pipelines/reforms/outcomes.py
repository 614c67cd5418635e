"""Each reform's dollars, added up and set against payroll, households, GDP and revenue."""

import polars as pl

from models.tables.reforms import OUTCOME_COLUMNS, REFORM_TOTALS
from pipelines.reforms.results import AMOUNTS, LEVELS, PAYROLL_BASES

_DENOMINATORS = ("households", "gdp_usd", "own_source_revenue_usd")


def plan_outcomes(amounts: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """Each plan's amounts against its own payroll and its state's economy."""
    return _with_ratios(_with_economy(amounts, economy))


def area_outcomes(amounts: pl.DataFrame, candidates: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """`reform_totals` of one year's `amounts`. `candidates` are all the plans that belong in the totals.

    A plan for which a reform is not priced counts as it stands today.

    The nation's households, GDP and revenue are those of the states that have an increase, and only those states'
    increases are set against them.
    """
    reform = ("fiscal_year", "reform", "reform_description")
    added = pl.col(
        *AMOUNTS,
        "reported_liability_usd",
        "plans_modelled",
        "plans_with_contributions",
        "plans_with_cola",
        "cola_liability",
    )
    sums = [pl.when(added.count() > 0).then(added.sum()), pl.col("uses_default_profile").any()]
    increase = pl.col("contribution_increase_usd")
    counted = amounts.filter("in_totals").with_columns(
        plans_modelled=pl.lit(1, pl.Int64),
        plans_with_contributions=increase.is_not_null().cast(pl.Int64),
        plans_with_cola=pl.col("cola_known").cast(pl.Int64),
        cola_liability=pl.col("cola_known") * pl.col("reported_liability_usd"),
    )
    states = _with_economy(counted.group_by("state", *reform, maintain_order=True).agg(sums), economy)
    known = [(name, increase.is_not_null() & pl.col(name).is_not_null()) for name in _DENOMINATORS]
    nation = states.group_by(reform, maintain_order=True).agg(
        *sums,
        *(pl.col(name).filter(both).sum() for name, both in known),
        *(increase.filter(both).sum().alias(f"increase_{name}") for name, both in known),
    )
    areas = pl.concat(
        [states.drop_nulls("state").rename({"state": "area"}), nation.with_columns(area=pl.lit("US"))],
        how="diagonal_relaxed",
    )
    sizes = (
        pl.concat([candidates.with_columns(area="state"), candidates.with_columns(area=pl.lit("US"))])
        .group_by("area")
        .agg(plans=pl.len(), liability=pl.col("liability_usd").sum())
    )
    totals = _with_ratios(areas.join(sizes, on="area", maintain_order="left")).with_columns(
        plans_not_modelled=pl.col("plans") - pl.col("plans_modelled"),
        modelled_share=pl.col("reported_liability_usd") / pl.col("liability"),
        cola_known_share=pl.col("cola_liability") / pl.col("reported_liability_usd"),
    )
    return REFORM_TOTALS.conform(totals)


def _with_economy(rows: pl.DataFrame, economy: pl.DataFrame) -> pl.DataFrame:
    """Each denominator is that of the fiscal year, or of the nearest year for which it is known."""
    place = ["state", "fiscal_year"]
    years = rows.select(place).unique().join(economy, on="state")
    years = years.sort((pl.col("data_year") - pl.col("fiscal_year")).abs(), "data_year")
    nearest = years.group_by(place).agg(pl.col(_DENOMINATORS).first(ignore_nulls=True))
    return rows.join(nearest, on=place, how="left", maintain_order="left")


def _with_ratios(rows: pl.DataFrame) -> pl.DataFrame:
    def share(amount: str, of: str) -> pl.Expr:
        return pl.when(pl.col(of).is_finite() & (pl.col(of) != 0)).then(pl.col(amount) / pl.col(of))

    increase = "contribution_increase_usd"

    def against(denominator: str) -> pl.Expr:
        return pl.coalesce(share(name, denominator) for name in (f"increase_{denominator}", increase) if name in rows)

    is_priced = pl.col("abo_change_usd").is_not_null()
    after_reform = [name for name in rows.columns if name in LEVELS[2:] or name.startswith("increase_")]
    rows = rows.with_columns(pl.when(is_priced).then(pl.col(after_reform))).with_columns(
        increase_share_of_payroll=share(increase, "increase_payroll"),
        increase_per_household_usd=against("households").round().cast(pl.Int64),
        increase_share_of_gdp=against("gdp_usd"),
        increase_share_of_revenue=against("own_source_revenue_usd"),
        equivalent_employee_rate=share("yearly_saving_usd", "saving_payroll"),
        own_basis_saving_rate=share("own_basis_saving_usd", "saving_payroll"),
        equivalent_dc_rate=share("dc_contributions", "dc_payroll"),
    )
    return rows.select(pl.exclude(*OUTCOME_COLUMNS, *_DENOMINATORS, *PAYROLL_BASES), *OUTCOME_COLUMNS)
