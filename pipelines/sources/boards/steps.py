from collections.abc import Mapping

import polars as pl

from models.table import Table
from models.tables.boards import PLAN_GROUPS
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from pipelines.core.step import Step, StepInput
from pipelines.sources.boards.groups import city_of, plan_group
from pipelines.sources.boards.owners import MISSOURI, TEXAS


def _group(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    names = inputs[PLAN_SOURCES].group_by("plan_id").agg(names=pl.col("source_plan_name").drop_nulls())
    plans = inputs[PLANS].filter(pl.col("state").is_in([TEXAS.state, MISSOURI.state]), benefit="pension")
    sizes = inputs[PLAN_YEARS].group_by("plan_id").agg(size=pl.max_horizontal("liability_usd", "assets_usd", 0).max())
    rows = plans.join(names, on="plan_id").join(sizes, on="plan_id").to_dicts()
    for row in rows:
        row["plan_group"] = plan_group(row["state"], row["names"], row["plan_class"], row["sponsor_level"], row["size"])
        row["city"] = city_of(row["names"], row["plan_group"])
    return {PLAN_GROUPS: PLAN_GROUPS.frame(rows)}


STEPS = (Step("plan_groups", (PLANS, PLAN_SOURCES, PLAN_YEARS), (PLAN_GROUPS,), _group),)
