"""What the note around a table adds to it: rate, unit, date, proportion and name."""

import datetime as dt

import pytest

from tests.support.reports import COLUMNS, HEAD, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, TABLE, TRIPLE, page

POOLED = """\
The City participates in the Clerks Retirement System (CRS) and the Rangers Retirement System (RRS),
which are cost-sharing multiple-employer defined benefit pension plans.
"""
SHARE_LEAD = """\
The following presents the City's proportionate share of the net pension liability calculated using
the discount rate of 7.00%, and what it would be at a rate that is 1 percentage point lower or higher:
"""
BARE_COLUMNS = COLUMNS.split("\n")[0] + "\n"
FIRST = "         $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
SECOND = "          $ 8,630,000      $ 6,000,000      $ 3,830,000\n"
TWO_SHARES = COLUMNS + f"{'CRS':<21}{FIRST}{'RRS':<21}{SECOND}"
ONE_SHARE = COLUMNS + f"{'Proportionate share':<21}{FIRST}"

PROPORTIONS = {
    "plans as columns": """
                                                CRS              RRS
        Net pension liability          $ 30,000,000      $ 6,000,000
        Proportion:
          Prior measurement date            1.4000%          0.3000%
          Current measurement date          1.5000%          0.2500%
          Change                            0.1000%         -0.0500%
        """,
    "plans as rows": """
                     Net pension    Proportionate    Share at        Change
                       liability            share    June 30, 2020
        CRS         $ 30,000,000            1.50%       1.40%         0.10%
        RRS          $ 6,000,000            0.25%       0.30%        -0.05%
        """,
    "columns without amounts": """
                                                CRS              RRS
        Proportion - June 30, 2020            1.40%            0.30%
        Proportion - June 30, 2021            1.50%            0.25%
        """,
    "rows without amounts": """
                    Proportion 6/30/20    Proportion 6/30/21
        CRS                      1.40%                 1.50%
        RRS                      0.30%                 0.25%
        """,
    "a list by name": "The City's proportion was 0.25% for RRS and 1.5% for CRS.\n",
    "a list in order": "The City reported liabilities of $30,000,000 and $6,000,000 for its proportionate shares.\n"
    "Its proportion was 1.5% and 0.25%, respectively.\n",
}


@pytest.mark.parametrize("note", PROPORTIONS.values(), ids=PROPORTIONS)
def test_each_plan_gets_its_own_proportion(read, note):
    rows = read(page(POOLED, note, SHARE_LEAD, TWO_SHARES))
    assert [row.proportion for row in rows] == [0.015, 0.0025]


def test_neither_a_discount_rate_nor_another_plans_figure_is_a_proportion(read):
    note = "The City reported $30,000,000 and so on.\n"
    assert read(page(POOLED, note, SHARE_LEAD, ONE_SHARE))[0].proportion is None
    rows = read(page(POOLED, "The City's proportion was 1.5%.\n", SHARE_LEAD, TWO_SHARES))
    assert [row.proportion for row in rows] == [None, None]


def test_the_funded_ratio_is_that_of_the_plan_whose_liability_gives_the_share(read):
    whole = """
        (In thousands)                          CRS              RRS
        Total pension liability         $ 8,000,000     $ 12,000,000
        Fiduciary net position            6,000,000        9,600,000
        """
    rows = read(page(POOLED, PROPORTIONS["a list by name"], whole, SHARE_LEAD, TWO_SHARES))
    assert [row.plan_funded_ratio for row in rows] == [0.75, 0.8]


@pytest.mark.parametrize(
    ("labels", "rates", "expected"),
    [
        (("2021", "2022"), "of 7.25% for 2021 and 7.00% for 2022", [0.0725, 0.07]),
        (("2022", "2021"), "of 7.00% and 7.25% at June 30, 2022 and 2021", [0.07, 0.0725]),
        (("CRS", "RRS"), "of 6.50% for RRS and 7.00% for CRS", [0.07, 0.065]),
        (("CRS", "RRS"), "of 6.50% and 7.00%", [None, None]),
    ],
)
def test_a_sentence_with_several_discount_rates(read, labels, rates, expected):
    lead = SHARE_LEAD.replace("of 7.00%,", rates + ",\n")
    table = BARE_COLUMNS + f"{labels[0] + ' liability':<21}{FIRST}{labels[1] + ' liability':<21}{SECOND}"
    assert [row.discount_rate for row in read(page(POOLED, lead, table))] == expected


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("                     RRS        CRS\nDiscount rate      6.50%      7.00%\n", [0.07, 0.065]),
        ("CRS\nThe discount rate was 7.00%.\nRRS\nThe discount rate was 6.50%.\n", [0.07, 0.065]),
        ("The discount rate of one is 7.00%. The discount rate of the other is 6.50%.\n", [None, None]),
        ("There was a change in the discount rate from 6.75% in 2021 to 7.00% in 2022.\n", [0.07, 0.07]),
    ],
)
def test_rates_that_only_the_note_gives(read, note, expected):
    rows = read(page(note, PENSION_LEAD, TWO_SHARES.replace(COLUMNS, BARE_COLUMNS)))
    assert [row.discount_rate for row in rows] == expected


def test_each_plan_takes_the_date_in_its_column(read):
    dates = (
        "                            RRS                CRS\nMeasurement date     June 30, 2021     March 31, 2022\n"
    )
    rows = read(page(POOLED, dates, SHARE_LEAD, TWO_SHARES))
    assert [row.measurement_date for row in rows] == [dt.date(2022, 3, 31), dt.date(2021, 6, 30)]


@pytest.mark.parametrize(("foot", "middles"), [("Amounts are in millions.", [30_000_000, 6_000_000]), ("", [])])
def test_a_unit_under_the_table_is_that_of_every_row(read, foot, middles):
    rows = f"{'CRS':<34}$ 43.2           $ 30.0           $ 19.2\n{'RRS':<35}$ 8.6            $ 6.0            $ 3.8\n"
    found = read(page(POOLED, SHARE_LEAD, COLUMNS + rows + foot))
    assert len(found) == 2 and [row.current_usd for row in found if row.status == "ok"] == middles


def test_other_liabilities_at_three_rates_are_not_pensions(read):
    claims = (
        "NOTE 9 - RISK MANAGEMENT\nThe claims liability is discounted.\n" + COLUMNS + f"{'Unpaid claims':<21}{SECOND}"
    )
    assert [row.current_usd for row in read(page(OWN_PLAN, PENSION_LEAD, TABLE, claims))] == [30_000_000]


def test_a_heading_with_a_colon_belongs_to_the_rows_below_it(read):
    rows = (
        f"Net pension liability:\n{'2022':<21}{FIRST}{'2021':<21}{FIRST.replace('150,', '250,')}"
        f"Net OPEB liability:\n{'2022':<21}{SECOND}{'2021':<21}{SECOND.replace('30,', '40,')}"
    )
    assert [row.benefit for row in read(page(PENSION_LEAD, COLUMNS + rows))] == ["pension", "pension", "opeb", "opeb"]


@pytest.mark.parametrize("titles", [("Police Pension Plan", "OPEB Plan"), ("OPEB Plan", "Police Pension Plan")])
def test_a_schedule_of_funding_progress_goes_by_its_own_title(read, titles):
    lines = {
        "OPEB Plan": "7/1/2015     $ 1,000,000    $ 5,000,000    $ 4,000,000    20.0%",
        "Police Pension Plan": "1/1/2016     $ 6,000,000    $ 8,000,000    $ 2,000,000    75.0%",
    }
    heading = "Valuation      Assets    Accrued Liability     Unfunded    Funded Ratio"
    schedules = (f"Schedule of Funding Progress - {title}\n{heading}\n{lines[title]}\n" for title in titles)
    assert [row.liability_usd for row in read(page(*schedules))] == [5_000_000]


def test_in_a_grid_each_triple_has_the_rate_that_it_varies(read):
    grid = """
                                               Discount Rate
                                 1% Decrease      Current Rate       1% Increase
        Trend rate                 (3.00%)          (4.00%)           (5.00%)
        1% Decrease (6.00%)     $ 30,000,000      $ 26,000,000      $ 23,000,000
        Current trend (7.00%)   $ 34,500,000      $ 30,000,000      $ 26,400,000
        1% Increase (8.00%)     $ 40,000,000      $ 35,000,000      $ 31,000,000
        """
    rows = {row.varies: row for row in read(page(OPEB_LEAD, grid))}
    assert (rows["discount"].discount_rate, rows["trend"].trend_rate) == (0.04, 0.07)


def test_a_triple_in_a_sentence(read):
    sentence = """
        Sensitivity. The net pension liability calculated using the discount rate of 7% is $30,000,000. If it
        were calculated at a rate that is 1 percentage point lower (6%), it would be $43,150,000, and at one
        that is 1 percentage point higher (8%), it would be $19,150,000.
        """
    (row,) = read(page(OWN_PLAN, sentence))
    assert ((row.rate_down_usd, row.current_usd, row.rate_up_usd), row.discount_rate) == (TRIPLE, 0.07)


def test_a_unit_in_the_running_head_of_a_short_report(read):
    table = COLUMNS + "Net pension liability             $ 43,150         $ 30,000         $ 19,150\n"
    (row,) = read("City of Elmford\nAnnual Report", page(PENSION_LEAD, table, head=HEAD + "(Dollars in thousands)\n"))
    assert row.current_usd == 30_000_000


def test_an_amount_a_thousandth_of_other_years_is_for_review(read):
    table = COLUMNS + "Proportionate share               $ 43,150         $ 30,000         $ 19,150\n"
    schedule = """
        Net pension liability      $ 30,000    $ 28,500,000    $ 31,200,000
        Covered payroll        $ 15,000,000    $ 14,000,000    $ 13,500,000
        """
    (row,) = read(page(POOLED, SHARE_LEAD, table), page(schedule))
    assert row.status == "review" and "may be thousands" in row.reason


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "The City reported a liability of $30,000,000, which was measured as of August 31, 2021.\n"),
        ("", "The collective liability was measured as of August 31, 2021.\n"),
        ("It was measured as of August 31, 2020 and rolled forward to August 31, 2021.\n", ""),
        ("Measurement date      August 31, 2021      August 31, 2021\n", ""),
    ],
)
def test_where_the_measurement_date_may_stand(read, before, after):
    (row,) = read(page(POOLED, before, SHARE_LEAD, ONE_SHARE, after))
    assert (row.measurement_date, row.date_estimated) == (dt.date(2021, 8, 31), False)


@pytest.mark.parametrize(("filer", "owed_by"), [("City of Elmford, Ohio", "state"), ("State of Ohio", "sponsor")])
def test_the_states_share_is_the_states_debt(read, filer, owed_by):
    note = "The State pays for the liability associated with the City.\n"
    table = COLUMNS + f"{'State' + chr(39) + 's share':<21}{FIRST}"
    (row,) = read(page(POOLED, note, SHARE_LEAD, table, head=HEAD.replace("City of Elmford, Ohio", filer)))
    assert row.owed_by == owed_by


def test_a_base_row_with_changes_below_it_is_no_triple(read):
    rows = """\
Liability at year end         $ 30,000,000     $ 30,000,000     $ 30,000,000
Change in liability             13,150,000                -      (10,850,000)
"""
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, TABLE.replace("Net pension", rows + "Net pension")))
    assert row.rate_down_usd == TRIPLE[0]


def test_a_name_heads_all_the_rows_below_it(read):
    rows = """\
Police Division
Total pension liability      $ 113,150,000    $ 100,000,000     $ 89,150,000
Fiduciary net position          70,000,000       70,000,000       70,000,000
Net pension liability           43,150,000       30,000,000       19,150,000
Fire Division
Total pension liability         22,630,000       20,000,000       17,830,000
Fiduciary net position          14,000,000       14,000,000       14,000,000
Net pension liability            8,630,000        6,000,000        3,830,000
"""
    police, fire = read(page(PENSION_LEAD, COLUMNS + rows))
    assert police.plan_name.endswith("Police Division") and fire.plan_name.endswith("Fire Division")


def test_a_plans_type_may_be_given_where_all_the_plans_are_introduced(read):
    plans = """
        The City has the Clerks Retirement Fund, an agent multiple-employer plan; and the Police Pension
        Plan, which is a single-employer plan.

        Clerks Retirement Fund
        """
    second = COLUMNS + f"{'Net pension liability':<21}{SECOND}"
    rows = read(page(plans, PENSION_LEAD, TABLE), page("Police Pension Plan\n", PENSION_LEAD, second))
    assert [row.plan_type for row in rows] == ["agent", "single_employer"]
