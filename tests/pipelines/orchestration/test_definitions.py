import os
import time

import dagster as dg
import pytest

from models.errors import InputError
from models.tables.filings import PLANS
from pipelines.core.graph import all_tables
from pipelines.core.store import SchemaViolation, Store
from pipelines.orchestration.automation import build_definitions
from tests.support.inputs import filing, query, write_csv
from tests.support.publisher import point_at, reply


def test_the_whole_graph_loads_with_a_described_asset_for_every_table(home):
    definitions = build_definitions(home)
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    assert {table.name for table in all_tables()} < specs.keys()
    assert all(spec.description and spec.group_name != "default" for spec in specs.values())


def test_one_asset_can_be_materialized_alone_with_its_row_count_and_preview(home, build):
    build(home)
    job = build_definitions(home).resolve_job_def("refresh")
    (event,) = job.execute_in_process(asset_selection=[dg.AssetKey("plans")]).get_asset_materialization_events()
    metadata = event.materialization.metadata
    assert metadata["dagster/row_count"].value == 7
    assert "plan_name" in metadata["preview"].records[0].data


def test_a_table_that_breaks_its_schema_is_not_stored(home):
    with pytest.raises(SchemaViolation, match="plans"):
        Store(home).write(PLANS, PLANS.frame([{"plan_id": "a", "plan_name": "A", "benefit": "lottery"}]))
    assert not Store(home).path(PLANS).exists()


def test_a_scheduled_run_whose_download_fails_is_failed_but_builds_the_warehouse(home, publisher):
    point_at(home, publisher, ppd="/api")
    publisher.reply_to = lambda path: reply(b"", 404)
    definitions = build_definitions(home)
    schedule = definitions.resolve_schedule_def("download_ppd")
    (request,) = schedule.evaluate_tick(dg.build_schedule_context()).run_requests
    result = definitions.resolve_job_def(schedule.job_name).execute_in_process(request.run_config, raise_on_error=False)
    assert result.dagster_run.status == dg.DagsterRunStatus.FAILURE
    (check,) = (check for check in result.get_asset_check_evaluations() if check.check_name == "downloads_succeeded")
    assert "ppd is stale since" in check.description
    assert query(home, "SELECT source FROM source_status WHERE stale_since IS NOT NULL") == [("ppd",)]


def test_schedules_run_only_once_the_user_has_set_them(home):
    home.settings_file.write_text("sources.ppd.schedule = '0 5 * * *'")
    schedules = build_definitions(home).schedules
    running = [(s.name, s.cron_schedule) for s in schedules if s.default_status == dg.DefaultScheduleStatus.RUNNING]
    assert running == [("download_ppd", "0 5 * * *")]
    home.settings_file.write_text("sources.ppd.schedule = 'often'")
    with pytest.raises(InputError, match=r"settings\.toml: sources\.ppd\.schedule: 'often'"):
        build_definitions(home)


def test_the_sensor_starts_one_run_for_a_file_that_has_settled(home):
    sensor, context = build_definitions(home).resolve_sensor_def("inbox"), dg.build_sensor_context()
    home.inbox.mkdir()
    assert isinstance(sensor(context), dg.SkipReason)
    path = write_csv(home.inbox / "new.csv", [filing()])
    assert isinstance(sensor(context), dg.SkipReason)
    os.utime(path, (time.time() - 60,) * 2)
    assert isinstance(sensor(context), dg.RunRequest)
    assert isinstance(sensor(context), dg.SkipReason)
