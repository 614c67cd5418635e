"""Each case spoils the middle one of three sound years. Amounts are in thousands."""

import pytest

from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.findings import Findings
from pipelines.sources.ppd.measurement import filings
from pipelines.sources.ppd.reader import read
from tests.support.inputs import document, ppd_row, query, write_csv

NO_GASB = {"TotalPensionLiability": "", "NetPosition": "", "NetPensionLiability": "", "BlendedDiscountRate": ""}
GASB = (1_000_000, 700_000, 0.07)
FUNDING = (1_010_000, 700_000, 0.07)
CASES = {
    "sound": ({}, GASB, []),
    "no GASB columns": (NO_GASB, FUNDING, []),
    "a blended rate without its liability": (
        NO_GASB | {"BlendedDiscountRate": 0.055},
        FUNDING,
        ["rate_without_liability"],
    ),
    "no blended rate, liabilities alike": ({"BlendedDiscountRate": ""}, GASB, ["missing_blended_rate"]),
    "no blended rate, liabilities apart": (
        {"BlendedDiscountRate": "", "TotalPensionLiability": 1_300_000, "NetPensionLiability": 600_000},
        FUNDING,
        ["missing_blended_rate"],
    ),
    "a low blended rate with its larger liability": (
        {"BlendedDiscountRate": 0.05, "TotalPensionLiability": 1_300_000, "NetPensionLiability": 600_000},
        (1_300_000, 700_000, 0.05),
        [],
    ),
    "a liability too large for its rate": (
        {"TotalPensionLiability": 1_300_000, "NetPensionLiability": 600_000},
        FUNDING,
        ["rate_conflict"],
    ),
    "smoothed assets as net position": ({"NetPosition": 780_000}, GASB, ["assets_break_identity"]),
    "negative net position": ({"NetPosition": -700_000}, GASB, ["assets_break_identity"]),
    "net liability with a flipped sign": ({"NetPensionLiability": -300_000}, GASB, ["net_liability_mismatch"]),
    "GASB columns for part of the plan": (
        {"TotalPensionLiability": 570_000, "NetPosition": 400_000, "NetPensionLiability": 170_000},
        FUNDING,
        ["partial_coverage"],
    ),
    "funding valuation for part of the plan": (
        {"ActLiabilities_GASB": 60_000, "ActAssets_GASB": 20_000, "UAAL_GASB": 40_000},
        GASB,
        ["partial_coverage"],
    ),
    "GASB columns a year late": (
        {"TotalPensionLiability": 970_000, "NetPosition": 650_000, "NetPensionLiability": 320_000},
        FUNDING,
        ["gasb_a_year_late"],
    ),
    "last year's liability again": (
        NO_GASB | {"ActLiabilities_GASB": 969_600},
        (None, 700_000, 0.07),
        ["repeated_liability"],
    ),
    "a mistyped funding liability": (
        NO_GASB | {"ActLiabilities_GASB": 710_000},
        FUNDING,
        ["liability_breaks_identity"],
    ),
    "a mistyped unfunded liability": (NO_GASB | {"UAAL_GASB": 96_000}, FUNDING, ["liability_breaks_identity"]),
}


@pytest.mark.parametrize(("changes", "expected", "rules"), CASES.values(), ids=CASES)
def test_one_coherent_measurement_is_chosen(tmp_path, changes, expected, rules):
    years = [ppd_row(1, 2018, 960_000, 650_000), ppd_row(**changes), ppd_row(1, 2020, 1_040_000, 760_000)]
    rows = PPD_PLAN_YEARS.conform(read(document(write_csv(tmp_path / "a", years))).frames[PPD_PLAN_YEARS])
    findings = Findings()
    chosen = filings({PPD_PLAN_YEARS: rows}, findings)
    liability, assets, rate = chosen.select("liability_usd", "assets_usd", "discount_rate").row(1)
    assert (liability and liability / 1000, assets / 1000, rate) == expected
    assert findings.frame().select("row", "rule").rows() == [(3, rule) for rule in rules]


@pytest.mark.parametrize(
    ("ppd_id", "year", "column", "expected"),
    [
        (63, 2019, "assets_usd", 7_916_465_000),  # MOSERS, whose NetPosition is the smoothed 8,782,384
        (61, 2019, "discount_rate", 0.0725),  # Missouri Local, beside a stray blended rate of 5.5%
        (9, 2022, "liability_usd", None),  # CalPERS repeats 2021
        (217, 2011, "liability_usd", 815_259_000),  # Austin Police: 553,702 + 261,557
    ],
)
def test_known_faults_of_the_2023_release(real_home, ppd_id, year, column, expected):
    place = "source = 'ppd' AND source_key = ? AND fiscal_year = ?"
    ((value,),) = query(real_home, f"SELECT {column} FROM filings WHERE {place}", str(ppd_id), year)
    assert value == (expected and pytest.approx(expected, rel=1e-6))
    assert query(real_home, f"FROM data_issues WHERE {place}", str(ppd_id), year)


def test_every_real_plan_year_is_restated_or_says_why_not(real_home):
    ((restated, explained, total, plans, with_triple),) = query(
        real_home,
        """SELECT count(duration), count(reason), count(*), count(DISTINCT plan_id) FILTER (duration NOT NULL),
            count(DISTINCT plan_id) FILTER (duration_source = 'reported')
        FROM (SELECT plan_id, fiscal_year FROM ppd_plan_years JOIN plans USING (ppd_id))
        LEFT JOIN market_values USING (plan_id, fiscal_year)
        LEFT JOIN (FROM not_restated WHERE basis = 'treasury') USING (plan_id, fiscal_year)""",
    )
    assert restated >= 4650
    assert restated + explained == total
    assert plans == 228
    assert with_triple >= 70
