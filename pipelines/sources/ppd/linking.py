"""Settles what one PPD file leaves open by looking at the others: whose rows it holds, and which are stand-ins."""

from dataclasses import replace

import polars as pl

from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.findings import Findings
from pipelines.core.source import Reading
from pipelines.sources.plan_rows import reduced
from pipelines.sources.ppd.layout import FUNDING

_AMOUNTS = ("gasb_liability_usd", "funding_liability_usd", "smoothed_assets_usd", "benefit_payments_usd", "payroll_usd")
_FEWEST_EQUAL_AMOUNTS = 2
_LIABILITY = pl.col("funding_liability_usd")


def link(readings: list[Reading]) -> list[Reading]:
    """`readings` run from the least trusted to the most, so those with ids come last."""
    if len(readings) < 2:
        return _with_keyed_findings(readings)
    frames: list[pl.DataFrame] = []
    for reading in reversed(readings):
        rows = reading.frames[PPD_PLAN_YEARS]
        frames.insert(0, _with_known_keys(rows, pl.concat(frames)) if frames and not rows["ppd_id"].count() else rows)
    valued = pl.concat(frames).filter(_LIABILITY.is_not_null(), pl.col("expected_return").is_not_null())
    return _with_keyed_findings(
        [
            replace(reading, frames={PPD_PLAN_YEARS: _without_stand_ins(rows, valued)})
            for reading, rows in zip(readings, frames, strict=True)
        ]
    )


def _with_known_keys(rows: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """A plan is known by its name or, if it was renamed, by amounts that no other plan has."""
    own, others = (
        frame.with_columns(_name=reduced(pl.col("plan_name"))) for frame in (rows, known.rename({"source_key": "_key"}))
    )
    by_name = _pairs(own.unique("source_key"), others.unique(["_key", "_name", "state"]), ["_name"])
    by_name = by_name.unique(["source_key", "_key"]).filter(pl.col(key).is_unique() for key in ("source_key", "_key"))
    # A plan that the file lists under its known name is not also the one that was renamed.
    own, others = own.join(by_name, on="source_key", how="anti"), others.join(by_name, on="_key", how="anti")
    equal = _pairs(_amounts(own, "source_key"), _amounts(others, "_key"), ["fiscal_year", "variable", "value"])
    counts = equal.group_by("source_key", "_key").len().filter(pl.col("len") >= _FEWEST_EQUAL_AMOUNTS)
    by_amounts = counts.filter(2 * pl.col("len") > pl.col("len").sum().over(key) for key in ("source_key", "_key"))
    found = pl.concat([by_name, by_amounts.drop("len")]).join(
        known.select("ppd_id", _key="source_key").unique(), on="_key"
    )
    rows = rows.drop("ppd_id").join(found, on="source_key", how="left", maintain_order="left")
    return PPD_PLAN_YEARS.conform(rows.with_columns(source_key=pl.coalesce("_key", "source_key")))


def _pairs(own: pl.DataFrame, others: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    pairs = own.select("source_key", "state", *on).join(others.select("_key", *on, _state="state"), on=on)
    return pairs.filter((pl.col("state") == pl.col("_state")).fill_null(True)).select("source_key", "_key")


def _amounts(rows: pl.DataFrame, key: str) -> pl.DataFrame:
    return rows.unpivot(_AMOUNTS, index=[key, "state", "fiscal_year"]).filter(pl.col("value") > 0).unique()


def _without_stand_ins(rows: pl.DataFrame, valued: pl.DataFrame) -> pl.DataFrame:
    """Until a valuation is out, the PPD repeats the last one. That gives way to any file that has the year's own."""
    first_year = pl.col("fiscal_year").min().over("source_key", _LIABILITY)
    repeats = rows.filter(_LIABILITY.is_not_null(), pl.col("fiscal_year") > first_year)
    own_years = valued.filter(pl.col("fiscal_year") == first_year)
    key = ["source_key", "fiscal_year"]
    replaced = repeats.join(own_years, on=key, how="semi").select(*key, _is_replaced=True)
    valuation = [name for name in FUNDING.columns if name != "market_assets_usd"]
    rows = rows.join(replaced, on=key, how="left", maintain_order="left")
    return rows.with_columns(pl.when(pl.col("_is_replaced").is_null()).then(pl.col(valuation))).drop("_is_replaced")


def _with_keyed_findings(readings: list[Reading]) -> list[Reading]:
    """Findings about the rows of a file without ids get the key that those rows now have."""
    keyed = []
    for reading in readings:
        keys = reading.frames[PPD_PLAN_YEARS].select("row", _key="source_key").drop_nulls().unique("row", keep="none")
        found = reading.findings.frame().join(keys, on="row", how="left", maintain_order="left")
        keyed.append(
            replace(reading, findings=Findings(found.with_columns(source_key=pl.coalesce("_key", "source_key"))))
        )
    return keyed
