"""The Thrift Savings Plan's history of share prices. Funds reinvest their income, so a ratio of prices is a return."""

import polars as pl

from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.tables import Column, Layout, read_table

_FUNDS = {"tsp_c": "C", "tsp_s": "S", "tsp_i": "I", "tsp_f": "F"}

LAYOUT = Layout(
    "index_returns",
    (
        Column("index_date", ("Date",), required=True),
        *(Column(name, (f"{fund} Fund", fund), kind="number", required=True) for name, fund in _FUNDS.items()),
    ),
    has_totals=False,
)

# In logarithms. The funds' worst days, in 2008 and 2020, were about 0.15.
_LARGEST_JUMP, _NEARBY_DAYS = 0.25, 7


def read_prices(document: Document, findings: Findings) -> pl.DataFrame:
    rows = read_table(document, LAYOUT, findings).drop_nulls("index_date")
    rows = rows.unpivot(list(_FUNDS), index=["index_date", "row"], variable_name="index_name", value_name="index_price")
    price = pl.col("index_price")
    rows = findings.blank(rows, "index_price", price <= 0, rule="placeholder", detail="is no price")
    rows = rows.drop_nulls("index_price").sort("index_name", "index_date", "row")
    for name in sorted(_FUNDS.keys() - set(rows["index_name"])):
        lack = f"the {_FUNDS[name]} fund has no prices, and a day is used only if all four funds have one"
        findings.add(rule="unreadable", action="value ignored", detail=lack, field="index_price")

    # The days on either side are the witness of a mistyped price. The first and last have two on one side.
    def jump(step: int) -> pl.Expr:
        is_nearby = pl.col("index_date").diff(step).dt.total_days().abs() <= _NEARBY_DAYS
        return pl.when(is_nearby).then(price.log().diff(step).abs()).over("index_name")

    is_slip = pl.min_horizontal(jump(1).fill_null(jump(-2)), jump(-1).fill_null(jump(2))) > _LARGEST_JUMP
    detail = pl.format("the price of {} is over a quarter away from the days around it", "index_name")
    return findings.blank(rows, "index_price", is_slip, rule="implausible_price", detail=detail).drop_nulls(
        "index_price"
    )
