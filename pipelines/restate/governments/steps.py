"""The steps from reports and compiled tables to what each government owes."""

import polars as pl

from models.table import Table
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.governments import GOVERNMENT_DEBTS, GOVERNMENT_PLANS, GOVERNMENTS, OPEB_TOTALS, SPONSOR_RESTATEMENTS
from models.tables.reports import REPORT_DISCLOSURES
from models.tables.restatements import MAIN_RESTATEMENTS
from models.tables.today import CURRENT_VALUES, MARKET_INDICES
from pipelines.core.step import Step, StepInput
from pipelines.restate.governments.current import Day
from pipelines.restate.governments.debts import EVIDENCE, government_debts
from pipelines.restate.governments.disclosed import KNOWN, restate_disclosures
from pipelines.restate.governments.opeb import opeb_totals
from pipelines.restate.market import Market
from pipelines.restate.today.frames import indices_from, quotes_from
from pipelines.restate.today.rates import Rates


def _restate_sponsors(given: StepInput) -> dict[Table, pl.DataFrame]:
    owed = given[REPORT_DISCLOSURES].filter(pl.col("owed_by") != "employers")
    market = Market(given[TREASURY_YIELDS], given[SPOT_RATES]) if owed.height else Market()
    identities, restated = restate_disclosures(owed, given.frames, market, given.settings.all_bases, given.findings)
    return {SPONSOR_RESTATEMENTS: restated, GOVERNMENTS: identities.governments, GOVERNMENT_PLANS: identities.plans}


def _add_up(given: StepInput) -> dict[Table, pl.DataFrame]:
    if given[GOVERNMENTS].is_empty():
        return {table: table.frame() for table in (GOVERNMENT_DEBTS, OPEB_TOTALS)}
    market = Market(given[TREASURY_YIELDS])
    quotes = quotes_from(market)
    as_of = max(quotes.dates("treasury"), default=None)
    day = Day(as_of, Rates(quotes), indices_from(given[MARKET_INDICES]), given[CURRENT_VALUES])
    debts = government_debts(given.frames, market, day)
    return {GOVERNMENT_DEBTS: debts, OPEB_TOTALS: opeb_totals(debts, given[GOVERNMENTS])}


STEPS = (
    Step(
        name="sponsor_restatements",
        inputs=(REPORT_DISCLOSURES, *KNOWN, TREASURY_YIELDS, SPOT_RATES),
        outputs=(SPONSOR_RESTATEMENTS, GOVERNMENTS, GOVERNMENT_PLANS),
        compute=_restate_sponsors,
    ),
    Step(
        name="government_debts",
        inputs=(*EVIDENCE, CURRENT_VALUES, MARKET_INDICES, TREASURY_YIELDS),
        outputs=(GOVERNMENT_DEBTS, OPEB_TOTALS),
        compute=_add_up,
        only=MAIN_RESTATEMENTS,
    ),
)
