import datetime as dt

import pytest

from tests.support.inputs import query, table, write_yields
from tests.support.tables import FORMATS, save_text

TITLE = ["Joint Committee on Public Employee Retirement"]
QUARTER = [
    TITLE,
    ["2015 Second Quarter"],
    ["Plan Name", "Beg. Market Value", "End. Market Value", "ROR 12 mos.", "ROR 36 mos.", "ROR 60 mos."],
    ["Ash FPD", "$1,000,000", "$1,100,000", "8.41% (Net)", "N/A% (Net)", "6.00% (Net)"],
    ["Elm Fire", "$5,000,000", "$5,200,000", "4% (Gross)", "5% (Gross)", "6% (Gross)"],
    ["Elm Police", "$5,000,000", "$5,200,000", "4% (Gross)", "5% (Gross)", "6% (Gross)"],
    ["Oak Police", "$2,000,000", "$2,100,000", "1% (Net)", "1% (Net)", "1% (Net)"],
    ["Yew Fire", "$3,000,000", "$3,100,000", "9% (Net)", "33.1% (Net)", "61.051% (Net)"],
    ["", "$16,000,000", "$16,700,000", "", "", ""],
]


@pytest.mark.parametrize("name", ["csv", "html", "pdf", "aligned text"])
def test_placeholder_cumulative_and_pooled_figures_are_flagged(home, tmp_path, name):
    rows = table(home, "missouri_quarters", FORMATS[name](tmp_path / "quarter", QUARTER))
    assert set(rows["quarter_end"]) == {dt.date(2015, 6, 30)}
    flags = ("assets_are_pooled", "has_placeholder_returns", "had_cumulative_returns")
    assert rows.select("return_1y", "return_3y", "return_5y", "gross_or_net", *flags).rows() == [
        (0.0841, None, 0.06, "net", False, False, False),
        (0.04, 0.05, 0.06, "gross", True, False, False),
        (0.04, 0.05, 0.06, "gross", True, False, False),
        (None, None, None, "net", False, True, False),
        (0.09, 0.1, 0.1, "net", False, False, True),
    ]


def test_the_annual_report_and_the_statutes_limits(home, tmp_path, build):
    funded = {"Ash FPD": 90, "Elm Fire": 79, "Oak Police": 69, "Yew Fire": 59}
    header = ["Plan Name", "Market Value", "Actuarial Value", "Liabilities AAL", "Interest"]
    rows = [[name, f"${ratio - 2},000", f"${ratio},000", "$100,000", "7.0%"] for name, ratio in funded.items()]
    report = FORMATS["pdf"](tmp_path / "annual.pdf", [TITLE, ["Plan Year 2019 (in thousands)"], header, *rows])
    build(home, report, write_yields(tmp_path / "yields.csv"))
    columns = "on_watch_list, benefit_increase_barred, faster_contributions_required, room_for_increase_usd"
    assert query(home, f"SELECT {columns} FROM missouri_funding_screen") == [
        (False, False, False, 20_000_000),
        (False, True, False, 0),
        (True, True, False, 0),
        (True, True, True, 0),
    ]
    restated = "SELECT assets_usd FROM restatements WHERE basis = 'fixed_4pct' AND method = 'cashflow' ORDER BY 1"
    assert query(home, restated) == [(57_000_000,), (67_000_000,), (77_000_000,), (88_000_000,)]


def test_retirement_plans_listed_by_subdivision_are_pensions(home, tmp_path):
    rows = [["Political Subdivision", "Plan Year", "AAL"], ["Elm Police Retirement Plan", "2020", "2,000,000"]]
    assert table(home, "plans", save_text(tmp_path / "a.csv", [TITLE, *rows]))["benefit"].to_list() == ["pension"]


def test_opeb_without_a_rate_is_kept_until_the_user_states_one_and_never_joins_pensions(home, tmp_path, build):
    header = [
        "Political Subdivision Name",
        "Valuation Date",
        "Actuarial Value of Assets",
        "Actuarial Accrued Liability",
    ]
    build(
        home,
        save_text(
            tmp_path / "opeb.csv", [TITLE, ["OPEB survey"], header, ["Elm County", "6/30/2013", "$ -", "$ 2,000,000"]]
        ),
    )
    assert query(home, "SELECT benefit, liability_usd, assets_usd FROM plan_years") == [("opeb", 2_000_000, 0)]
    assert "opeb_discount_rate" in query(home, "SELECT reason FROM not_restated WHERE basis = 'fixed_4pct'")[0][0]
    home.settings_file.write_text("opeb_discount_rate = 0.04")
    build(home)
    totals = "SELECT benefit, market_liability_usd FROM state_totals WHERE basis = 'fixed_4pct' AND method = 'cashflow'"
    assert query(home, totals) == [("opeb", 2_000_000)]


def test_the_real_tables_tie_to_their_printed_totals(real_home):
    assert query(real_home, "SELECT count(*), sum(end_assets_usd) FROM quarterly_returns") == [(65, 59_799_675_148)]
    opeb = "SELECT count(*), sum(liability_usd), sum(liability_usd - assets_usd) FROM plan_years WHERE benefit = 'opeb'"
    assert query(real_home, opeb) == [(17, 3_687_979_041, 3_584_454_252)]
