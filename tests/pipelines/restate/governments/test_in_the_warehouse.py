import pytest

from tests.support.inputs import filing, ppd_row, query, write_csv, write_yields
from tests.support.publisher import point_at, reply
from tests.support.reports import HEAD, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, SHARE, TABLE, page, write_pdf

SHARED = TABLE.replace("Net pension liability", "Proportionate share  ")
DEBTS = (
    "SELECT scaled_by, reported_liability_usd, market_unfunded_usd FROM sponsor_restatements WHERE basis = 'fixed_4pct'"
)


@pytest.fixture
def own_debt(cli, tmp_path):
    """The market value of the same triple, given as a whole plan in a table."""
    table = write_csv(tmp_path / "same.csv", [filing(liability=10**8, assets=7 * 10**7)])
    return cli("restate", table, "--rate", 0.04, "--format", "json").rows[0]["market_unfunded_usd"]


def test_a_report_in_the_inbox_is_restated_with_its_page_and_improves_the_plans_row(home, tmp_path, build):
    blank = dict.fromkeys(("net_liability_rate_down", "net_liability_rate_up"))
    known = write_csv(tmp_path / "known.csv", [filing("Elmford Police", 2022, 10**8, 7 * 10**7, **blank)])
    build(home, known, write_yields(tmp_path / "yields.csv"))
    (before,) = query(home, "SELECT plan_id, duration_source FROM market_values")
    write_pdf(home.inbox / "elmford.pdf", HEAD, page(OWN_PLAN, PENSION_LEAD, TABLE))
    build(home)
    assert before[1] == "estimated"
    assert query(home, "SELECT plan_id, duration_source, duration FROM market_values") == [
        (before[0], "reported", pytest.approx(12))
    ]
    assert query(home, "SELECT source, file, page FROM plan_years") == [("report", "elmford.pdf", 2)]


def test_a_share_is_scaled_by_the_notes_ratio_and_stays_out_of_totals(home, tmp_path, build, own_debt):
    build(home, write_pdf(tmp_path / "share.pdf", page(SHARE, PENSION_LEAD, SHARED)))
    assert query(home, DEBTS) == [("report_ratio", 10**8, pytest.approx(own_debt, abs=2))]
    assert query(home, "FROM national_totals") == []


def test_a_share_without_a_ratio_takes_the_warehouses_or_is_an_estimate(home, tmp_path, build, own_debt):
    build(home, write_pdf(tmp_path / "share.pdf", page(SHARE.rpartition("Plan fiduciary")[0], PENSION_LEAD, SHARED)))
    assert query(home, DEBTS) == [("estimate", None, pytest.approx(own_debt, rel=0.02))]
    system = filing(
        "Ohio Municipal Retirement System", 2021, 6_666_666_667, 4_666_666_667, measurement_date="2021-12-31"
    )
    build(home, write_csv(tmp_path / "system.csv", [system]))
    assert query(home, DEBTS) == [("warehouse_ratio", pytest.approx(10**8), pytest.approx(own_debt))]


def test_a_governments_debts_count_once_and_a_doubtful_one_is_kept_apart(home, tmp_path, build):
    backwards = TABLE.replace("pension", "OPEB   ").replace("43,150", "11,150").replace("30,000", "14,000")
    pages = page(OWN_PLAN, PENSION_LEAD, TABLE), page(OPEB_LEAD, backwards)
    audit, bound_in = write_pdf(tmp_path / "audit.pdf", *pages), write_pdf(tmp_path / "bonds.pdf", HEAD, *pages)
    build(home, audit, bound_in, write_yields(tmp_path / "yields.csv"))
    columns = "sponsor_name, plans_covered, reported_unfunded_usd, not_restated_usd"
    assert query(home, f"SELECT {columns} FROM sponsor_debt_totals WHERE basis = 'treasury'") == [
        ("City of Elmford", 1, 30_000_000, 14_000_000)
    ]
    assert query(home, "SELECT benefit FROM market_values") == [("pension",)]


def test_a_report_listed_by_address_is_downloaded(home, tmp_path, build, publisher):
    report = write_pdf(tmp_path / "elmford.pdf", page(OWN_PLAN, PENSION_LEAD, TABLE))
    publisher.reply_to = lambda path: reply(report.read_bytes())
    point_at(home, publisher, report="/elmford.pdf")
    assert build(home, fetch=["report"]).stale == []
    assert query(home, "SELECT file, current_usd FROM report_disclosures") == [("elmford.pdf", 30_000_000)]


def test_a_tier_in_a_systems_report_is_not_added_to_the_plan_that_sums_it_up(home, tmp_path, build):
    whole = ppd_row(fy=2022, name="State and Teachers", AdministeringGovt=0)
    head = HEAD.replace("City of Elmford", "Consolidated Retirement System")
    note = OWN_PLAN.replace("Elmford Police", "Teacher Legacy").replace("single-employer", "cost-sharing")
    report = write_pdf(tmp_path / "system.pdf", *[page(head=head)] * 2, page(note, PENSION_LEAD, TABLE, head=head))
    build(home, report, write_csv(tmp_path / "ppd.csv", [whole]))
    assert query(home, "SELECT source, in_totals FROM plan_years ORDER BY 1") == [("ppd", True), ("report", False)]
