"""The standard grid of reforms for every plan that has enough data."""

import polars as pl

from models.reforms import Scenario
from models.table import Table
from models.tables import reforms as tables
from pipelines.reforms.inputs import Facts, Inputs, common_year
from pipelines.reforms.outcomes import area_outcomes, plan_outcomes
from pipelines.reforms.study import Study

# A plan that fails this many years running is not tried further back.
_ATTEMPTS = 3


def reform_grid(inputs: Inputs) -> dict[Table, pl.DataFrame]:
    """Each plan's latest year that can be modelled, and the one year in which plans are added up."""
    study, year = Study(inputs, Scenario()), common_year(inputs.rows)
    candidates = in_totals(inputs.rows, year)
    # Plans measured on the same day follow one another, and so share their option prices.
    plans = inputs.rows.partition_by("plan_id")
    plans.sort(key=lambda rows: str(rows["measurement_date"][-1]))
    tried = {(rows["plan_id"][0], tried_year) for rows in plans for tried_year in add_latest(study, rows.to_dicts())}
    for facts in candidates.sort("measurement_date").iter_rows(named=True):
        if (facts["plan_id"], year) not in tried:
            study.add(facts)
    amounts = study.amounts
    return {
        tables.COHORT_FITS: tables.COHORT_FITS.conform(study.fits),
        tables.COHORT_LIABILITIES: study.liabilities,
        tables.COHORT_PAYMENTS: study.payments,
        tables.REFORM_RESULTS: tables.REFORM_RESULTS.conform(plan_outcomes(amounts, inputs.economy)),
        tables.REFORM_TOTALS: area_outcomes(amounts.filter(fiscal_year=year or 0), candidates, inputs.economy),
        tables.NOT_MODELLED: study.skipped,
    }


def in_totals(rows: pl.DataFrame, year: int | None) -> pl.DataFrame:
    return rows.filter("in_totals", benefit="pension", fiscal_year=year or 0)


def add_latest(study: Study, years: list[Facts]) -> list[int | None]:
    """Adds one plan's latest year that can be modelled, and returns the years tried. The newest is always tried."""
    *earlier, newest = years
    usable = [facts for facts in reversed(earlier) if facts["reason"] is None]
    tried = []
    for facts in [newest, *usable][: _ATTEMPTS + (newest["reason"] is not None)]:
        tried.append(facts["fiscal_year"])
        if study.add(facts, is_latest=True, in_detail=True):
            break
    return tried
