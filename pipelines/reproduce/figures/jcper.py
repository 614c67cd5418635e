"""The totals that the JCPER printed in its meeting packet of 10 April 2014, from the packet's own rows."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from models.table import Table
from models.tables.boards import MISSOURI_QUARTERS, MISSOURI_STATEMENTS
from pipelines.core.document import Document
from pipelines.reproduce.figure import Figure
from pipelines.sources.missouri_jcper.source import SOURCE

_END_ASSETS = """
    6,839,638 1,756,379 9,569,408 110,820,514 2,919,025 5,722,942 54,854,242 10,296,331 46,745,162 31,222,778
    25,278,995 6,288,542 89,266 13,502,222 36,981,177 109,816,799 109,816,799 22,515,823 415,660,000 9,998,240
    9,048,865 24,690,992 2,337,667 12,080,315 5,255,576 13,750,994 33,027,783 6,933,007 229,169,919 33,972,522
    114,778,000 752,881,000 713,863,221 1,627,422 15,541,495 41,775,903 4,207,065 27,602,346 8,253,456 1,224,531
    5,836,511,635 246,429,988 38,597,977 34,417,403 8,493,297,325 1,791,540,758 46,041,271 18,568,802 27,904,194
    34,712,440 3,611,229,076 32,627,535,116 10,436,510 12,270,213 7,093,768 3,113,580 36,648,201 281,979,775
    580,603,316 39,999,979 758,266,875 508,738,091 715,059,553 951,245,405 4,717,536
"""
_OPEB_ASSETS = """
    89,500,000 0 0 2,155,000 0 0 0 0 0 0 1,945,789 0 0 9,924,000 0 0 0
"""
_OPEB_LIABILITIES = """
    1,485,600,000 192,190,000 1,082,655,000 2,095,000 246,341,296 105,013,000 55,129,000 3,525,313 3,057,643
    21,196,454 17,370,000 2,193,911 443,392,000 25,156,000 477,600 1,091,200 1,495,624
"""


def _read(table: Table, title: str, headings: Iterable[str], *columns: str) -> pl.DataFrame:
    """The columns as a user's file, through the source's own reader."""
    rows = enumerate(zip(*(column.split() for column in columns), strict=True), 1)
    lines = [title, "\t".join(("Plan Name", *headings)), *("\t".join((f"Plan {n}", *cells)) for n, cells in rows)]
    with TemporaryDirectory() as folder:
        path = Path(folder, "packet.tsv")
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return SOURCE.read(Document(path, path.name)).frames[table]


def _end_assets() -> float:
    no_returns = "N/A " * len(_END_ASSETS.split())
    headings = ("End. Market Value", "ROR 12 mos.")
    return float(
        _read(MISSOURI_QUARTERS, "2013 Fourth Quarter", headings, _END_ASSETS, no_returns)["end_assets_usd"].sum()
    )


def _opeb(amount: pl.Expr) -> float:
    headings = ("Actuarial Value of Assets", "Actuarial Accrued Liability")
    rows = _read(MISSOURI_STATEMENTS, "JCPER OPEB survey, fiscal year 2013", headings, _OPEB_ASSETS, _OPEB_LIABILITIES)
    return float(rows.select(amount.sum()).item())


FIGURES = (
    Figure("jcper.2013q4.end_assets", "sum of 65 plans, quarterly report", 59_799_675_148, 0, _end_assets),
    Figure("jcper.opeb.liability", "sum of 17 OPEB plans", 3_687_979_041, 0, lambda: _opeb(pl.col("liability_usd"))),
    Figure(
        "jcper.opeb.unfunded",
        "their unfunded liability",
        3_584_454_252,
        0,
        lambda: _opeb(pl.col("liability_usd") - pl.col("smoothed_assets_usd")),
    ),
)
