"""The searched sources from end to end, with real files on a mock, and the retries of a schedule."""

import csv
import time
from types import SimpleNamespace

import dagster as dg
import pytest

from pipelines.orchestration import automation
from pipelines.orchestration.refresh import refresh_archive
from tests.support import states
from tests.support.inputs import query, write_csv, write_yields
from tests.support.library import library
from tests.support.publisher import page, point_at, reply, serve

TEXAS_TEACHERS, TEXAS_EMPLOYEES = 108, 105


@pytest.fixture
def publishers(home, publisher, real_data, tmp_path):
    """The library lists the teachers' report for the state employees' plan too."""
    with next((real_data / "inbox/ppd").iterdir()).open(encoding="cp1252", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["ppd_id"] in (str(TEXAS_TEACHERS), str(TEXAS_EMPLOYEES))]
    report = next(real_data.glob("reports/pdf/TX_teacher*gasb-67_2024.pdf")).read_bytes()
    plans = {
        TEXAS_TEACHERS: {2024: {"AV": "gone.pdf", "GASB67-68 AV": "TX_TX-TRS_AV_2024_108_GASB67.pdf"}},
        TEXAS_EMPLOYEES: {2024: {"AV": "gone.pdf", "GASB67-68 AV": "misfiled.pdf"}},
    }
    replies = {
        "/api": write_csv(tmp_path / "ppd", [row for row in rows if row["fy"] >= "2019"]).read_bytes(),
        "/prb/": page("gone.csv", "financial.csv"),
        "/prb/financial.csv": (real_data / "inbox/texas/prb-financial-fy2024.csv").read_bytes(),
        "/jcper/": page("reports/"),
        "/jcper/reports/": page("quarterly.tsv"),
        "/jcper/reports/quarterly.tsv": (real_data / "inbox/missouri/jcper-quarterly-2013q4.tsv").read_bytes(),
        "/hqm.xls": (real_data / "discovery/hqm-14-18-rebuilt-layout.xls").read_bytes(),
    }
    replies |= states.sites()
    serve(publisher, library(plans, {"TX_TX-TRS_AV_2024_108_GASB67.pdf": report, "misfiled.pdf": report}) | replies)
    paths = {"ppd": "/api", "ppd_reports": "", "texas_prb": "/prb/", "missouri_jcper": "/jcper/"} | states.PATHS
    point_at(home, publisher, "michigan_discount_rate = 0.07", spot_curves="/hqm.xls", **paths)


def scheduled(definitions, source):
    (request,) = definitions.resolve_schedule_def(f"download_{source}").evaluate_tick(dg.build_schedule_context())[0]
    return request


@pytest.mark.usefixtures("publishers")
@pytest.mark.parametrize("by", ["command", "schedule"])
def test_the_library_gives_texas_teachers_a_reported_duration_and_the_boards_their_tables(home, cli, by):
    if by == "command":
        outcome = cli("run", "--fetch", "--reports")
        assert outcome.status == 0, outcome.err
    else:
        definitions = automation.build_definitions(home)
        # One run does for all the schedules, whose requests differ only in the source.
        config = scheduled(definitions, "ppd_reports").run_config
        for source in ("ppd", "texas_prb", "missouri_jcper", "spot_curves", *states.PATHS):
            asked = scheduled(definitions, source).run_config["ops"]["archive"]["config"]["fetch"]
            config["ops"]["archive"]["config"]["fetch"] += asked
        assert definitions.resolve_job_def("refresh").execute_in_process(config).success
    assert query(
        home,
        """SELECT ppd_id, fiscal_year, reported_liability_usd FROM restatements JOIN plans USING (plan_id)
        WHERE basis = 'fixed_4pct' AND method = 'cashflow' AND duration_source = 'reported' AND state = 'TX'""",
    ) == [(TEXAS_TEACHERS, 2024, 271_627_434_294)]
    assert query(home, "SELECT ppd_id FROM report_links") == [(TEXAS_TEACHERS,)]
    assert query(home, "SELECT value FROM data_issues WHERE rule = 'report_not_linked'") == [("105",)]
    assert query(home, "SELECT count(DISTINCT curve_date) FROM spot_rates") == [(60,)]
    assert query(home, "SELECT count(*) FROM quarterly_returns") == [(65,)]
    assert query(home, "SELECT files FROM source_status WHERE source = 'texas_prb'") == [(1,)]
    assert query(
        home,
        """SELECT source, duration_source, rate_assumed FROM restatements
        WHERE basis = 'fixed_4pct' AND method = 'cashflow' AND source IN ('florida', 'michigan') ORDER BY ALL""",
    ) == [("florida", "reported", False), ("michigan", "estimated", True)]
    assert query(home, "SELECT cola_rate FROM stated_colas WHERE cola_source = 'florida'") == [(0.03,)]
    assert query(home, "SELECT survey_year FROM census_assets WHERE survey_year < 2021") == [(2017,), (2018,), (2019,)]


def test_a_failed_schedule_is_tried_again_three_times_within_hours(home, publisher, monkeypatch, tmp_path):
    point_at(home, publisher, treasury="/yields")
    replies = serve(publisher, {"/yields": reply(b"", 522)})
    refresh_archive(home, to_fetch=["treasury"])
    definitions, instance = automation.build_definitions(home), dg.DagsterInstance.ephemeral()

    def retries(hours_later):
        monkeypatch.setattr(automation, "time", SimpleNamespace(time=lambda: time.time() + 3600 * hours_later))
        found = definitions.resolve_sensor_def("retry_downloads")(dg.build_sensor_context(instance=instance))
        return [] if isinstance(found, dg.SkipReason) else found

    def fail(request):
        instance.add_run(dg.DagsterRun("refresh", tags=request.tags, status=dg.DagsterRunStatus.FAILURE))

    assert retries(99) == []  # no schedule asked for that download
    first = request = scheduled(definitions, "treasury")
    for hours in (1, 3, 6):
        fail(request)
        assert retries(hours - 0.1) == []
        (request,) = retries(hours + 0.1)
        assert request.run_config == first.run_config
    fail(request)
    assert retries(99) == []
    fail(first)
    replies["/yields"] = write_yields(tmp_path / "yields").read_bytes()
    refresh_archive(home, to_fetch=["treasury"])
    assert retries(99) == []
