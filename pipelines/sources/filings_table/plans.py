"""Settles which plan each row is of."""

import polars as pl

from pipelines.core.findings import Findings
from pipelines.sources.filings_table.headings import OPEB, benefit_of_kind
from pipelines.sources.plan_rows import OPEB_SUFFIX, STATE_AND_NAME

_NAME, _CITY = pl.col("plan_name"), pl.col("city")


def settle_plans(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`rows` with `plan_name`, `benefit` and `source_key`. `table_benefit` is what the table says of the row."""
    rows = rows.with_columns(_NAME.str.replace_all(r"\s+", " ").str.strip_chars(), city=pl.coalesce(_CITY, "sponsor"))
    rows = _fill_merged_names(rows, findings)
    is_shared = _CITY.is_not_null() & (_CITY.drop_nulls().n_unique().over("plan_name", "state") > 1)
    stated = pl.coalesce(
        benefit_of_kind(pl.col("benefit")),
        pl.col("benefit").str.to_lowercase(),
        # "Defined benefit" is a type of OPEB plan too, so a type never makes a plan a pension.
        pl.when(benefit_of_kind(pl.col("kind_of_plan")) == "opeb").then(pl.lit("opeb")),
    )
    is_named_opeb = stated.is_null() & pl.col("table_benefit").ne_missing("opeb") & _NAME.str.contains(OPEB)
    detail = "is the name of an OPEB plan, and no column benefit says otherwise"
    findings.flag(
        rows.filter(is_named_opeb), "plan_name", rule="benefit_inferred", action="read as OPEB", detail=detail
    )
    return rows.with_columns(
        # A city may be only where a statewide system has its office, so it is not taken for the sponsor.
        sponsor_name="sponsor",
        plan_name=pl.when(is_shared).then(pl.concat_str(_CITY, _NAME, separator=" ")).otherwise(_NAME),
        benefit=pl.coalesce(stated, pl.when(is_named_opeb).then(pl.lit("opeb")), "table_benefit", pl.lit("pension")),
    ).with_columns(source_key=STATE_AND_NAME + OPEB_SUFFIX)


def _fill_merged_names(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A name that is merged down over a plan's years is stored once, in the first of them."""
    year = pl.coalesce("fiscal_year", pl.col("measurement_date").dt.year())
    growth = pl.col("total_liability") / pl.col("total_liability").shift()
    goes_on = (_NAME.is_null() & ((year - year.shift()).abs() == 1) & growth.is_between(0.6, 1.6)).fill_null(False)
    rows = rows.with_columns(_goes_on=goes_on, _run=(~goes_on).cum_sum())
    rows = rows.with_columns(pl.col("plan_name", "state", "benefit", "city", "sponsor").forward_fill().over("_run"))
    detail = "is taken from the row above, whose year and liability this row carries on"
    filled = rows.filter("_goes_on", _NAME.is_not_null())
    findings.flag(filled, "plan_name", rule="name_from_row_above", action="name inferred", detail=detail)
    return rows
