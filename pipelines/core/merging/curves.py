"""Takes each day's curve whole from one file."""

import polars as pl

from models.table import PROVENANCE, Table
from pipelines.core.findings import Findings
from pipelines.core.merging.measurements import RANK

_MATURITY = pl.col("maturity_years")
# A curve with less than this share of another file's maturities for the day is an extract, whoever wrote it.
_NEARLY_WHOLE = 0.75
# Half a basis point: one file may round what the other gives in full.
_SAME_WITHIN = 0.0000501


def choose_curves(
    rows: pl.DataFrame, table: Table, key: tuple[str, ...], standings: list[int], findings: Findings
) -> pl.DataFrame:
    """The rows of the best file for each curve: by standing, then reach, then number of maturities, then age."""
    curves = rows.group_by(*key, RANK).agg(_reach=_MATURITY.max(), _points=pl.len())
    is_whole = pl.col("_points") >= _NEARLY_WHOLE * pl.col("_points").max().over(key)
    best = curves.sort(is_whole, pl.lit(pl.Series(standings)).gather(RANK), "_reach", "_points", RANK).unique(
        key, keep="last"
    )
    chosen, others = (rows.join(best, on=[*key, RANK], how=how, maintain_order="left") for how in ("semi", "anti"))
    (rate,) = (name for name in table.columns if name not in (*table.key, *PROVENANCE))
    both = others.join(chosen.select(*table.key, _used=rate, _used_file="file"), on=table.key)
    gap = (pl.col(rate) - pl.col("_used")).abs()
    widest = both.filter(gap > _SAME_WITHIN).sort(*key, RANK, gap, _MATURITY)
    detail = pl.format(
        "on {}, the {} curve at {} years is {} in {} and {} in {}, from which the whole day is taken",
        *("curve_date", "curve", _MATURITY.round(3).cast(pl.String).str.strip_suffix(".0")),
        *(rate, "file", "_used", "_used_file"),
    )
    widest = widest.unique([*key, RANK], keep="last", maintain_order=True)
    findings.flag(widest, rate, rule="files_disagree", action="other file used", detail=detail)
    return chosen
