"""How large a plan can be in its state."""

import polars as pl

# The real plans' largest liability is two fifths of its state's GDP. Where no GDP is loaded, a state's seats in the
# House of Representatives (2020 apportionment) give its size roughly, at a figure for each that few states reach.
_USD_A_SEAT = 100 * 10**9
_STATES_BY_SEATS = {
    1: "AK DC DE ND SD VT WY",
    2: "HI ID ME MT NH RI WV",
    3: "NE NM",
    4: "AR IA KS MS NV UT",
    5: "CT OK",
    6: "KY LA OR",
    7: "AL SC",
    8: "CO MD MN MO WI",
    9: "AZ IN MA TN",
    10: "WA",
    11: "VA",
    12: "NJ",
    13: "MI",
    14: "GA NC",
    15: "OH",
    17: "IL PA",
    26: "NY",
    28: "FL",
    38: "TX",
    52: "CA",
}
SEATS = {state: seats for seats, states in _STATES_BY_SEATS.items() for state in states.split()}
_GDP_GROWTH = 0.05


def economy_of(rows: pl.DataFrame, state_gdp: pl.DataFrame) -> pl.Series:
    """For each row, its state's GDP in its year, grown from the nearest year known, or else the rough size."""
    year = pl.col("fiscal_year")
    known = state_gdp.filter(pl.col("gdp_usd") > 0).select("state", "data_year", "gdp_usd").sort("data_year")
    nearest = (
        rows.select("state", year)
        .drop_nulls()
        .unique()
        .sort(year)
        .join_asof(known, left_on=year, right_on="data_year", by="state", strategy="nearest", check_sortedness=False)
    )
    grown = pl.col("gdp_usd") * (_GDP_GROWTH * (year - pl.col("data_year")).clip(0)).exp()
    rough = pl.col("state").replace_strict(SEATS, default=None, return_dtype=pl.Float64) * _USD_A_SEAT
    placed = rows.select("state", year).join(nearest, on=["state", "fiscal_year"], how="left", maintain_order="left")
    return placed.select(pl.coalesce(grown, rough)).to_series()
