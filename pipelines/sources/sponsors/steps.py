from collections.abc import Mapping

import polars as pl

from models.table import Table
from models.tables.sponsors import SPONSOR_LIABILITIES, SPONSOR_LISTINGS
from pipelines.core.findings import Findings
from pipelines.core.step import Step, StepInput

_GOVERNMENT = ("sponsor_id", "fiscal_year")
_KIND_OF_GOVERNMENT = r"^(?:state|commonwealth|city|county|town|village) of |(?: county)?(?: commission)?$"
_FIGURES = ("net_pension_liability_usd", "net_opeb_liability_usd", "sponsor_total_liabilities_usd")
# Dollars a head. Only a township, with its few duties, takes in less; the usual city takes in a hundred times this.
_LEAST_REVENUE = 20


def _in_dollars(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A compiler may copy a report that is in thousands as it stands."""
    revenue, people = pl.col("sponsor_revenue_usd"), pl.col("population")
    is_tiny = (revenue > 0) & (revenue < _LEAST_REVENUE * people)
    is_in_thousands = (is_tiny & ~pl.col("sponsor_name").str.contains("(?i)township")).fill_null(False)
    detail = pl.format("is too little for {} people: the row seems to be in thousands", people)
    findings.flag(
        rows.filter(is_in_thousands), "sponsor_revenue_usd", rule="wrong_unit", action="row ignored", detail=detail
    )
    return rows.filter(~is_in_thousands)


def _one_id_each(rows: pl.DataFrame) -> pl.DataFrame:
    """Two lists may give one id to governments of two states, or two ids to one government."""
    own = pl.col("sponsor_id")
    rows = rows.with_columns(
        sponsor_id=pl.when(pl.col("state").drop_nulls().n_unique().over(own) > 1)
        .then(pl.concat_str("state", own, separator=" ", ignore_nulls=True))
        .otherwise(own),
        _name=pl.col("sponsor_name").str.to_lowercase().str.replace_all(_KIND_OF_GOVERNMENT, ""),
        _listed=pl.len().over("file_sha256"),
    )
    # A name identifies a government only where no list has it twice, as it has a town and a village of one name.
    same = ("state", "government_type", "_name")
    first = own.sort_by("_listed", own, descending=[True, False]).first().over(same)
    rows = rows.with_columns(_namesakes=own.n_unique().over(*same, "file_sha256"))
    is_clear = (pl.col("_namesakes").max().over(same) == 1) & pl.col("state").is_not_null()
    return rows.with_columns(
        sponsor_id=pl.when(is_clear).then(first).otherwise(own), _is_renamed=is_clear & (first != own)
    )


def _once_each(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    """A government in two lists keeps its row in the list of counties, which has the whole of its population."""
    rows = _one_id_each(inputs[SPONSOR_LISTINGS]).sort(*_GOVERNMENT, "government_type", "_is_renamed", "file", "row")
    rows = rows.with_columns(source=pl.lit("sponsors"), source_key="sponsor_name")
    has_liability = pl.any_horizontal(pl.col(_FIGURES[:2]).is_not_null())
    inputs.findings.flag(
        rows.filter(~has_liability),
        "sponsor_name",
        rule="no_liability",
        action="kept in sponsor_listings only",
        detail="reports a net pension or OPEB asset, and no liability",
    )
    rows = _in_dollars(rows.filter(has_liability), inputs.findings)
    again = ~pl.struct(_GOVERNMENT).is_first_distinct()
    for field in _FIGURES[:2]:
        kept = pl.col(field).first().over(_GOVERNMENT)
        differing = rows.with_columns(_kept=kept).filter(again & pl.col(field).ne_missing(pl.col("_kept")))
        detail = pl.format(
            "another list gives the same government {}", pl.col("_kept").cast(pl.String).fill_null("none")
        )
        inputs.findings.flag(differing, field, rule="conflicting_rows", action="row ignored", detail=detail)
    detail = pl.lit("is in two lists")
    inputs.findings.flag(rows.filter(again), "sponsor_name", rule="duplicate_row", action="row ignored", detail=detail)
    rows = rows.filter(~again)

    # One report filed under two ids. If only one of them has a population, the other is no government at all.
    same_report = ("fiscal_year", *_FIGURES)
    is_copy = pl.struct(same_report).is_duplicated() & (pl.col(_FIGURES[0]) > 0) & (pl.col(_FIGURES[2]) > 0)
    is_phantom = is_copy & pl.col("population").is_null() & pl.col("population").is_not_null().any().over(same_report)
    detail = pl.format("the same figures are listed for {}", pl.col("_names"))
    rows = rows.with_columns(
        _is_copy=is_copy.fill_null(False),
        _is_phantom=is_phantom.fill_null(False),
        _names=pl.concat_str("sponsor_name", "state", separator=", ").str.join(" and ").over(same_report, is_copy),
    )
    for where, action in ((pl.col("_is_phantom"), "row ignored"), (~pl.col("_is_phantom"), "kept")):
        inputs.findings.flag(
            rows.filter("_is_copy", where), _FIGURES[0], rule="copied_figures", action=action, detail=detail
        )
    return {SPONSOR_LIABILITIES: rows.filter(~pl.col("_is_phantom"))}


STEPS = (Step("sponsor_liabilities", (SPONSOR_LISTINGS,), (SPONSOR_LIABILITIES,), _once_each),)
