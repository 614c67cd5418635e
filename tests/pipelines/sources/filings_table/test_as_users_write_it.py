"""Headings, units and names as people really write them."""

import datetime as dt

import pytest
import xlsxwriter

from models.errors import InputError
from pipelines.core.findings import Findings
from pipelines.sources.filings_table.reader import read_filings
from tests.support.inputs import document

HEADER = "Plan,Fiscal Year,Discount Rate,Total Pension Liability,Fiduciary Net Position"
ELM, OAK = "Elm Police,2022,7%,1000,700", "Oak Fire,2022,7%,500,400"


@pytest.fixture
def read(tmp_path):
    """read(*lines) gives the rows and the rules of the findings."""

    def read(*lines, path=None):
        if path is None:
            (path := tmp_path / "plans.csv").write_text("\n".join(lines) + "\n")
        findings = Findings()
        return read_filings(document(path), findings), set(findings.frame()["rule"])

    return read


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("All amounts are in thousands of U.S. dollars", 10**3),
        ("Ohio plans; dollar figures are in thousands and rates in percent", 10**3),
        ("Local pension plans for fiscal 2022 - USD 000", 10**3),
        ('"Local pension plans for fiscal 2022 (x $1,000)"', 10**3),
        ("Local pension plans for fiscal 2022 in $K", 10**3),
        ('"Local pension plans of Ohio, amounts in USD millions"', 10**6),
        ('"Millions of dollars, as the plans report them"', 10**6),
        ("Local pension plans (assets over $100 million)", 1),
    ],
)
def test_a_unit_in_a_title(read, title, unit):
    rows, rules = read(title, HEADER, ELM)
    assert (rows["liability_usd"][0], rules) == (1000 * unit, set())


def test_words_that_may_state_a_unit_are_pointed_out(read):
    assert read("Local pension plans with each figure given by the thousand", HEADER, ELM)[1] == {"unit_not_understood"}


def test_a_column_of_units(read):
    rows, _ = read(HEADER + ",Units", ELM + ",millions", OAK + ",$000", "Ash,2022,7%,90000,1,dollars")
    assert rows["liability_usd"].to_list() == [10**9, 500_000, 90_000]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((HEADER.replace("Liability", "Liability ($000)"), ELM), '"Fiduciary Net Position" has no unit'),
        ((HEADER, ELM.replace("Police", "Police*"), OAK, "* In thousands."), "for some rows only"),
        ((HEADER + ",Units", ELM + ",lakhs"), 'row 2: the unit "lakhs"'),
    ],
)
def test_a_unit_that_is_in_doubt_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def workbook(path, title, note, number_format):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, title)
        sheet.write_row(1, 0, HEADER.split(","))
        sheet.write_row(2, 0, ["Elm Police", 2022, 0.07])
        sheet.write_row(2, 3, [1_000_000, 700_000], book.add_format({"num_format": number_format}))
        book.add_worksheet("Read me").write(0, 0, note)
    return path


def test_a_workbooks_notes_and_number_formats(read, tmp_path):
    noted = workbook(tmp_path / "a.xlsx", "Plans", "Amounts are in thousands.", "$#,##0.00")
    assert read(path=noted)[0]["liability_usd"][0] == 10**9
    with pytest.raises(InputError, match="hides the last digits"):
        read(path=workbook(tmp_path / "b.xlsx", "Plans (in thousands)", "", "#,##0,"))


@pytest.mark.parametrize(
    ("lines", "benefits"),
    [
        ((HEADER.replace("Pension", "OPEB"), ELM), ["opeb"]),
        (("Retiree health plans", HEADER.replace("Pension ", ""), ELM), ["opeb"]),
        (("Pension and OPEB survey", HEADER, ELM), ["pension"]),
        ((HEADER + ",Plan Type", ELM + ",Single-employer", OAK + ",OPEB"), ["pension", "opeb"]),
        ((HEADER, ELM, OAK.replace("Fire", "Retiree Health")), ["pension", "opeb"]),
    ],
)
def test_opeb_is_not_taken_for_pensions(read, lines, benefits):
    assert read(*lines)[0]["benefit"].to_list() == benefits


@pytest.mark.parametrize(
    ("headings", "assets", "amounts"),
    [
        ("NPL at 1% Decrease,NPL at 1% Increase", 7000, "4315,1915"),
        ("1% Decrease (6%),1% Increase (8%)", 7000, "4315,1915"),
        ("TPL -1%,TPL +1%", 7000, "11315,8915"),
        ("1% Decrease,1% Increase", 7000, "11315,8915"),
        ("1% Decrease,1% Increase", 150, "11165,8765"),
        ("1% Decrease,1% Increase", 150, "11315,8915"),
    ],
)
def test_the_liability_at_three_rates_under_any_heading(read, headings, assets, amounts):
    rows, _ = read(f"{HEADER},{headings}", f"Elm,2022,7%,10000,{assets},{amounts}")
    assert rows.select("liability_rate_down_usd", "liability_rate_up_usd").row(0) == (11315, 8915)


def test_an_unknown_heading_of_a_sensitivity_is_pointed_out(read):
    assert read(HEADER + ",Debt if 1% less", ELM + ",430")[1] == {"unknown_heading"}


@pytest.mark.parametrize("name", ["All systems", "Combined", "Statewide", "Ohio (all plans)", "Average of plans"])
def test_a_total_under_another_label_is_no_plan(read, name):
    assert read(HEADER, ELM, OAK, f"{name},2022,7%,1500,1100")[0].height == 2


def test_a_row_that_sums_all_others_is_no_plan_but_a_name_with_total_is(read):
    others = "Ash,2022,7%,30,20", "Total Transit Retirement Plan,2022,7%,70,30"
    rows, rules = read(HEADER, ELM, OAK, *others, "Ohio,2022,7%,1600,1150")
    assert (rows["liability_usd"].sum(), rules) == (1600, {"unlabelled_total"})


def test_names_merged_down_and_names_that_need_their_city(read):
    rows, _ = read(HEADER, ELM, ",2021,7%,950,600", ",2020,7%,20,10")
    assert rows["plan_name"].to_list() == ["Elm Police", "Elm Police", None]
    rows, _ = read("City," + HEADER, "Elm,Police Fund,2022,7%,9,7", "Oak,Police Fund,FY22,7%,5,4", "Ash," + OAK)
    assert rows["plan_name"].to_list() == ["Elm Police Fund", "Oak Police Fund", "Oak Fire"]


def test_a_fiscal_year_end_dates_the_row(read):
    rows, _ = read("Plan,FYE,Discount Rate,TPL,FNP", "Elm,12/31/2022,7%,1000,700")
    assert rows.select("fiscal_year", "measurement_date").row(0) == (2022, dt.date(2022, 12, 31))
