"""Keys for plans that a table knows only by name, and findings that carry them."""

import polars as pl

from pipelines.core.findings import Findings

OPEB_SUFFIX = pl.when(pl.col("benefit") == "opeb").then(pl.lit(" (opeb)")).otherwise(pl.lit(""))


def reduced(name: pl.Expr) -> pl.Expr:
    """In lower case, without punctuation."""
    return name.str.to_lowercase().str.replace_all("['’]", "").str.replace_all(r"\W+", " ").str.strip_chars()


STATE_AND_NAME = pl.concat_str(pl.format("{} ", "state").fill_null(""), reduced(pl.col("plan_name")))


def placed(found: Findings, rows: pl.DataFrame) -> Findings:
    """`found`, about one table, with the plan and year of the row that each finding names."""
    places = rows.select("row", "page", _key="source_key", _year="fiscal_year").unique(["row", "page"], keep="first")
    joined = found.frame().join(places, on=["row", "page"], how="left", nulls_equal=True, maintain_order="left")
    return Findings(joined.with_columns(source_key="_key", fiscal_year="_year"))
