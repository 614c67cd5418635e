"""The step from reconciled plan-years to the cohort model's valuations and the standard grid of reforms."""

import polars as pl

from models.table import Table
from models.tables import reforms as tables
from pipelines.core.step import Step, StepInput
from pipelines.reforms.inputs import INPUT_TABLES, Inputs


def _price_reforms(given: StepInput) -> dict[Table, pl.DataFrame]:
    from pipelines.reforms.grid import reform_grid  # a run that skips the step need not load SciPy

    return reform_grid(Inputs.of(given.frames))


STEPS = (
    Step(
        name="reforms",
        group="reforms",
        inputs=INPUT_TABLES,
        outputs=(
            tables.COHORT_FITS,
            tables.COHORT_LIABILITIES,
            tables.COHORT_PAYMENTS,
            tables.REFORM_RESULTS,
            tables.REFORM_TOTALS,
            tables.NOT_MODELLED,
        ),
        compute=_price_reforms,
    ),
)
