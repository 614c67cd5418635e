"""What a triple is: whose, in what unit, of what date, and whether it can be believed."""

import datetime as dt

import pytest

from tests.support.reports import COLUMNS, HEAD, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, SHARE, TABLE, TRIPLE, page


def amounts(row):
    return row.rate_down_usd, row.current_usd, row.rate_up_usd


def table(*rows):
    return COLUMNS + "".join(f"{label:<28}{down:>14}{current:>17}{up:>17}\n" for label, down, current, up in rows)


def test_a_governments_own_plan(read):
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, TABLE))
    assert (row.sponsor_name, row.state, row.plan_name) == ("City of Elmford", "OH", "Elmford Police Pension Plan")
    assert (row.measure, row.plan_type, row.owed_by, row.status) == ("net", "single_employer", "sponsor", "ok")
    assert (row.liability_usd, row.assets_usd, row.inflation_rate) == (100_000_000, 70_000_000, 0.025)
    assert (row.measurement_date, row.date_estimated) == (dt.date(2022, 6, 30), False)


def test_a_share_with_its_proportion_and_a_date_that_is_not_last_years(read):
    last_year = "This increased from its 1.4% proportion measured at December 31, 2020.\n" * 2
    (row,) = read(page(SHARE, last_year, PENSION_LEAD, TABLE.replace("Net pension liability", "Proportionate share  ")))
    assert (row.measure, row.proportion, row.plan_funded_ratio) == ("share", 0.015, 0.7)
    assert (row.plan_name, row.measurement_date) == ("Ohio Municipal Retirement System (OMRS)", dt.date(2021, 12, 31))


def test_a_row_of_several_plans_dates_does_not_date_this_one(read):
    dates = "Measurement date     12/31/2021     6/30/2022     8/31/2021\n" * 2
    assert read(page(OWN_PLAN, dates, PENSION_LEAD, TABLE))[0].measurement_date == dt.date(2022, 6, 30)


def test_a_whole_plan_under_its_shares_is_not_the_governments_debt(read):
    components = OWN_PLAN[OWN_PLAN.index("Total") :]
    rows = (
        ("City's proportionate share", "34,000,000", "24,000,000", "15,500,000"),
        ("OMRS total", *(f"{n:,}" for n in TRIPLE)),
    )
    share, whole = read(page(SHARE, components, PENSION_LEAD, table(*rows)))
    assert [(row.measure, row.owed_by) for row in (share, whole)] == [("share", "sponsor"), ("net", "employers")]
    assert share.plan_name == whole.plan_name


def test_a_row_that_narrows_the_one_above_in_step_is_a_share_of_it(read):
    rows = [
        (label, *(f"{round(n * part):,}" for n in TRIPLE)) for label, part in (("General", 1), ("General-City", 0.9))
    ]
    whole, share = read(page(OWN_PLAN, PENSION_LEAD, table(*rows)))
    assert (whole.owed_by, share.measure, share.proportion) == ("employers", "share", 0.9)


@pytest.mark.parametrize(
    ("head", "note"),
    [(HEAD, "(in thousands)\n"), (HEAD, "($000)\n"), (HEAD + "(Dollars in Thousands)\n", "")],
)
def test_amounts_in_thousands(read, head, note):
    (row,) = read(
        page(PENSION_LEAD, note, table(("Net pension liability", "$43,150", "$30,000", "$19,150")), head=head)
    )
    assert (amounts(row), row.printed_unit_usd) == (TRIPLE, 1000)


@pytest.mark.parametrize(
    "row",
    [
        ("Net pension liability", "3,150,000", "(10,000,000)", "(20,850,000)"),
        ("Net pension asset", "(3,150,000)", "10,000,000", "20,850,000"),
    ],
)
def test_an_asset_is_negative_however_it_is_printed(read, row):
    assert amounts(read(page(PENSION_LEAD, table(row)))[0]) == (3_150_000, -10_000_000, -20_850_000)


def test_a_sum_of_plans_is_marked(read):
    rows = [(label, *(f"{n * times:,}" for n in TRIPLE)) for label, times in (("Police", 1), ("Fire", 2), ("Total", 3))]
    assert [row.role for row in read(page(PENSION_LEAD, table(*rows)))] == ["current", "current", "sum"]


@pytest.mark.parametrize(
    ("printed", "reason"),
    [
        (("19,150,000", "30,000,000", "43,150,000"), "does not fall"),
        (("40,850,000", "30,000,000", "16,850,000"), "not convex"),
        (("31,315,000", "30,000,000", "28,915,000"), "a duration of 1.2 years"),
        (("43,150,000", "30,090,000", "19,150,000"), "total liability less net position"),
    ],
)
def test_a_triple_that_cannot_be_true_is_for_review(read, printed, reason):
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, table(("Net pension liability", *printed))))
    assert row.status == "review" and reason in row.reason


def test_a_funded_plans_total_liability_is_not_taken_for_its_debt(read):
    balance = "Total OPEB liability and plan fiduciary net position\n"
    balance += "Balance at June 30, 2022   $ 30,000,000   $ 4,000,000   $ 26,000,000\n"
    (row,) = read(page(balance, OPEB_LEAD.replace("net", "total"), TABLE.replace("Net pension", " Total OPEB")))
    assert row.status == "review" and "assets of 4,000,000" in row.reason


@pytest.mark.parametrize("earlier", ["7/1/2012", "7/1/98  "])
def test_the_latest_line_of_a_schedule_of_funding_progress(read, earlier):
    schedule = f"""
        Other postemployment benefits (OPEB): schedule of funding progress
        Valuation     Value of       Accrued        Unfunded      Funded
        date          assets         liability      AAL (UAAL)    ratio
        {earlier}      $ 100,000      $ 1,000,000    $ 900,000     10.0%
        7/1/2014      $ 300,000      $ 1,500,000    $ 1,200,000   20.0%

        The actuarial assumptions included a discount rate of 4.5%.
        """
    (row,) = read(page(schedule))
    assert (row.benefit, row.measure, row.liability_usd, row.current_usd) == ("opeb", "funding", 1_500_000, 1_200_000)
    assert (row.measurement_date, row.discount_rate) == (dt.date(2014, 7, 1), 0.045)


def test_cells_that_have_run_together_are_no_amount(read):
    assert read(page(PENSION_LEAD, TABLE.replace("$ 19,150,000", "$ 19,150,000,000,000,000,000"))) == []


def test_a_note_about_next_year_does_not_date_the_report(read):
    head, statements = "City of Elmford, Ohio\n", "Results for the year ended June 30, 2022.\n" * 9
    note = page("It will be recognized in the year ended June 30, 2023.\n", PENSION_LEAD, TABLE, head=head)
    assert read(page(statements, head=head), *[head] * 5, note)[0].report_year == 2022


def test_the_states_share_beside_an_employers_leaves_both_shares(read):
    labelled = ("Town's share", 1), ("State's share of Town's", 0.2)
    rows = [(label, *(f"{round(n * part):,}" for n in TRIPLE)) for label, part in labelled]
    assert [row.measure for row in read(page(SHARE, PENSION_LEAD, table(*rows)))] == ["share", "share"]
