import datetime as dt

import polars as pl
import pytest

from models.errors import InputError
from models.tables.boards import FLORIDA_DISCLOSURES
from pipelines.orchestration.intake import recognise
from pipelines.sources.florida.source import SOURCE
from tests.support.inputs import document, filings_of
from tests.support.tables import save_text

FIGURES = ("Discount Rate", "Pension Liability", "Total Market Assets", "Net Pension Liability")
PLAN = ["City or District", "Type", "Valuation Date"]
H = [*PLAN, *(f"112.664(1)({basis}) {figure}" for basis in "ab" for figure in FIGURES)]
A = ["City or District", "TYP SYS", "Valuation Date", "Total Market Assets", "Valuation Payroll", "Retired Payroll"]


def disclosed(city="ELM", kind="Police", date="2017-10-01", owed=10_000_000, held=8_000_001):
    lower = owed * 5 // 4
    return [city, kind, date, "7.50%", owed, held, owed - held, "5.50%", lower, held, lower - held]


def filings(tmp_path, *grids):
    paths = [save_text(tmp_path / str(n), [list(map(str, row)) for row in grid]) for n, grid in enumerate(grids)]
    return filings_of(SOURCE, *paths)


@pytest.mark.parametrize(
    "header",
    [
        [H],
        [
            ["CityName", "TxtPlanType", "Text327"]
            + [f"Txt{name}{n}" for n in "12" for name in ("DiscountRate", "TPLEOY", "AssetsEOY", "NPL")]
        ],
        [["", "", "", "Section 112.664(1)(a)", "", "", "", "Section 112.664(1)(b)", "", "", ""], [*PLAN, *FIGURES * 2]],
        [[*PLAN, *(f"{name}{end}" for end in ("", " (-2%)") for name in ("Interest rate", "TPL", "Assets", "NPL"))]],
    ],
)
def test_appendix_h_in_any_headings(tmp_path, header):
    rows, rules = filings(tmp_path, [*header, disclosed()])
    columns = "plan_name fiscal_year discount_rate liability_usd assets_usd second_rate liability_second_rate_usd"
    assert rows.select(columns.split()).rows() == [("Elm Police", 2017, 0.075, 10**7, 8_000_001, 0.055, 12_500_000)]
    assert rules == []


def test_a_trust_listed_under_each_class_is_one_plan_under_any_years_name(tmp_path):
    rows, rules = filings(
        tmp_path,
        [H, disclosed("OAK [P,F]", "Fire", "2015-10-01", 9_000_000, 7_000_000)],
        [H, disclosed("OAK", "Police"), disclosed("OAK", "Fire"), disclosed("OAK", "General", owed=9_999_999, held=5)],
        [A, ["OAK", "P", "2017-10-01", 5_000_000, 300, 30], ["OAK", "F", "2017-10-01", 3_000_001, 400, 40]],
    )
    assert sorted(rows.select("source_key", "fiscal_year", "payroll_usd", "benefit_payments_usd").rows()) == [
        ("OAK|G", 2017, None, None),
        ("OAK|PF", 2015, None, None),
        ("OAK|PF", 2017, 700, 70),
    ]
    assert rules == ["counted_twice"]


def test_a_word_processors_dash_makes_no_new_plan(tmp_path):
    years = [[H, disclosed(f"MIAMI {dash} GESE", "GS", f"{year}-10-01")] for year, dash in ((2016, "-"), (2017, "–"))]
    assert filings(tmp_path, *years)[0].select("source_key", "ppd_id").rows() == [("MIAMI - GESE|GS", 226)] * 2


def test_classes_with_their_own_figures_stay_apart(tmp_path):
    grid = [H, disclosed("OAK [PF]", "Police", "2016-10-01"), disclosed("OAK [PF]", "Fire", owed=9_000_000)]
    assert filings(tmp_path, grid)[0]["plan_name"].sort().to_list() == ["Oak Fire", "Oak Police"]


def test_assets_that_another_appendix_has_a_year_later_move_the_date(tmp_path):
    later = [A, ["ELM", "P", "2017-10-01", 7_500_000, 1, 1], ["ELM", "P", "2018-10-01", 8_000_001, 2, 2]]
    rows, rules = filings(tmp_path, [H, disclosed()], later)
    assert rows.select("measurement_date", "payroll_usd").rows() == [(dt.date(2018, 10, 1), 2)]
    assert rules == ["shifted_year"]


def test_a_date_with_the_day_first_is_put_right(tmp_path):
    rows, rules = filings(tmp_path, [H, disclosed(date="01/10/2017")])
    assert (rows["measurement_date"].to_list(), "day_first" in rules) == ([dt.date(2017, 10, 1)], True)


def test_the_citys_share_is_not_taken_for_its_name(tmp_path):
    with pytest.raises(InputError, match="name no city"):
        filings(tmp_path, [["City Pct", *A[1:]], [44.2, "P", "2017-10-01", 1, 1, 1]])


def test_a_second_liability_beside_other_assets_is_ignored(tmp_path):
    rows, rules = filings(tmp_path, [H, [*disclosed()[:9], 8_500_000, 4_000_000]])
    assert (rows["liability_second_rate_usd"].to_list(), rules) == ([None], ["unsound_second_rate"])


@pytest.mark.parametrize(("method", "service_cost"), [("EAN", 900), ("AGG", None)])
def test_only_an_entry_age_normal_cost_is_a_service_cost(tmp_path, method, service_cost):
    plan = ["ELM", "P", "2017-10-01"]
    costs, methods = [[*A[:3], "Normal Cost"], [*plan, 900]], [[*A[:3], "Funding Method"], [*plan, method]]
    assert filings(tmp_path, [H, disclosed()], costs, methods)[0]["service_cost_usd"].to_list() == [service_cost]


def test_another_states_table_is_not_taken(tmp_path):
    path = save_text(tmp_path / "t", [["City", "Type", "Active members"], ["Peoria", "Police", "200"]])
    assert not SOURCE.recognise(document(path))
    with pytest.raises(InputError, match="types of plan are not Florida's"):
        filings(tmp_path, [H, disclosed(kind="Agent")])


def test_the_publishers_workbooks(real_data):
    paths = sorted((real_data / "more/florida").glob("*-[ABH]*"))
    assert [recognise(document(path)).name for path in paths] == ["florida", "florida", "benefit_rules", "florida"]
    printed = SOURCE.read(document(paths[-1])).frames[FLORIDA_DISCLOSURES]
    sums = printed.select(pl.col("liability_usd", "liability_second_rate_usd", "market_assets_usd").sum()).row(0)
    assert (printed.height, [round(each / 1e9, 1) for each in sums]) == (485, [50.9, 64.2, 40.0])
    rows, _ = filings_of(SOURCE, *paths[:2], paths[-1])
    assert not rows.filter(pl.col("assets_usd") > 0).select("liability_usd", "assets_usd").is_duplicated().any()
    for renamed in ("PALM BEACH|GPF", "POMPANO BEACH|PF", "FORT PIERCE|GP", "DELRAY BEACH|PF"):
        assert rows.filter(source_key=renamed).height == 2
