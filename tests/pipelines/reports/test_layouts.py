"""The ways in which reports print a triple. Every table here holds the same one, unless it says otherwise."""

import datetime as dt
from itertools import zip_longest

import pytest

from tests.support.reports import COLUMNS, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, TABLE, TREND_LEAD, TRIPLE, page

SMALLER = (8_630_000, 6_000_000, 3_830_000)
TREND = (20_000_000, 30_000_000, 42_500_000)


def triple(row):
    return row.rate_down_usd, row.current_usd, row.rate_up_usd


ONE_PLAN = {
    "rates as columns": TABLE,
    "raised rate first": """
                          1% Increase      Current     1% Decrease
                             8.00%          7.00%         6.00%
        Net liability     $19,150,000   $30,000,000    $43,150,000
        """,
    "current rate first": """
                          Current (7%)    1% Lower      1% Higher
        Net liability     $30,000,000   $43,150,000    $19,150,000
        """,
    "plus and minus": """
                        Discount Rate - 1%    Current Discount    Discount Rate + 1%
                             (6.00%)            Rate (7.00%)           (8.00%)
        Plan's NPL        $  43,150,000        $  30,000,000        $  19,150,000
        """,
    "bare signs": """
                             -1%           7.0%           +1%
        Net liability     43,150,000    30,000,000    19,150,000
        """,
    "only rates": """
                              6.0%          7.0%          8.0%
        Net liability     43,150,000    30,000,000    19,150,000
        """,
    "words for one point": """
                         One Percentage     Current     One Percentage
                         Point Decrease       Rate      Point Increase
        Discount rate          6.00 %        7.00 %          8.00 %
        Net liability      43,150,000    30,000,000      19,150,000
        """,
    "rates under the amounts": """
                          1% Decrease      Current     1% Increase
        Net liability     $43,150,000   $30,000,000    $19,150,000
        Discount rate           6.00%         7.00%          8.00%
        """,
    "rate in its own column": """
                     Current Rate    1% Decrease      Current      1% Increase
        Liability        7.00%       $43,150,000    $30,000,000    $19,150,000
        """,
    "rates beside the amounts": """
                          1% Decrease            Current Rate           1% Increase
        Liability     6.0%  $43,150,000      7.0%  $30,000,000      8.0%  $19,150,000
        """,
    "dot leaders and cents": COLUMNS + "Net pension liability........$43,150,000.00   $30,000,000.00   $19,150,000.00",
    "footnote marks": COLUMNS + "Net pension liability (1)     $ 43,150,000 *   $ 30,000,000 (2) $ 19,150,000",
    "in thousands": "(Dollars in thousands)\n" + TABLE.replace(",000 ", "     ").replace(",000\n", "\n"),
    "000s omitted": "(000's omitted)\n" + TABLE.replace(",000 ", "     ").replace(",000\n", "\n"),
    "in millions": "($ in millions)\n"
    + COLUMNS
    + "Net pension liability            $ 43.15          $ 30.00          $ 19.15",
    "millions spelled out": COLUMNS + "Net pension liability       $43.15 million   $30.00 million   $19.15 million",
    "liabilities negative": COLUMNS + "Net pension asset (liability) $(43,150,000)    $(30,000,000)    $(19,150,000)",
    "total above net": COLUMNS
    + "Total pension liability       $113,150,000     $100,000,000     $ 89,150,000\n"
    + "Fiduciary net position         (70,000,000)     (70,000,000)     (70,000,000)\n"
    + "Net pension liability         $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
    + "Funded ratio                        61.86%           70.00%           78.52%\n",
    "total below net": TABLE + "Total pension liability       $113,150,000     $100,000,000     $ 89,150,000\n",
    "change from the current rate": COLUMNS
    + "Liability at 6/30/2022                         $ 30,000,000\n"
    + "Change in liability           $ 13,150,000                -     $(10,850,000)\n"
    + "Calculated liability          $ 43,150,000     $ 30,000,000     $ 19,150,000\n",
    "rates as rows": """
                                 Discount Rate    Net Pension Liability
        1% decrease                  6.00%           $ 43,150,000
        Current discount rate        7.00%             30,000,000
        1% increase                  8.00%             19,150,000
        """,
    "rates as rows, falling": """
        8.00 percent           $ 19,150,000
        7.00 percent             30,000,000
        6.00 percent             43,150,000
        """,
    "rates above their rows": """
        1% Decrease                     6.00%
        Net Pension Liability    $ 43,150,000
        Current Discount Rate           7.00%
        Net Pension Liability    $ 30,000,000
        1% Increase                     8.00%
        Net Pension Liability    $ 19,150,000
        """,
    "components as columns": """
                             Total Pension    Fiduciary Net     Net Pension
                               Liability         Position        Liability
        1% decrease (6%)     $113,150,000     $ 70,000,000     $ 43,150,000
        Current rate (7%)     100,000,000       70,000,000       30,000,000
        1% increase (8%)       89,150,000       70,000,000       19,150,000
        """,
}


@pytest.mark.parametrize("layout", ONE_PLAN)
def test_one_plan(read, layout):
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, ONE_PLAN[layout]))
    assert (triple(row), row.discount_rate, row.reason) == (TRIPLE, 0.07, None)
    assert (row.benefit, row.varies, row.measure, row.role) == ("pension", "discount", "net", "current")
    assert (row.liability_usd, row.assets_usd) == (100_000_000, 70_000_000)


TWO_PLANS = {
    "a row each": COLUMNS
    + "Safety                        $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
    + "General                          8,630,000        6,000,000        3,830,000\n"
    + "                              $ 51,780,000     $ 36,000,000     $ 22,980,000\n",
    "a column each": """
                                    Safety         General           Total
        1% decrease (6.0%)     $43,150,000      $8,630,000     $51,780,000
        Current rate (7.0%)     30,000,000       6,000,000      36,000,000
        1% increase (8.0%)      19,150,000       3,830,000      22,980,000
        """,
    "a rate and a column each": """
                             Safety Plan             General Plan
        1% lower        6.00%   $43,150,000      6.00%   $8,630,000
        Current         7.00%    30,000,000      7.00%    6,000,000
        1% higher       8.00%    19,150,000      8.00%    3,830,000
        """,
    "three columns each": """
                         Safety                                  General
          1% Lower      Current    1% Higher      1% Lower     Current   1% Higher
             6.0%         7.0%        8.0%           6.0%        7.0%       8.0%
        43,150,000   30,000,000   19,150,000     8,630,000   6,000,000   3,830,000
        """,
    "a table each": "Safety Plan\n" + TABLE + "\nGeneral Plan\n" + COLUMNS
    + "Net pension liability         $  8,630,000     $  6,000,000     $  3,830,000\n",
    "a block each": """
        Safety Plan:
          1% decrease (6.0%)      $43,150,000
          Current rate (7.0%)      30,000,000
          1% increase (8.0%)       19,150,000
        General Plan:
          1% decrease (6.0%)      $ 8,630,000
          Current rate (7.0%)       6,000,000
          1% increase (8.0%)        3,830,000
        """,
}  # fmt: skip


@pytest.mark.parametrize("layout", TWO_PLANS)
def test_two_plans(read, layout):
    rows = read(page(PENSION_LEAD, TWO_PLANS[layout]))
    safety, general = (row for row in rows if row.role == "current")
    assert (triple(safety), triple(general)) == (TRIPLE, SMALLER)
    assert "Safety" in safety.plan_name
    assert "General" in general.plan_name
    assert {(row.discount_rate, row.status) for row in rows} == {(0.07, "ok")}
    assert [row.current_usd for row in rows if row.role == "sum"] == [36_000_000] * (len(rows) - 2)


TWO_YEARS = {
    "side by side": TWO_PLANS["three columns each"].replace("Safety", " 2022 ").replace("General", " 2021  "),
    "a row each": COLUMNS
    + "June 30, 2022                 $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
    + "June 30, 2021                    8,630,000        6,000,000        3,830,000\n",
    "bare years, older first": COLUMNS
    + "2021                          $  8,630,000     $  6,000,000     $  3,830,000\n"
    + "2022                            43,150,000       30,000,000       19,150,000\n",
    "a column each": """
                                      2022            2021
        1% decrease (6.0%)     $43,150,000      $8,630,000
        Current rate (7.0%)     30,000,000       6,000,000
        1% increase (8.0%)      19,150,000       3,830,000
        """,
    "a table each": TWO_PLANS["a table each"]
    .replace("Safety Plan", "June 30, 2022")
    .replace("General Plan", "June 30, 2021"),
    "a block each": TWO_PLANS["a block each"].replace("Safety Plan", "2022").replace("General Plan", "2021"),
}


@pytest.mark.parametrize("layout", TWO_YEARS)
def test_a_comparative_year_is_marked(read, layout):
    rows = read(page(OWN_PLAN, PENSION_LEAD, TWO_YEARS[layout]))
    assert {row.role: (triple(row), row.measurement_date) for row in rows} == {
        "current": (TRIPLE, dt.date(2022, 6, 30)),
        "prior": (SMALLER, dt.date(2021, 6, 30)),
    }


BOTH_LEAD = OPEB_LEAD.replace("Discount Rate", "Discount Rate and the Trend Rate")
OPEB_TABLE = TABLE.replace("pension", "OPEB   ")
OPEB = {
    "two tables": OPEB_LEAD + OPEB_TABLE + TREND_LEAD + COLUMNS
    + "Net OPEB liability            $ 20,000,000     $ 30,000,000     $ 42,500,000\n",
    "the discount rate's lead-in twice": OPEB_LEAD + OPEB_TABLE + OPEB_LEAD + COLUMNS
    + "Net OPEB liability            $ 20,000,000     $ 30,000,000     $ 42,500,000\n",
    "a row each": BOTH_LEAD + COLUMNS
    + "Discount rate                 $ 43,150,000     $ 30,000,000     $ 19,150,000\n"
    + "Healthcare trend rate           20,000,000       30,000,000       42,500,000\n",
    "a cross": BOTH_LEAD
    + "                                          Healthcare Cost Trend Rate\n"
    + "Discount Rate                  1% Decrease          Current      1% Increase\n"
    + "1% decrease (6.0%)                             $ 43,150,000\n"
    + "Current rate (7.0%)           $ 20,000,000     $ 30,000,000     $ 42,500,000\n"
    + "1% increase (8.0%)                             $ 19,150,000\n",
    "a grid": BOTH_LEAD
    + "                                          Healthcare Cost Trend Rate\n"
    + "Discount Rate                  1% Decrease          Current      1% Increase\n"
    + "1% decrease (6.0%)            $ 31,800,000     $ 43,150,000     $ 57,300,000\n"
    + "Current rate (7.0%)           $ 20,000,000     $ 30,000,000     $ 42,500,000\n"
    + "1% increase (8.0%)            $ 10,200,000     $ 19,150,000     $ 30,300,000\n",
    "one current column": BOTH_LEAD
    + "                              Discount Rate                 Trend Rate\n"
    + "       Current (7%)    1% Decrease   1% Increase    1% Decrease   1% Increase\n"
    + "NOL     $30,000,000    $43,150,000   $19,150,000    $20,000,000   $42,500,000\n",
    "one current row": BOTH_LEAD
    + "Net OPEB liability at the current rate (7%)    $ 30,000,000\n"
    + "1% decrease in the discount rate                 43,150,000\n"
    + "1% increase in the discount rate                 19,150,000\n"
    + "1% decrease in the trend rate                    20,000,000\n"
    + "1% increase in the trend rate                    42,500,000\n",
}  # fmt: skip


@pytest.mark.parametrize("layout", OPEB)
def test_opeb_has_a_triple_for_each_rate(read, layout):
    rows = read(page(OPEB[layout]))
    assert sorted((row.varies, triple(row), row.discount_rate, row.benefit, row.reason) for row in rows) == [
        ("discount", TRIPLE, 0.07, "opeb", None),
        ("trend", TREND, None, "opeb", None),
    ]


@pytest.mark.parametrize("lines_on_first_page", [0, 1, 2])
def test_a_table_may_follow_its_lead_in_on_the_next_page(read, lines_on_first_page):
    lines = TABLE.splitlines(keepends=True)
    first, second = "".join(lines[:lines_on_first_page]), "".join(lines[lines_on_first_page:])
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, first), page(second))
    assert (row.page, triple(row), row.discount_rate, row.status) == (2, TRIPLE, 0.07, "ok")


def test_two_pages_on_one_sheet(read):
    other = "The City is exposed to various risks of loss, and it buys insurance for all of them.\n" * 16
    other += "Claims paid       $ 1,000      $ 2,000      $ 3,000\n" * 9
    pairs = zip_longest(page(other).split("\n"), page(OWN_PLAN, PENSION_LEAD, TABLE).split("\n"), fillvalue="")
    (row,) = read("\n".join(f"{left:<106}{right}" for left, right in pairs), width=1224)
    assert (triple(row), row.liability_usd) == (TRIPLE, 100_000_000)


def test_a_page_printed_sideways(read):
    (row,) = read(page(OWN_PLAN, PENSION_LEAD, TABLE), turned=True)
    assert triple(row) == TRIPLE


def test_a_table_printed_twice_is_one_row(read):
    (row,) = read(page(PENSION_LEAD, TABLE), page("Other matters.\n"), page(OWN_PLAN, PENSION_LEAD, TABLE))
    assert row.page == 3


def test_a_table_below_is_not_taken_for_more_plans(read):
    changes = """
        Changes in the Net Pension Liability
                                     Total Pension    Fiduciary Net      Net Pension
                                       Liability         Position         Liability
        Opening balance               $ 95,000,000     $ 66,000,000     $ 29,000,000
        Closing balance                100,000,000       70,000,000       30,000,000
        """
    assert [triple(row) for row in read(page(PENSION_LEAD, TABLE, changes))] == [TRIPLE]


def test_of_a_schedule_of_employers_only_the_total_is_read(read):
    lines = [
        f"Employer {n:<20} $ {43_150 * n:>10,}     $ {30_000 * n:>10,}     $ {19_150 * n:>10,}\n" for n in range(1, 41)
    ]
    total = f"Total{'':24} $ {43_150 * 820:>10,}     $ {30_000 * 820:>10,}     $ {19_150 * 820:>10,}\n"
    (row,) = read(page("Schedule of the Net Pension Liability by Employer\n", COLUMNS + "".join(lines) + total))
    assert (row.current_usd, row.owed_by) == (30_000 * 820, "employers")


def test_the_sensitivity_of_investments_is_no_triple(read):
    lead = "Sensitivity of the fair value of the bonds held to interest rates, at the current discount rate:\n"
    assert (
        read(page(lead, COLUMNS + "Fair value of bonds           $ 43,150,000     $ 40,000,000     $ 37,150,000")) == []
    )
