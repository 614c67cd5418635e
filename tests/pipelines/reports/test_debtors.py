"""Tables in which the debtor, the plan or the rate is easily mistaken."""

import pytest

from tests.support.reports import COLUMNS, OPEB_LEAD, PENSION_LEAD, SHARE, TRIPLE, page

POOLED = SHARE.replace("The City's proportion was 1.5%.", "")
AMOUNTS = "$ 43,150,000     $ 30,000,000     $ 19,150,000\n"


def row(label, part=1.0):
    return f"{label:<28}" + "".join(f"{round(part * amount):>14,}   " for amount in TRIPLE) + "\n"


def test_the_states_share_below_the_employers_nil(read):
    rows = (
        f"{'City share':<32}$   -            $   -            $   -\n"
        f"State's proportionate share\n{row('  associated with the City')}{row('')}"
    )
    (found,) = read(page(POOLED, PENSION_LEAD, COLUMNS + rows))
    assert (found.owed_by, found.measure, found.plan_funded_ratio) == ("state", "share", 0.7)


def test_only_the_lead_in_says_that_the_state_owes_it(read):
    lead = OPEB_LEAD.replace(
        "presents the net OPEB liability", "presents the nonemployer OPEB liability attributable to\nus"
    )
    assert [found.owed_by for found in read(page(lead, COLUMNS + row("Total OPEB liability")))] == ["state"]


@pytest.mark.parametrize("label", ["All employers", "Local group"])
def test_a_whole_plan_above_the_employers_allocation(read, label):
    whole, own = read(page(POOLED, PENSION_LEAD, COLUMNS + row(label, 50) + row("City's allocation")))
    assert (whole.owed_by, own.owed_by, own.proportion) == ("employers", "sponsor", 0.02)


def test_a_label_may_name_a_component_unit(read):
    lead = PENSION_LEAD.replace("liability, calc", "liability of the City and its School Board,\ncalc")
    rows = f"City\n{row('Net pension liability')}Component Unit School Board\n{row('Net pension liability', 0.13)}"
    own, unit = read(page(lead, COLUMNS + rows))
    assert (own.plan_name, own.component_unit) == ("City of Elmford pension plan", None)
    assert unit.component_unit == "School Board"


def test_a_plans_name_heads_the_rows_indented_below_it(read):
    note = "Officers belong to the Ohio Peace Officers Retirement System (PORS).\n"
    rows = (
        f"OMRS\n{row('  Governmental activities')}{row('  Business-type activities', 0.3)}"
        f"PORS\n{row('  Governmental activities', 0.17)}"
    )
    names = [found.plan_name for found in read(page(POOLED, note, PENSION_LEAD, COLUMNS + rows))]
    assert ["(OMRS)" in name for name in names] == [True, True, False]


def test_rates_in_headings_that_are_wider_than_their_columns(read):
    table = (
        "                       1% Decrease (2.00%)  Discount Rate (3.00%)  1% Increase (4.00%)\n"
        "Net pension liability     $ 95,310              $ 70,000             $ 49,000\n"
    )
    assert read(page(PENSION_LEAD, table))[0].discount_rate == 0.03


@pytest.mark.parametrize(
    ("note", "rates"),
    [
        ("The discount rate was 7.25% through 2017, 7.50% after.\n", ""),
        (
            "",
            "                             (6.25% through   (7.25% through   (8.25% through\n"
            "                              2017, 6.50%      2017, 7.50%      2017, 8.50%\n"
            "                                after)           after)           after)\n",
        ),
    ],
)
def test_of_a_rate_that_changes_over_time_the_lasting_one_is_taken(read, note, rates):
    table = f"{COLUMNS.splitlines()[0]}\n{rates}{'Net pension liability':<30}{AMOUNTS}"
    assert read(page(note, PENSION_LEAD, table))[0].discount_rate == 0.075


@pytest.mark.parametrize(("printed", "proportion"), [("0.0007125", 0.0007125), ("0.07125%", 0.0007125)])
def test_a_proportion_in_a_table(read, printed, proportion):
    figures = f"\nProportionate share of the liability     $ 30,000,000\nProportion of the liability{printed:>26}\n"
    (found,) = read(page(POOLED, figures, PENSION_LEAD, COLUMNS + row("Proportionate share")))
    assert found.proportion == proportion


def test_a_sentence_that_raises_the_rate_first(read):
    note = """
        The total OPEB liability of $500,200 was measured using a discount rate of 3.5%. If the discount rate were
        1% higher (4.5%), the liability would be $455,100, and if it were 1% lower (2.5%) it would be $552,300.
        """
    (found,) = read(page(note))
    assert (found.rate_down_usd, found.current_usd, found.rate_up_usd) == (552_300, 500_200, 455_100)


def test_schedules_of_several_bodies_under_one_plans_name_are_for_review(read):
    def schedule(body, liability):
        heading = "Valuation    Assets    Accrued Liability    Unfunded    Funded Ratio\n"
        line = f"6/30/2015      $0         ${liability:,}        ${liability:,}      0.0%\n"
        return (
            f"Elmford Retiree Health Fund\n{body}\nOPEB Schedule of Funding Progress\n{heading}{line}Discount rate 4%"
        )

    rows = read(schedule("Elmford Water Authority", 1_500_000), schedule("Elmford School District", 9_000_000))
    assert [(found.plan_name.rpartition(": ")[2], found.status) for found in rows] == [
        ("Elmford Water Authority", "review"),
        ("Elmford School District", "review"),
    ]


def test_a_whole_plan_labelled_as_a_small_employers_share_is_for_review(read):
    note = "The City participates in a cost-sharing multiple-employer pension plan. Its proportion was 0.012%.\n"
    (found,) = read(page(note, PENSION_LEAD, COLUMNS + row("Proportionate share", 100)))
    assert found.status == "review" and "larger than any" in found.reason


def test_each_column_takes_its_own_of_the_rates_in_a_label(read):
    table = """
                                             Police            Fire
        1% decrease (5.90% and 6.20%)     $ 9,818,800      $ 13,364,000
        Current rate (6.90% and 7.20%)      5,000,000         9,000,000
        1% increase (7.90% and 8.20%)         968,400         5,340,500
        """
    assert [found.discount_rate for found in read(page(PENSION_LEAD, table))] == [0.069, 0.072]


def test_a_footnote_under_a_table_is_no_part_of_a_name(read):
    (found,) = read(page(POOLED, PENSION_LEAD, COLUMNS + row("Net pension liability") + "(1) See Exhibit B.\n"))
    assert (found.plan_name, found.measure) == ("Ohio Municipal Retirement System (OMRS)", "share")
