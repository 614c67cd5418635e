"""The step from the sources' statements to `benefit_rules` and `plan_colas`."""

import polars as pl

from models.table import Table
from models.tables.benefit_rules import BENEFIT_RULES, PLAN_COLAS, STATED_COLAS
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_RELATIONS, PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.valuations import REPORT_COLAS
from pipelines.core.step import Step, StepInput
from pipelines.reconcile.contributions import ppd_by_plan
from pipelines.reforms.colas.choice import choose_colas
from pipelines.reforms.colas.matching import with_plans, with_relatives

_KEY = ["plan_id", "fiscal_year"]


def _choose_colas(given: StepInput) -> dict[Table, pl.DataFrame]:
    reported = given[REPORT_COLAS].filter(status="ok").sort("file_sha256", "disclosure")
    reported = STATED_COLAS.conform(reported.with_columns(cola_source=pl.lit("report"), new_hires_only=False))
    stated, keys = pl.concat([given[STATED_COLAS], reported]), given[PLAN_SOURCES]
    if stated.is_empty():
        return {BENEFIT_RULES: BENEFIT_RULES.frame(), PLAN_COLAS: PLAN_COLAS.frame()}
    ppd = ppd_by_plan(given[PPD_PLAN_YEARS], keys)
    aliases = pl.concat(
        names.select("plan_id", plan_name=column).unique()
        for names, column in ((given[PLANS], "plan_name"), (keys, "source_plan_name"), (ppd, "other_name"))
    )
    matched = with_plans(stated, given[PLANS], aliases, keys, given.findings)
    sizes = given[PLAN_YEARS].group_by("plan_id").agg(pl.col("liability_usd").median())
    matched = with_relatives(matched, given[PLAN_RELATIONS], sizes)

    mean_pension = pl.when(pl.col("beneficiaries") > 0, pl.col("benefit_payments_usd") > 0).then(
        pl.col("benefit_payments_usd") / pl.col("beneficiaries")
    )
    pensions = ppd.group_by(_KEY).agg(mean_pension=mean_pension.max())
    years = (
        given[PLAN_YEARS].select(*_KEY, pl.col("inflation_rate").replace(0, None)).join(pensions, on=_KEY, how="left")
    )
    rules, colas = choose_colas(matched, years, given.findings)
    return {BENEFIT_RULES: rules, PLAN_COLAS: colas}


STEPS = (
    Step(
        name="colas",
        inputs=(STATED_COLAS, REPORT_COLAS, PLANS, PLAN_SOURCES, PLAN_RELATIONS, PLAN_YEARS, PPD_PLAN_YEARS),
        outputs=(BENEFIT_RULES, PLAN_COLAS),
        compute=_choose_colas,
    ),
)
