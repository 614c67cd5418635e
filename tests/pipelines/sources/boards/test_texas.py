import csv
import datetime as dt
import re

import pytest

from tests.support.inputs import query, table, write_yields
from tests.support.reports import write_pdf
from tests.support.tables import aligned, save_text

COVER = "Texas Pension Review Board\n\nGuide to Public Retirement Systems in Texas\n"


def test_a_guide_with_other_columns_and_amounts_in_millions(home, tmp_path):
    valuations = [
        ["Actuarial Valuations (dollars in millions)"],
        ["", "Funded", "Unfunded", "Actuarial Value", "Effective", "Amortization"],
        ["Plan Name", "Ratio", "Liability", "of Assets", "Date", "Period"],
        ["Elm Firemen's Relief &", "", "", "", "", ""],
        ["Retirement Fund*", "60.0%", "$40.2", "$60.3", "1/1/2021", "Infinite"],
        ["Oak Employees Retirement Plan", "110.0%", "($20.0)", "$220.0", "12/31/2020", "0.0"],
        ["Ash Police Pension Fund", "80.0%", "$300.0", "$1,200.0", "9/30/2020", "25/30"],
    ]
    assumptions = [
        ["Actuarial Assumptions"],
        ["Plan Name", "Effective Date", "Inflation", "Discount Rate"],
        ["Ash Police Pension Fund", "9/30/2020", "2.50%", "7.00%"],
        ["Elm Firemen's Relief & Retirement Fund", "1/1/2021", "3.00%", "7.75%"],
        ["Oak Employees Retirement Plan", "12/31/2020", "2.25%", "Varies"],
    ]
    guide = write_pdf(
        tmp_path / "guide.pdf", COVER, *["Prose."] * 8, aligned(valuations), aligned(assumptions), width=900
    )
    found = table(home, "source_filings", guide).sort("plan_name")
    assert found.select("plan_name", "fiscal_year", "liability_usd", "assets_usd", "discount_rate", "page").rows() == [
        ("Ash Police Pension Fund", 2020, 1_500_000_000, 1_200_000_000, 0.07, 10),
        ("Elm Firemen's Relief & Retirement Fund", 2020, 100_500_000, 60_300_000, 0.0775, 10),
        ("Oak Employees Retirement Plan", 2020, 200_000_000, 220_000_000, None, 10),
    ]


def test_gasb_columns_are_read_by_meaning_and_never_mixed_with_the_valuation(home, tmp_path):
    columns = {
        "Plan ID": 7,
        "Plan Name": "Elm Police",
        "Plan Classification": "Municipal",
        "Fiscal Year End": "2020-06-30",
        "AAL": 90_000_000,
        "AVA": 75_000_000,
        "Assumed Rate of Return": "7.5%",
        "TPL": 100_000_000,
        "Fiduciary Net Position": 70_000_000,
        "Discount Rate": "6.5%",
        "NPL -1%": 43_150_000,
        "NPL": 30_000_000,
        "NPL +1%": 19_150_000,
    }
    found = table(home, "plan_years", save_text(tmp_path / "download.csv", [columns, columns.values()]))
    wanted = ("source", "liability_usd", "assets_usd", "discount_rate", "liability_rate_down_usd")
    assert found.select(wanted).rows() == [("texas_prb", 100_000_000, 70_000_000, 0.065, 113_150_000)]


def test_the_restoration_triggers_and_the_totals_by_class_and_city(home, tmp_path, build):
    histories = {  # funded percent, and the funding period by year
        "Elm Police Pension Fund": (80, {2021: 35, 2022: 35, 2023: 35}),
        "Elm Employees Retirement Plan": (81, {2021: 35, 2022: 28, 2023: 35}),
        "Oak Fire Pension Fund": (82, {2021: 35, 2023: 35}),
        "Ash Fire Pension Fund": (83, {2017: 35, 2018: 35, 2019: 35}),
        "Yew Fire Pension Fund": (84, {2023: "Infinite"}),
        "Fir Fire Pension Fund": (85, {2026: 41}),
        "Bay Fire Pension Fund": (64, {2026: 31}),
        "Box Fire Pension Fund": (66, {2026: 31}),
    }
    grid = [["Plan ID", "Plan Name", "Effective Date", "AAL", "AVA", "Discount Rate", "Effective Amortization Period"]]
    for size, (name, (funded, periods)) in enumerate(histories.items(), 1):
        grid += [[size, name, f"{y}-06-30", size * 10**8, size * funded * 10**6, "7%", p] for y, p in periods.items()]
    build(home, save_text(tmp_path / "valuations.csv", grid), write_yields(tmp_path / "yields.csv"))
    due = query(home, "SELECT left(plan_name, 5), fiscal_year FROM texas_restoration_screen WHERE restoration_plan_due")
    assert due == [("Bay F", 2026), ("Elm P", 2023), ("Fir F", 2026), ("Oak F", 2023)]

    def sums(view, key):
        where = "basis = 'fixed_4pct' AND method = 'cashflow' AND fiscal_year = 2023"
        return dict(query(home, f"SELECT {key}, reported_liability_usd // 100_000_000 FROM {view} WHERE {where}"))

    assert sums("city_totals", "city") == {"Elm": 1 + 2, "Oak": 3, "Yew": 5}
    assert sums("class_totals", "plan_group") == {"Firefighters and Police": 1 + 3 + 5, "Municipalities": 2}
    assert sums("panel_totals", "panel_first_year") == {2021: 1 + 2, 2022: 1 + 2}


def test_the_2013_guide_matches_its_key(real_home, real_data):
    def key(name):
        with (real_data / "reference" / "texas" / f"prb-guide-2013-{name}.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def number(text):
        digits = re.sub(r"[^\d.]", "", text)
        return float(digits) * (-1 if text[0] in "(-" else 1) if digits else None

    def name(row):
        return re.sub(r"\W", "", row["Retirement System"]).lower()

    rates = {name(row): number(row["Investment Rate of Return"]) for row in key("assumptions")}
    expected = {
        name(row): (
            dt.datetime.strptime(row["Effective Date"], "%m/%d/%Y").date(),
            number(row["Actuarial Value of Assets"]),
            number(row["Actuarial Value of Assets"]) + number(row["Unfunded Actuarial Liabilities"]),
            rates[name(row)] and pytest.approx(rates[name(row)] / 100),
            int(row["pdf_page"]),
        )
        for row in key("valuations")
    }
    columns = "measurement_date, smoothed_assets_usd, liability_usd, discount_rate, page"
    guide = "file = 'prb-guide-2013.pdf' AND liability_usd IS NOT NULL"
    found = query(real_home, f"SELECT plan_name, {columns} FROM source_filings WHERE {guide}")
    assert {name({"Retirement System": plan}): tuple(rest) for plan, *rest in found} == expected
    assert len(expected) == 89
    with_a_rate = f"FROM filings WHERE {guide} AND discount_rate IS NOT NULL"
    assert query(real_home, f"FROM ({with_a_rate}) ANTI JOIN market_values USING (plan_id, fiscal_year)") == []


@pytest.mark.parametrize(("ppd_id", "board"), [(108, "texas_prb"), (63, "missouri_jcper")])
def test_texas_trs_and_mosers_are_each_one_plan_in_three_sources(real_home, ppd_id, board):
    sources = query(
        real_home, "SELECT DISTINCT source FROM plan_sources JOIN plans USING (plan_id) WHERE ppd_id = ?", ppd_id
    )
    assert {source for (source,) in sources} == {"ppd", "filings_table", board}
