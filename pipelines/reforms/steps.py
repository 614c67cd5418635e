"""The step from reconciled plan-years to the cohort model's valuations and the standard grid of reforms."""

import datetime as dt
from collections.abc import Iterator

import polars as pl

from models.table import Table
from models.tables import reforms as tables
from models.tables.accrued import ACCRUED_TOTALS, ACCRUED_VALUES
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.restatements import MAIN_RESTATEMENTS, RESTATEMENTS
from pipelines.core.step import Step, StepInput, Tables
from pipelines.reforms.accrued import accrued_totals, accrued_values
from pipelines.reforms.grid import grid_in_batches
from pipelines.reforms.inputs import INPUT_TABLES, Inputs
from pipelines.restate.market import LOOK_BACK


def _price_reforms(given: StepInput) -> Iterator[Tables]:
    """The grid is priced on the Treasury curves of the measurement dates, which are few of the days quoted."""
    measured = given[PLAN_YEARS]["measurement_date"].unique()
    days = pl.concat(measured - dt.timedelta(days=back) for back in range(LOOK_BACK.days + 1))
    yields = given[TREASURY_YIELDS].filter(pl.col("curve_date").is_in(days.implode()), curve="nominal")
    inputs = Inputs.of({**given.frames, TREASURY_YIELDS: yields, SPOT_RATES: SPOT_RATES.frame()})
    return grid_in_batches(inputs, given.home.cache / "reform_grid.parquet")


def _estimate_accrued(given: StepInput) -> dict[Table, pl.DataFrame]:
    pensions = given[PLANS].filter(benefit="pension").select("plan_id", "state")
    headline = given[RESTATEMENTS].filter(basis="treasury", method="cashflow").join(pensions, on="plan_id")
    values = accrued_values(headline, given[tables.COHORT_FITS])
    return {ACCRUED_VALUES: values, ACCRUED_TOTALS: accrued_totals(values, headline)}


STEPS = (
    Step(
        name="reforms",
        inputs=tuple(table for table in INPUT_TABLES if table != SPOT_RATES),
        outputs=(
            tables.COHORT_FITS,
            tables.COHORT_LIABILITIES,
            tables.COHORT_PAYMENTS,
            tables.REFORM_RESULTS,
            tables.REFORM_TOTALS,
            tables.NOT_MODELLED,
        ),
        compute=_price_reforms,
        only=MAIN_RESTATEMENTS,
    ),
    Step(
        name="accrued",
        inputs=(PLANS, RESTATEMENTS, tables.COHORT_FITS),
        outputs=(ACCRUED_VALUES, ACCRUED_TOTALS),
        compute=_estimate_accrued,
        only=MAIN_RESTATEMENTS,
    ),
)
