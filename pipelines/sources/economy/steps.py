from collections.abc import Mapping

import polars as pl

from models.table import PROVENANCE, Table
from models.tables.economy import STATE_ECONOMY, STATE_GDP, STATE_HOUSEHOLDS, STATE_POPULATION, STATE_REVENUE
from pipelines.core.step import Step, StepInput

_SERIES = (STATE_GDP, STATE_HOUSEHOLDS, STATE_REVENUE, STATE_POPULATION)


def _join(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    return {STATE_ECONOMY: pl.concat([inputs[table].drop(PROVENANCE) for table in _SERIES], how="align_full")}


STEPS = (Step("state_economy", _SERIES, (STATE_ECONOMY,), _join),)
