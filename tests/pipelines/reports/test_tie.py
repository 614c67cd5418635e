"""The plans in a report's notes against its statement of net position."""

import pytest

from pipelines.reports.extract import extract
from tests.support.reports import COLUMNS, HEAD, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, SHARE, TABLE, page, write_pdf

TITLE = "City of Elmford, Ohio\nStatement of Net Position\nJune 30, 2022\n"
NOTE = page(OWN_PLAN, PENSION_LEAD, TABLE)
OPEB_PLAN = "The City has a single-employer OPEB plan, whose total OPEB liability was measured as of June 30, 2022.\n"


def line(label, *amounts):
    cells = ("-" if not amount else f"{amount:,}" if amount > 0 else f"({-amount:,})" for amount in amounts)
    return f"{label:<44}" + "".join(f"{cell:>15}" for cell in cells) + "\n"


def triple(label, current, unit=1):
    """With the bend of a liability."""
    return line(label, *(round(current * factor / unit) for factor in (1.44, 1, 0.635)))


def table(*rows):
    return "".join(" " * 13 + text + "\n" for text in COLUMNS.splitlines()) + "".join(rows)


def statement(*liabilities, assets=(), title=TITLE, headings=("Governmental\nActivities",), totals=(900_000_000,)):
    over = zip(*(heading.split("\n") for heading in headings), strict=True)
    return "".join(
        [
            title,
            *(" " * 44 + "".join(f"{word:>15}" for word in words) + "\n" for words in over),
            "Assets\n",
            line("  Cash and investments", *totals),
            *assets,
            line("Total assets", *totals),
            "Deferred outflows of resources\n",
            line("  Pensions", *(total // 90 for total in totals)),
            "Liabilities\n",
            *liabilities,
            line("Total liabilities", *(total // 2 for total in totals)),
            "Net position\n",
            line("  Restricted for pensions", *(total // 300 for total in totals)),
            "The accompanying notes are an integral part of these statements.\n",
        ]
    )


PENSIONS = line("  Net pension liability", 30_000_000)
OPEB_NOTE = page(OPEB_PLAN, OPEB_LEAD, table(line("Total OPEB liability", 9_120_000, 8_000_000, 7_070_000)))


@pytest.fixture
def tied(tmp_path):
    def read(*pages):
        found = extract(write_pdf(tmp_path / "report.pdf", *pages, width=700))
        return found.tie, found.disclosures

    return read


def debts(rows):
    return [(row.current_usd, row.status) for row in rows if (row.role, row.owed_by) == ("current", "sponsor")]


def test_pensions_and_opeb_tie_apart(tied):
    tie, rows = tied(statement(PENSIONS, line("  Total OPEB liability", 8_000_000)), NOTE, OPEB_NOTE)
    assert (tie.tied_out, tie.reason, tie.page) == (True, None, 1)
    assert (tie.statement_pension_usd, tie.statement_opeb_usd, tie.unexplained_opeb_usd) == (30_000_000, 8_000_000, 0)
    assert [(row.is_tied, row.status) for row in rows] == [(True, "ok")] * 2


@pytest.mark.parametrize(
    "lines",
    [
        line("  Net pension and OPEB liabilities", 38_000_000),
        PENSIONS + "  Other postemployment benefits\n" + line("    obligation", 8_000_000),
        PENSIONS + line("  OPEB liability - due within one year", 500_000) + line("  OPEB liability", 7_500_000),
        PENSIONS + line("  Pension obligation bonds", 4_000_000) + line("  Retiree health care liability", 8_000_000),
        "  Due in more than one year:\n" + line("    Net Pension Liability (See Note 12)", 30_000_000)
        + line("    Net OPEB Liability (See Note 13)", 8_000_000) + line("    Other Amounts", 77_000_000),
        line("  Aggregate net pension liability", 30_000_000) + line("  Postemployment benefits (OPEB)", 8_000_000),
        line("  Pension", 30_000_000) + line("  OPEB", 8_000_000) + line("  Accrued retirement payable", 700_000),
        "  Net pension liability:\n" + line("    Police", 20_000_000) + line("    Fire", 10_000_000)
        + line("  Other post-employment benefits", 8_000_000),
    ],
)  # fmt: skip
def test_the_words_that_statements_use(tied, lines):
    tie, rows = tied(statement(lines), NOTE, OPEB_NOTE)
    assert (tie.tied_out, tie.reason, [row.is_tied for row in rows]) == (True, None, [True, True])


@pytest.mark.parametrize(
    "title",
    [
        TITLE.upper(),
        TITLE.replace("Statement", "Government-Wide Statement"),
        TITLE.replace("Position", "Position (Deficit)"),
        TITLE.replace("Statement of Net Position", "Balance Sheets"),
        "Exhibit A-1\n" + TITLE.replace("June 30, 2022", "As of June 30, 2022, with comparative totals for 2021"),
    ],
)
def test_the_titles_that_statements_have(tied, title):
    assert tied(statement(PENSIONS, title=title), NOTE)[0].tied_out


def test_a_summary_in_the_discussion_is_not_the_statement(tied):
    title = TITLE.replace("Statement", "Management's Discussion and Analysis\nCondensed Statement")
    tie, _ = tied(statement(line("  Net pension liability", 30), title=title), statement(PENSIONS), NOTE)
    assert (tie.tied_out, tie.page) == (True, 2)


def test_a_statement_in_thousands_ties_to_notes_in_dollars(tied):
    thousands = statement(line("  Net pension liability", 30_000), title=TITLE + "(in thousands)\n", totals=(900_000,))
    tie, rows = tied(thousands, NOTE.replace("30,000,000", "30,000,400").replace("70,000,000", "69,999,600"))
    assert (tie.tied_out, debts(rows)) == (True, [(30_000_400, "ok")])


def test_only_this_years_column_counts(tied):
    years = statement(
        line("  Net pension liability", 25_000_000, 30_000_000),
        headings=("2021", "2022"),
        totals=(8 * 10**8, 9 * 10**8),
    )
    assert tied(years, NOTE)[0].statement_pension_usd == 30_000_000


def test_an_asset_counts_against_the_liabilities(tied):
    note = page(SHARE, PENSION_LEAD, table(line("Proportionate share", 2_400_000, -2_000_000, -5_650_000)))
    tie, _ = tied(statement(PENSIONS, assets=[line("  Net pension asset", 2_000_000)]), NOTE, note)
    assert (tie.tied_out, tie.statement_pension_usd) == (True, 28_000_000)


def test_a_component_units_plan_is_named_as_one(tied):
    columns = statement(
        line("  Net pension liability", 24_000_000, 6_000_000, 30_000_000, 5_000_000),
        headings=("Governmental\nActivities", "Business-type\nActivities", " \nTotal", "Component Unit\nLibrary"),
        totals=(600_000_000, 300_000_000, 900_000_000, 70_000_000),
    )
    tie, (own, unit) = tied(columns, NOTE, page(SHARE, PENSION_LEAD, table(triple("Proportionate share", 5_000_000))))
    assert (tie.tied_out, own.component_unit, unit.component_unit) == (True, None, "Library")
    assert unit.plan_name.endswith("(Library, a component unit)")


def test_a_liability_inside_long_term_debt_is_found_in_its_note(tied):
    debt = page(
        "Changes in long-term liabilities\n"
        + " " * 48
        + "Beginning balance   Additions   Reductions   Ending balance\n",
        line("Bonds payable", 50_000_000, 9_000_000, 2_000_000, 57_000_000)
        + line("Net pension liability", 26_000_000, 5_000_000, 1_000_000, 30_000_000),
    )
    tie, _ = tied(statement(line("  Due in more than one year", 87_000_000)), debt, NOTE)
    assert (tie.tied_out, tie.statement_pension_usd) == (True, 30_000_000)


@pytest.mark.parametrize(
    ("head", "unit"), [(HEAD + "All amounts are in thousands unless otherwise noted.\n", 1), (HEAD, 1000)]
)
def test_the_statement_settles_a_wrong_unit(tied, head, unit):
    note = page(PENSION_LEAD, table(triple("Net pension liability", 30_000_000, unit)), head=head)
    tie, rows = tied(statement(PENSIONS), note)
    assert (tie.tied_out, debts(rows), rows[0].printed_unit_usd) == (True, [(30_000_000, "ok")], unit)


def test_the_statement_settles_which_year_is_carried(tied):
    years = table(triple("2022", 33_000_000), triple("2021", 30_000_000))
    tie, rows = tied(statement(PENSIONS), page(PENSION_LEAD, years))
    assert (tie.tied_out, debts(rows)) == (True, [(30_000_000, "ok")])


def test_the_statement_settles_that_a_whole_plan_is_not_its_administrators(tied):
    pool = "The City administers the Valley Pension Fund, a cost-sharing multiple-employer pension plan.\n"
    whole = page(pool, PENSION_LEAD, table(triple("Net pension liability", 700_000_000)))
    tie, rows = tied(statement(PENSIONS), NOTE, whole)
    assert (tie.tied_out, debts(rows), rows[1].owed_by) == (True, [(30_000_000, "ok")], "employers")


STATE_PAYS = page(
    "The City participates in the Educators Retirement Fund, a cost-sharing multiple-employer pension plan.\n"
    "The City's proportionate share of the net pension liability is zero.\n",
    PENSION_LEAD,
    table(triple("Proportionate share", 50_000_000)),
)


def test_the_statement_settles_that_the_state_pays(tied):
    tie, rows = tied(statement(PENSIONS), NOTE, STATE_PAYS)
    assert (tie.tied_out, debts(rows), rows[1].owed_by) == (True, [(30_000_000, "ok")], "state")


def test_without_a_statement_a_share_said_to_be_zero_is_for_review(tied):
    tie, (row,) = tied(STATE_PAYS)
    assert (tie.tied_out, tie.reason) == (None, "no statement of net position was found")
    assert row.reason.startswith("the debtor is in doubt")


def test_a_lost_table_breaks_the_tie_and_its_page_is_named(tied):
    lost = page("The City's share of the net pension liability of the Fire Fund is $4,000,000.\n")
    tie, rows = tied(statement(line("  Net pension liability", 34_000_000)), NOTE, lost)
    assert (tie.tied_out, tie.unexplained_pension_usd, debts(rows)) == (False, 4_000_000, [(30_000_000, "ok")])
    assert "page 3 prints that amount" in tie.reason


def test_a_benefit_with_no_table_at_all_breaks_the_tie(tied):
    tie, _ = tied(statement(PENSIONS, line("  Total OPEB liability", 8_000_000)), NOTE)
    assert (tie.tied_out, tie.unexplained_opeb_usd) == (False, 8_000_000)


@pytest.mark.parametrize("carried", [26_000_000, 34_000_000])
def test_an_amount_that_the_statement_does_not_carry_is_for_review(tied, carried):
    tie, rows = tied(statement(line("  Net pension liability", carried)), NOTE)
    assert (tie.tied_out, tie.unexplained_pension_usd) == (False, carried - 30_000_000)
    assert debts(rows) == [(30_000_000, "review")]


def test_a_difference_under_one_percent_ties_and_is_named(tied):
    tie, _ = tied(statement(line("  Net pension liability", 30_200_000)), NOTE)
    assert tie.tied_out and "$200,000 more than the plans found" in tie.reason


def test_last_years_amount_is_for_review_though_it_is_within_one_percent(tied):
    schedule = f"Schedule of the Net Pension Liability\n{'2022':>59}{'2021':>15}\n"
    schedule += line("Net pension liability", 30_200_000, 30_000_000) + line("Covered payroll", 9_000_000, 8_000_000)
    tie, (row,) = tied(statement(line("  Net pension liability", 30_200_000)), NOTE, schedule)
    assert tie.tied_out and row.reason.endswith("gives it for an earlier year")


def test_a_schedule_shows_that_a_table_was_lost_where_the_statement_cannot(tied):
    schedule = "Schedules of Changes in the Total OPEB Liability\n"
    schedule += line("Total OPEB liability - ending", 8_000_000) + line("Covered payroll", 9_000_000)
    tie, _ = tied(statement(PENSIONS), NOTE, schedule)
    assert tie.tied_out is False and "schedule on page 3" in tie.reason


def test_a_plan_that_a_detailed_statement_leaves_out_is_for_review(tied):
    tie, rows = tied(statement(PENSIONS), NOTE, OPEB_NOTE)
    assert (tie.tied_out, debts(rows)) == (False, [(30_000_000, "ok"), (8_000_000, "review")])


@pytest.mark.parametrize(("assets", "status"), [(900_000_000, "ok"), (40_000_000, "review")])
def test_a_debt_larger_than_all_the_liabilities_is_for_review(tied, assets, status):
    tie, rows = tied(statement(line("  Due in more than one year", assets // 3), totals=(assets,)), NOTE)
    assert (tie.tied_out, debts(rows)) == (False, [(30_000_000, status)])


def test_a_statement_on_a_cash_basis_carries_no_liability_to_tie_to(tied):
    title = TITLE.replace("Position", "Position - Modified Cash Basis")
    tie, rows = tied(statement(line("  Payroll withholdings", 70_000), title=title), NOTE)
    assert (tie.tied_out, debts(rows)) == (None, [(30_000_000, "ok")])
    assert "cash basis" in tie.reason


def test_a_statement_over_two_pages(tied):
    assets, rest = statement(PENSIONS).split("Liabilities\n")
    tie, _ = tied(assets, f"{TITLE}(Continued)\nLiabilities\n{rest}", NOTE)
    assert tie.tied_out


def test_a_statement_without_a_total_of_assets_alone(tied):
    whole = statement(PENSIONS).replace(f"{'Total assets':<44}", f"{'Total assets and deferred outflows':<44}")
    assert tied(whole.replace(f"{'Total liabilities':<44}", " " * 44), NOTE)[0].tied_out
