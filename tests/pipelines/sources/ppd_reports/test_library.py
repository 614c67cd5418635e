"""The PPD's library, against a mock on loopback."""

import pytest

from models.errors import InputError
from models.settings import Settings
from models.tables.downloads import LIBRARY_REPORTS, REPORT_LINKS
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.reports import REPORT_DISCLOSURES
from pipelines.core import progress
from pipelines.core.archive import Archive
from pipelines.core.downloads.client import Client
from pipelines.core.step import StepInput
from pipelines.orchestration.refresh import refresh_archive
from pipelines.reconcile.library.steps import STEPS
from pipelines.sources.ppd_reports.listing import Library
from tests.support.inputs import ppd_row, write_csv
from tests.support.library import FILES, LISTING, library
from tests.support.publisher import point_at, reply, serve
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, page, write_pdf
from tests.support.valuations import ASSUMED, COVER, SUMMARY

KINDS = {
    "Investment Policies": "OH_ELM_InvPolStmt_2022_1.pdf",
    "AV": "OH_ELM_AV_2022_1.pdf",
    "Financial Report": "OH_ELM_CAFR_2022_1_2.pdf",
    "GASB67-68 AV": "OH_ELM_AV_2022_1_GASB67.pdf",
}


@pytest.fixture
def fetch(home, publisher, tmp_path):
    plans = [
        ppd_row(1, 2022, 100_000, 70_000, "Elmford Police"),
        ppd_row(2, 2022, 900_000, 800_000, "Oakby ERS", "TX"),
    ]

    def fetch(settings=""):
        point_at(home, publisher, settings, ppd_reports="")
        return refresh_archive(home, [write_csv(tmp_path / "ppd.csv", plans)], ["ppd_reports"])

    return fetch


@pytest.mark.parametrize("listing", [None, reply(b"0", 400), reply(b"0"), reply(b"", 522)])
def test_reports_come_best_first_from_the_listing_or_else_the_plans_page(publisher, listing):
    replies = serve(publisher, library({1: {2021: {"AV": "old.pdf"}, 2022: KINDS}}, {}))
    replies.update({path: listing for path in replies if listing and path.startswith(LISTING)})
    newest = next(Library(Client(0), publisher.address).reports(1))
    assert [(report.url, report.year) for report in newest] == [
        (publisher.address + FILES + KINDS[text], 2022) for text in ("GASB67-68 AV", "Financial Report", "AV")
    ]


def test_a_file_named_for_another_fund_or_on_another_host_is_passed_over(publisher, said):
    replies = serve(publisher, library({1: {2022: {}}}, {}))
    replies[f"{LISTING}&type=plan-reports&planid=1&fy=2022"] = (
        b'<a href="/OH_OAK_AV_2022_11.pdf">AV</a><a href="//localhost/OH_ELM_AV_2022_1.pdf">AV</a>'
    )
    assert list(Library(Client(0), publisher.address).reports(1)) == []
    assert [line.rpartition(": ")[2] for line in said] == ["its name is another fund's", "it is on another host"]


def test_a_stopped_run_goes_on_and_a_dead_link_or_a_wrong_report_gives_way(publisher, fetch, tmp_path, monkeypatch):
    report = write_pdf(tmp_path / "report.pdf", page(OWN_PLAN, PENSION_LEAD, TABLE)).read_bytes()
    plans = {1: {2022: KINDS}, 2: {2022: {"GASB67-68 AV": "wrong.pdf", "AV": "refused.pdf"}}}
    files = {KINDS["Financial Report"]: report, "wrong.pdf": report, "refused.pdf": reply(b"", 403)}
    serve(publisher, library(plans, files))
    said = []

    def stop_at_the_second(message):
        said.append(message)
        if "2 of 2: Oakby" in message:
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "say", stop_at_the_second)
    with pytest.raises(KeyboardInterrupt):
        fetch()
    assert "2 of 2 reports are still to download: 0.0 MB and 1 of unknown size" in said[0]
    publisher.sent.clear()
    monkeypatch.setattr(progress, "say", said.append)
    refresh = fetch()
    assert publisher.sent == ["/robots.txt", f"{FILES}wrong.pdf"]
    assert refresh.remarks == ["ppd_reports: a sensitivity table was read for 1 of 2 plans, but not for Oakby ERS"]
    assert "refused.pdf: the server answered 403" in refresh.stale[0]
    assert FILES + KINDS["AV"] not in publisher.paths


@pytest.mark.parametrize(
    ("settings", "asked"),
    [
        ("states = ['Texas']", ["2-2022", "2-2021"]),
        ("plans = [1]", ["1-2022", "1-2021"]),
        ("plans = ['oakby', 'ppd-1']\nsources.ppd_reports.first_year = 2022", ["1-2022", "2-2022"]),
        ("plans = [1]\nsources.ppd_reports.first_year = 2020", ["1-2022", "1-2021", "1-2020"]),
    ],
)
def test_settings_choose_states_plans_and_years(publisher, fetch, settings, asked):
    years = range(2019, 2023)
    serve(publisher, library({plan: {year: {"AV": f"{plan}-{year}.pdf"} for year in years} for plan in (1, 2)}, {}))
    fetch(f"sources.ppd_reports.{settings}")
    assert [path for path in publisher.paths if path.startswith(FILES)] == [f"{FILES}{name}.pdf" for name in asked]


def test_mistaken_settings_and_an_empty_library_are_named(publisher, fetch):
    serve(publisher, {})
    assert "the site may have changed" in fetch().stale[0]
    assert "plans: the PPD has no plan 9" in fetch("sources.ppd_reports.plans = [9]").stale[0]
    for text in ("ppd_reports.states = ['Texs']", "ppd.states = ['TX']", "audits.schedule = '0 6 * * 1'"):
        with pytest.raises(InputError, match=r"Texs is not a state|only to ppd_reports|has no schedule"):
            Settings.from_toml(f"sources.{text}", "settings.toml")


@pytest.mark.parametrize(
    ("name", "year", "liability", "assets", "state", "is_linked"),
    [
        ("Pension Plan", 2022, 1000, 700, None, True),
        ("Elmford Police Pension Plan", 2024, 1090, 800, "OH", True),
        ("Elmford Fire Pension Plan", 2024, 1090, 800, "OH", False),
        ("Elmford Police Pension Plan", 2024, 1500, 800, "OH", False),
        ("Elmford Police Pension Plan", 2024, 1090, 800, "TX", False),
        ("Elmford Police Pension Plan", 2022, 1020, 720, "OH", False),  # these are the amounts of plan 2
    ],
)
def test_a_link_needs_the_reports_own_figures(home, name, year, liability, assets, state, is_linked):
    known = {"fiscal_year": 2022, "state": "OH"}
    ppd = [
        known | {"ppd_id": 1, "plan_name": "Elmford Police", "gasb_liability_usd": 1000, "net_position_usd": 700},
        known | {"ppd_id": 2, "plan_name": "Elmford Fire", "gasb_liability_usd": 1020, "net_position_usd": 720},
    ]
    reported = {"plan_name": name, "fiscal_year": year, "liability_usd": liability, "assets_usd": assets}
    reported |= {"state": state, "benefit": "pension", "role": "current", "status": "ok", "measure": "net"}
    frames = {
        PPD_PLAN_YEARS: PPD_PLAN_YEARS.frame(ppd),
        LIBRARY_REPORTS: LIBRARY_REPORTS.frame([{"ppd_id": 1, "report_sha256": "a"}]),
        REPORT_DISCLOSURES: REPORT_DISCLOSURES.frame([reported | {"owed_by": "employers", "file_sha256": "a"}]),
    }
    inputs = StepInput(frames, Settings(), home)
    assert STEPS[0].compute(inputs)[REPORT_LINKS]["ppd_id"].to_list() == [1] * is_linked
    assert inputs.findings.frame()["rule"].to_list() == ["report_not_linked"] * (not is_linked)


def test_a_valuation_without_a_sensitivity_table_is_archived(home, publisher, fetch, tmp_path, said):
    summary = SUMMARY.replace("812,3", "102,3").replace("600,1", " 70,1").replace("212,2", " 32,2")
    valuation = write_pdf(
        tmp_path / "valuation.pdf",
        COVER.replace("2024", "2022"),
        summary.replace("2024", "2022").replace("2023", "2021"),
        ASSUMED,
    )
    serve(publisher, library({1: {2022: {"AV": KINDS["AV"]}}}, {KINDS["AV"]: valuation.read_bytes()}))
    fetch("sources.ppd_reports.plans = [1]")
    assert KINDS["AV"] in [note.file for note in Archive(home).notes() if note.source == "report"]
    assert f"ppd_reports: {KINDS['AV']} is kept, but has no sensitivity table for Elmford Police" in said
