"""The total liability at one point below and above the rate, from whichever liability a table prints there."""

from itertools import product

import polars as pl

from pipelines.sources.filings_table.headings import NET, TOTAL
from pipelines.tables import Column

_DOWN = ("-1%", "1% decrease", "1% lower", "1% below", "down 1%", "rate down")
_UP = ("+1%", "1% increase", "1% higher", "1% above", "up 1%", "rate up")
_AT = ("", "at", "with", "discount rate", "at discount rate", "DR", "at DR", "at rate")
# Half the median of convexity over duration squared.
_BEND = 0.815


def _moved(liabilities: tuple[str, ...], moves: tuple[str, ...]) -> tuple[str, ...]:
    after = (" ".join(words) for words in product(liabilities, _AT, moves))
    return (*after, *(" ".join(words) for words in product(moves, liabilities)))


def triple_columns(net: str) -> list[Column]:
    """`net` starts the names of the two columns of net liabilities."""
    return [
        column
        for way, moves in (("down", _DOWN), ("up", _UP))
        for column in (
            Column(f"{net}_{way}", _moved(NET, moves), "money"),
            Column(f"total_rate_{way}", _moved(TOTAL, moves), "money"),
            Column(f"some_rate_{way}", (*moves, f"discount rate {moves[0]}"), "money"),
        )
    ]


def total_at(way: str, net_column: str, liability: pl.Expr, net: pl.Expr) -> pl.Expr:
    """Plain "1% Decrease" and "1% Increase" are of whichever liability a usual convexity would put between them."""
    down, up = pl.col("some_rate_down"), pl.col("some_rate_up")
    between = (down + up) / 2 - _BEND * ((down - up) / 2) ** 2 / liability
    centre = pl.when((between - liability).abs() < (between - net).abs()).then(liability).otherwise(net)
    return pl.coalesce(
        f"total_rate_{way}",
        liability + pl.col(f"{net_column}_{way}") - net,
        liability + pl.col(f"some_rate_{way}") - centre,
    )
