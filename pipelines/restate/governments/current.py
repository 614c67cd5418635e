"""Today's value of debts that are in no plan's filings, by the roll that plans get."""

import datetime as dt
from dataclasses import dataclass

import polars as pl

from models.tables.governments import CURRENT_DEBT, MARKET_DEBT
from pipelines.core.findings import Findings
from pipelines.restate.today.evidence import Filed, gather
from pipelines.restate.today.frames import frame_of, ledger_from
from pipelines.restate.today.ledger import stored_model
from pipelines.restate.today.positions import plan_positions
from pipelines.restate.today.rates import Rates
from pipelines.restate.today.values import value_plans
from valuation.today.indices import Indices

_VALUES = {"plan_id": pl.String} | dict.fromkeys(CURRENT_DEBT, pl.Int64)


@dataclass(frozen=True, eq=False)
class Day:
    """The day on which debts are valued; `as_of` is None if there is no curve for any."""

    as_of: dt.date | None
    rates: Rates
    indices: Indices
    plans: pl.DataFrame
    """`current_values` on that day, at those rates."""

    @property
    def plan_values(self) -> pl.DataFrame:
        return _as_current(self.plans)

    def value(self, cases: pl.DataFrame) -> pl.DataFrame:
        """`plan_id` and today's debt, for those of the plan-years that are recent enough. Each is a plan of its own."""
        cases = cases.drop_nulls(["measurement_date", "discount_rate"]).filter(pl.col("liability_usd") > 0)
        if self.as_of is None or cases.is_empty():
            return pl.DataFrame(schema=_VALUES)
        cases = cases.with_columns(source=pl.lit("report"), in_totals=True)
        positions = plan_positions(gather(Filed(cases), Findings()), self.indices, stored_model())
        names = cases.select("plan_id", "benefit", plan_name="plan_id", state=pl.lit(None, pl.String))
        valued = value_plans(ledger_from(positions, names, self.indices), self.rates, self.as_of).plans
        return _as_current(frame_of({name: valued[name] for name in ("plan_id", *MARKET_DEBT)}))


def _as_current(values: pl.DataFrame) -> pl.DataFrame:
    renamed = values.select("plan_id", **dict(zip(CURRENT_DEBT, MARKET_DEBT, strict=True)))
    return renamed.cast(pl.Schema(_VALUES))
