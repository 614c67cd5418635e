"""The OPEB estimate's errors, and the growth of the steps for governments: `python -m benchmarks.governments`.

It needs a warehouse in PENSIONMARK_HOME that has the real inbox and the real reports. Both are copied under new names,
to 300 reports, and then to ten times as many reports and plans.
"""

import sys
import time

import numpy as np
import polars as pl

from benchmarks._race import open_warehouse, verdict
from models.settings import Settings
from models.table import Table
from models.tables.curves import TREASURY_YIELDS
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.governments import MARKET_DEBT
from models.tables.reports import REPORT_DISCLOSURES, REPORT_TIES
from models.tables.restatements import RESTATEMENTS
from models.tables.today import CURRENT_VALUES, MARKET_INDICES
from pipelines.core.home import Home
from pipelines.core.step import StepInput
from pipelines.restate.governments.current import Day
from pipelines.restate.governments.opeb import opeb_factors
from pipelines.restate.governments.opeb_model import fit_opeb_model, opeb_sample
from pipelines.restate.governments.steps import STEPS
from pipelines.restate.market import Market
from pipelines.restate.today.frames import indices_from, quotes_from
from pipelines.restate.today.rates import Rates

Frames = dict[Table, pl.DataFrame]

_REPORTS, _PLANS, _TIMES = 300, 3100, 10
_GROWTH = 1.2
# A true 90% range holds fewer than this of twenty cases about one time in a hundred.
_LEAST_HELD = 0.75
_FEWEST_GOVERNMENTS = 10


def is_estimate_honest(sample: pl.DataFrame, tables: Frames) -> bool:
    """Each government's OPEB debt is estimated from its amount alone, by a mix of plans fitted to the others."""
    market = Market(tables[TREASURY_YIELDS])
    no_day = Day(None, Rates(quotes_from(market)), indices_from(MARKET_INDICES.frame()), CURRENT_VALUES.frame())
    rows = []
    for (government,), own in sample.group_by("government_id", maintain_order=True):
        model = fit_opeb_model(sample.filter(pl.col("government_id") != government))
        factors = opeb_factors(own["report_year"][:1], tables[PLAN_YEARS], market, no_day, model)
        reported = own["reported_unfunded_usd"].sum()
        rows.append([own[MARKET_DEBT[0]].sum(), reported, *(reported * factors[name][0] for name in MARKET_DEBT)])
    actual, reported, estimate, low, high = np.array(rows).T
    print(f"OPEB debt of {len(rows)} governments with {sample.height} plans, against its value at their own rates:")
    for name, figure in (("our estimate", estimate), ("the reported amount", reported)):
        errors = figure / actual - 1
        print(
            f"  {name}: median error {np.median(np.abs(errors)):.0%}, from {errors.min():+.0%} to {errors.max():+.0%}; "
            f"error of the sum {figure.sum() / actual.sum() - 1:+.0%}"
        )
    held = np.mean((low <= actual) & (actual <= high))
    print(f"  the range held {held:.0%}; target {_LEAST_HELD:.0%}: {verdict(held >= _LEAST_HELD)}")
    return bool(held >= _LEAST_HELD)


def copied(rows: pl.DataFrame, copies: int, names: str) -> pl.DataFrame:
    """The rows and their copies, each with other `names` and amounts a little smaller."""

    def copy(number: int) -> pl.DataFrame:
        word = "".join("bcdfghjklm"[int(digit)] + "a" for digit in f"{number:03}")
        amounts = (pl.col("^.*_usd$") * 0.97**number).cast(pl.Int64)
        return rows.with_columns(pl.col(f"^(?:{names})$") + f" {word}", amounts)

    return pl.concat([rows, *map(copy, range(1, copies))])


def grown(tables: Frames, times: int) -> Frames:
    owed = tables[REPORT_DISCLOSURES].filter(pl.col("owed_by").eq("sponsor").any().over("file_sha256"))
    reports, plans = round(_REPORTS / owed["file_sha256"].n_unique()), round(_PLANS / tables[PLANS].height)
    more = {
        table: copied(rows, times * reports, "file|file_sha256|sponsor_name")
        for table, rows in ((REPORT_DISCLOSURES, owed), (REPORT_TIES, tables[REPORT_TIES]))
    }
    for table, rows in tables.items():
        if "plan_id" in table.columns and table not in more:
            more[table] = copied(rows, times * plans, "plan_id|plan_name|sponsor_name|city|source_key")
    return tables | more


def cpu_seconds(tables: Frames) -> float:
    times = {}
    for step in STEPS:
        start = time.process_time()
        made = step.compute(StepInput(tables, Settings(), Home.from_environment()))
        times[step.name] = time.process_time() - start
        tables = tables | {table: table.conform(frame) for table, frame in made.items()}
    size = f"{tables[REPORT_DISCLOSURES]['file_sha256'].n_unique():,} reports, {tables[PLANS].height:,} plans"
    print(f"{size}: " + ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items()), flush=True)
    return sum(times.values())


def main() -> None:
    given = {table for step in STEPS for table in step.inputs} - {table for step in STEPS for table in step.outputs}
    with open_warehouse() as warehouse:
        tables = {table: table.conform(warehouse.frame(f"FROM {table.name}")) for table in given}
        sample = opeb_sample(warehouse)
    if sample["government_id"].n_unique() < _FEWEST_GOVERNMENTS:
        sys.exit("The warehouse has too few annual reports; load the real ones with `pensionmark run --input`.")
    tables[RESTATEMENTS] = tables[RESTATEMENTS].filter(basis="treasury", method="cashflow")  # the steps use no others
    is_honest = is_estimate_honest(sample, tables)
    _, small, large = (cpu_seconds(grown(tables, times) if times else tables) for times in (0, 1, _TIMES))
    is_in_step = large / small <= _GROWTH * _TIMES
    print(f"{large / small:.1f} times as long; target {_GROWTH * _TIMES:g}: {verdict(is_in_step)}")
    sys.exit(not (is_honest and is_in_step))


if __name__ == "__main__":
    main()
