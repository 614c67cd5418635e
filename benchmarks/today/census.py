"""The nation's assets against the Census Bureau's survey of public pensions: `python -m benchmarks.today.census`.

The survey takes each plan at the end of its own fiscal year, in the twelve months to 30 June, and so does this. It
covers thousands of plans that we lack, so the test is whether our share of it stays put once filings give way to
estimates.
"""

import datetime as dt
import sys

import polars as pl

from benchmarks._race import REAL_DATA, open_warehouse, verdict
from pipelines.cli.output import Format, dollars, percent, print_rows
from pipelines.restate.today.query import value
from warehouse.reader import Warehouse

_TOTALS = REAL_DATA / "reference" / "totals"
_LARGEST_GAPS = 8


def at_year_ends(warehouse: Warehouse, year: int) -> pl.DataFrame:
    """The pension plans counted on 30 June, each with its assets at the end of its fiscal year."""

    def plans(day: dt.date) -> pl.DataFrame:
        return pl.DataFrame(value(warehouse, as_of=day, plans=True), infer_schema_length=None).filter(benefit="pension")

    month = (pl.col("liability_date") - pl.duration(days=1)).dt.month()
    june = plans(dt.date(year, 6, 30)).with_columns(day=pl.date(year - (month > 6), month, 1).dt.month_end())
    then = pl.concat(plans(day).select("plan_id", day=day, then="assets_usd") for day in june["day"].unique())
    return june.join(then, on=["plan_id", "day"], how="left").with_columns(
        pl.col("then").fill_null(pl.col("assets_usd"))
    )


def main() -> None:
    census = pl.read_csv(_TOTALS / "census-aspp-national-2013-2025.csv").select("survey_year", "assets_end_usd_mn")
    rows, shares = [], []
    with open_warehouse() as warehouse:
        for year, millions in census.iter_rows():
            plans = at_year_ends(warehouse, year)
            nation = value(warehouse, as_of=dt.date(year, 6, 30))[0]
            total, age = plans["then"].sum(), nation["assets_age_years"]
            shares.append((total / (1e6 * millions), age))
            rows.append(
                [year, dollars(1e6 * millions), dollars(total), percent(shares[-1][0]), plans.height, f"{age:.1f}"]
            )
    print_rows(["Year", "Census", "Ours", "Share", "Plans", "Age of assets"], rows, Format.table)

    states = pl.read_csv(_TOTALS / "census-aspp-by-state-2025.csv").select(state="st", census="cash_and_investments")
    states = states.join(plans.group_by("state").agg(pl.sum("then"), pl.len()), on="state")
    gaps = states.with_columns(gap=pl.col("census") - pl.col("then")).sort(pl.col("gap").abs(), descending=True)
    print(f"\nThe largest gaps in {year}\n")
    styles = dict.fromkeys(("census", "then", "gap"), dollars)
    headings = {"state": "State", "census": "Census", "then": "Ours", "len": "Plans", "gap": "Gap"}
    print_rows(gaps.columns, gaps.head(_LARGEST_GAPS).rows(), Format.table, styles, headings)

    drift = shares[-1][0] / [share for share, age in shares if age < 0.5][-1] - 1
    width = nation["assets_high_usd"] / nation["assets_usd"] - 1
    print(
        f"\nSince the last year of filed assets our share has moved {drift:+.1%}; the range is ±{width:.1%}: ", end=""
    )
    print(verdict(abs(drift) <= width))
    if abs(drift) > width:
        sys.exit(1)


if __name__ == "__main__":
    main()
