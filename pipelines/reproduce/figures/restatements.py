"""Published restatements: PERC (2021), Biggs (2013), Texas TRS's actuary, and Giesecke and Rauh (2023)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl

from models.bases import BASES, Basis, Method
from pipelines.reproduce.figure import Figure, MissingData
from pipelines.restate.restate import restate
from warehouse.reader import Warehouse

# PERC, Table 2.
_TRS_2019 = {
    "discount_rate": [0.0725],
    "liability_rate_down_usd": [237_884_000_000],
    "liability_usd": [209_961_000_000],
    "liability_rate_up_usd": [187_339_000_000],
    "assets_usd": [157_978_000_000],
    "inflation_rate": [0.023],
    "municipal_bond_rate": [0.0263],
}
# The plan's GASB 67 report for 2024.
_TRS_2024 = {
    "discount_rate": [0.07],
    "liability_rate_down_usd": [308_110_165_273],
    "liability_usd": [271_627_434_294],
    "liability_rate_up_usd": [241_398_898_168],
    "assets_usd": [210_543_258_495],
}
# Biggs, Table 2: MOSERS, LAGERS, MPERS, PSRS and PEERS.
_MISSOURI_2012 = {
    "discount_rate": [0.08, 0.0725, 0.0825, 0.08, 0.08],
    "liability_usd": [10_793_651_577, 5_120_274_198, 3_297_589_869, 34_383_430_575, 3_549_348_463],
    "assets_usd": [7_897_167_203, 4_274_440_345, 1_427_290_718, 29_387_486_429, 3_028_757_171],
}
# Numbers in the Public Plans Database.
_TRS, _ERS, _HOUSTON = (108,), (105,), (30, 204, 208)

_MARKET, _UNFUNDED = pl.col("market_liability_usd"), pl.col("market_unfunded_usd").sum()
_FUNDED = pl.col("assets_usd").sum() / _MARKET.sum()


def _paper(plans: dict[str, Any], basis: Basis, method: Method, figure: pl.Expr) -> Callable[[], float]:
    def compute() -> float:
        rows = pl.DataFrame(plans).with_row_index("plan_id")
        return float(restate(rows, None, {"paper": basis}, [method]).select(figure).item())

    return compute


def _perc(ppd_ids: tuple[int, ...], year: int, figure: pl.Expr, warehouse: Warehouse) -> float:
    rows = warehouse.frame(
        "SELECT restatements.* FROM restatements JOIN plans USING (plan_id) WHERE list_contains(?, ppd_id)"
        " AND fiscal_year = ? AND basis = 'real_plus_inflation' AND method = 'perc_2021'",
        [list(ppd_ids), year],
    )
    if rows.height != len(ppd_ids):
        raise MissingData(f"needs the Public Plans Database for {year}")
    if len(ppd_ids) == 1 and rows["duration_source"].item() != "reported":
        raise MissingData(f"needs the plan's liability at three rates for {year}, from a filings table or its report")
    return float(rows.select(figure).item())


def _national_funded_ratio(warehouse: Warehouse) -> float:
    rows = warehouse.frame(
        "SELECT restatements.* FROM restatements JOIN plans USING (plan_id) WHERE fiscal_year = 2021"
        " AND benefit = 'pension' AND in_totals AND basis = 'treasury' AND method = 'cashflow'"
    )
    if rows.height < 100:
        raise MissingData("needs the Public Plans Database and Treasury's yields for 2021")
    return float(rows.select(_FUNDED).item())


_trs = partial(_paper, _TRS_2019, BASES["real_plus_inflation"], "perc_2021")
_missouri = partial(_paper, _MISSOURI_2012, BASES["fixed_4pct"], "duration_15")

FIGURES = (
    Figure("perc.trs2019.duration", "Texas TRS 2019: effective duration", 12.0, 0.05, _trs(pl.col("duration"))),
    Figure(
        "perc.trs2019.convexity",
        "Texas TRS 2019: convexity as PERC defines it, half the usual one",
        126.2,
        0.05,
        _trs(pl.col("convexity") / 2),
    ),
    Figure(
        "perc.trs2019.liability_real_plus_inflation",
        "Texas TRS 2019: liability at 4.8%, method perc_2021",
        279_832_000_000,
        5_000_000,
        _trs(_MARKET),
    ),
    Figure(
        "perc.trs2019.liability_muni",
        "Texas TRS 2019: liability at 2.63% / 0.75, method perc_2021",
        323_131_000_000,
        10_000_000,
        _paper(_TRS_2019, BASES["muni_tax_adjusted"], "perc_2021", _MARKET),
    ),
    Figure(
        "perc.trs2019.funded_real_plus_inflation", "Texas TRS 2019: funded ratio at 4.8%", 0.5645, 0.0001, _trs(_FUNDED)
    ),
    Figure(
        "biggs.mosers.liability",
        "MOSERS 2012: liability at 4%, method duration_15",
        19_011_861_315,
        2,
        _missouri(_MARKET.get(0)),
    ),
    Figure("biggs.mpers.liability", "MPERS 2012: liability at 4%", 6_013_331_223, 2, _missouri(_MARKET.get(2))),
    Figure("biggs.total.unfunded", "Five Missouri plans 2012: unfunded at 4%", 53_948_255_464, 5, _missouri(_UNFUNDED)),
    Figure("biggs.total.funded", "Five Missouri plans 2012: funded ratio at 4%", 0.46, 0.0005, _missouri(_FUNDED)),
    Figure(
        "trs2024.low_risk_ratio",
        "Texas TRS 2024: the actuary's liability at 4.86% over that at 7%, predicted by method cashflow",
        1.3222,
        0.004,
        _paper(_TRS_2024, Basis(rate=0.0486), "cashflow", _MARKET / pl.col("reported_liability_usd")),
    ),
    Figure(
        "perc.trs2014.unfunded",
        "Texas TRS 2014: unfunded at 5.5%, method perc_2021",
        81_000_000_000,
        500_000_000,
        from_warehouse=partial(_perc, _TRS, 2014, _UNFUNDED),
    ),
    Figure(
        "perc.trs2018.unfunded",
        "Texas TRS 2018: unfunded at 4.8%",
        114_500_000_000,
        200_000_000,
        from_warehouse=partial(_perc, _TRS, 2018, _UNFUNDED),
    ),
    Figure(
        "perc.ers2018.unfunded",
        "Texas ERS 2018: unfunded at 5.0%",
        24_400_000_000,
        100_000_000,
        from_warehouse=partial(_perc, _ERS, 2018, _UNFUNDED),
    ),
    Figure(
        "perc.houston2018.funded",
        "Houston's three plans 2018: funded ratio, real_plus_inflation, perc_2021",
        0.627,
        0.02,
        from_warehouse=partial(_perc, _HOUSTON, 2018, _FUNDED),
        remark="PERC had the plans' own durations; without their reports, ours are estimated.",
    ),
    Figure(
        "giesecke_rauh.fy2021.funded",
        "National market-value funded ratio, 2021",
        0.438,
        0.03,
        from_warehouse=_national_funded_ratio,
        remark="Giesecke and Rauh cover more plans, and use another method.",
    ),
)
