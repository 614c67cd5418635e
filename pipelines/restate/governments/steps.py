"""The steps from reports and compiled tables to what each government owes."""

import polars as pl

from models.table import Table
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.governments import GOVERNMENT_PLANS, GOVERNMENTS, SPONSOR_RESTATEMENTS
from models.tables.reports import REPORT_DISCLOSURES
from pipelines.core.step import Step, StepInput
from pipelines.restate.governments.disclosed import KNOWN, restate_disclosures
from pipelines.restate.market import Market


def _restate_sponsors(given: StepInput) -> dict[Table, pl.DataFrame]:
    owed = given[REPORT_DISCLOSURES].filter(pl.col("owed_by") != "employers")
    market = Market(given[TREASURY_YIELDS], given[SPOT_RATES]) if owed.height else Market()
    identities, restated = restate_disclosures(owed, given.frames, market, given.settings.all_bases, given.findings)
    return {SPONSOR_RESTATEMENTS: restated, GOVERNMENTS: identities.governments, GOVERNMENT_PLANS: identities.plans}


STEPS = (
    Step(
        name="sponsor_restatements",
        group="valuation",
        inputs=(REPORT_DISCLOSURES, *KNOWN, TREASURY_YIELDS, SPOT_RATES),
        outputs=(SPONSOR_RESTATEMENTS, GOVERNMENTS, GOVERNMENT_PLANS),
        compute=_restate_sponsors,
    ),
)
