"""The standard grid of reforms for every plan that has enough data. A plan is valued again only if it changed."""

import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import polars as pl

from models.reforms import Scenario
from models.table import Table
from models.tables import reforms as tables
from pipelines.core import fingerprint
from pipelines.core.files import write_whole
from pipelines.reforms import results
from pipelines.reforms.inputs import ATTEMPTS, Inputs, common_year, in_totals
from pipelines.reforms.outcomes import area_outcomes, plan_outcomes

_PLANS_AT_ONCE = 500
_PAYMENTS_AT_ONCE = 1000
_CACHED = {**results.PACKED, "key": pl.String()}


def reform_grid(
    inputs: Inputs, cache: Path | None = None, scenario: Scenario | None = None
) -> dict[Table, pl.DataFrame]:
    """Each plan's latest year that can be modelled, and the one year in which plans are added up.

    `cache` is a file that keeps each plan's results from one run to the next.
    """
    batches = list(grid_in_batches(inputs, cache, scenario))
    return {table: pl.concat(batch[table] for batch in batches) for table in batches[0]}


def grid_in_batches(
    inputs: Inputs, cache: Path | None = None, scenario: Scenario | None = None
) -> Iterator[dict[Table, pl.DataFrame]]:
    """Each plan-year unpacks into hundreds of rows of payments. The first batch has the totals."""
    scenario, year = scenario or Scenario(), common_year(inputs.rows)
    wanted = _with_keys(_rows_that_count(inputs.rows, year), inputs, scenario)
    stored = _read(cache)
    kept = stored.join(wanted, on="key", how="semi")
    missing = wanted.join(kept, on="key", how="anti")
    packed = pl.concat([kept, *_value(missing, inputs, scenario)]).sort("plan_id", "fiscal_year")
    if cache and (missing.height or kept.height < stored.height):
        _write(cache, packed)
    del stored, kept
    counted = results.amounts(packed.filter("in_totals", fiscal_year=year or 0), scenario.reforms)
    totals = area_outcomes(counted, in_totals(inputs.rows, year), inputs.economy)
    del counted
    for first in range(0, max(packed.height, 1), _PAYMENTS_AT_ONCE):
        part = packed.slice(first, _PAYMENTS_AT_ONCE)
        outcomes = plan_outcomes(results.amounts(part, scenario.reforms), inputs.economy)
        yield {
            tables.COHORT_FITS: tables.COHORT_FITS.conform(results.fits(part)),
            tables.COHORT_LIABILITIES: results.liabilities(part, scenario.basis),
            tables.COHORT_PAYMENTS: results.payments(part),
            tables.REFORM_RESULTS: tables.REFORM_RESULTS.conform(outcomes),
            tables.REFORM_TOTALS: totals.clear() if first else totals,
            tables.NOT_MODELLED: results.not_modelled(part),
        }


def _rows_that_count(rows: pl.DataFrame, year: int | None) -> pl.DataFrame:
    """Those that may be tried as a plan's latest, and those that are `in_common_year`."""
    is_usable = pl.col("reason").is_null()
    is_recent = is_usable & (is_usable.cum_sum(reverse=True).over("plan_id") <= ATTEMPTS)
    in_common_year = pl.col("in_totals") & (pl.col("benefit") == "pension") & (pl.col("fiscal_year") == (year or 0))
    return rows.with_columns(in_common_year=in_common_year.fill_null(False)).filter(
        is_recent | pl.col("plan_id").is_last_distinct() | pl.col("in_common_year")
    )


def _with_keys(rows: pl.DataFrame, inputs: Inputs, scenario: Scenario) -> pl.DataFrame:
    """A plan's key stands for all that its results depend on: its rows, their curves, the scenario and the code."""
    days = rows.filter(pl.col("reason").is_null())["measurement_date"].drop_nulls().unique()
    curves = pl.DataFrame([days, pl.Series("curve", map(inputs.market.as_quoted, days), dtype=pl.String)])
    facts = rows.join(curves, on="measurement_date", how="left", maintain_order="left")
    rules = fingerprint.of_texts([fingerprint.of_code(), scenario.model_dump_json()])
    digest = pl.col("key").sum().over("plan_id")
    return rows.with_columns(key=facts.hash_rows()).with_columns(key=pl.format("{} {}", pl.lit(rules), digest))


def _read(cache: Path | None) -> pl.DataFrame:
    """A cache that is damaged, or that another release wrote, is as good as none."""
    with suppress(OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        if cache and (stored := pl.read_parquet(cache)).schema == pl.Schema(_CACHED):
            return stored
    return pl.DataFrame(schema=_CACHED)


def _write(cache: Path, packed: pl.DataFrame) -> None:
    content = io.BytesIO()
    packed.write_parquet(content, compression="lz4", statistics=False, row_group_size=_PAYMENTS_AT_ONCE)
    write_whole(cache, content.getvalue())


def _value(rows: pl.DataFrame, inputs: Inputs, scenario: Scenario) -> Iterator[pl.DataFrame]:
    if rows.is_empty():
        return
    from pipelines.reforms.study import Study  # loading its kernels takes longer than all the rest of a cached run

    study, batch = Study(inputs, scenario), []
    # Plans that are alike follow one another, and so share their careers and their option prices.
    alike = pl.col("employee_type", "inflation_rate", "real_wage_growth").last().over("plan_id")
    in_order = rows.sort(alike, "plan_id", "fiscal_year").iter_rows(named=True)
    for key, group in groupby(in_order, itemgetter("key")):
        years = list(group)
        tried = study.value_latest(years)
        done = {result["fiscal_year"] for result in tried}
        tried += [study.value(facts) for facts in years if facts["in_common_year"] and facts["fiscal_year"] not in done]
        batch += [result | {"key": key} for result in tried]
        if len(batch) >= _PLANS_AT_ONCE:
            yield pl.DataFrame(batch, schema=_CACHED, orient="row")
            batch = []
    yield pl.DataFrame(batch, schema=_CACHED, orient="row")
