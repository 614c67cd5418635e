"""Download schedules, and the sensors that watch the inbox and retry failed downloads."""

import time

import dagster as dg

from models.errors import InputError
from models.settings import Settings
from pipelines.core import fingerprint
from pipelines.core.discovery import sources
from pipelines.core.downloads.fetch import addresses_of
from pipelines.core.downloads.log import fetch_log
from pipelines.core.downloads.search import can_be_scheduled
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.source import Source
from pipelines.orchestration.archive_asset import ArchiveConfig
from pipelines.orchestration.intake import files_under
from pipelines.orchestration.jobs import pipeline

# A file that changed this recently may still be on its way in.
_SETTLING_SECONDS = 3
_HOURS_BEFORE_RETRY = (1, 3, 6)
_SOURCE_TAG, _RETRY_TAG = "pensionmark/download", "pensionmark/retry"


def build_definitions(home: Home) -> dg.Definitions:
    settings = home.settings()
    job = "publish" if settings.publish_dir else "refresh"
    unattended = dg.Definitions(
        schedules=[_schedule(source, home, settings, job) for source in sources() if can_be_scheduled(source)],
        sensors=[_inbox_sensor(home, job), _retry_sensor(home, job)],
    )
    return dg.Definitions.merge(pipeline(all_steps()), unattended)


def _schedule(source: Source, home: Home, settings: Settings, job: str) -> dg.ScheduleDefinition:
    """Stopped until the user starts it, in the UI or by giving it a schedule: nothing uses the network unasked."""
    own = settings.source(source.name).schedule

    def request() -> dg.RunRequest | dg.SkipReason:
        if not addresses_of(source, home.settings()):
            return dg.SkipReason(f"No address is known: list urls under [sources.{source.name}] in settings.toml.")
        return _download_request(source)

    try:
        return dg.ScheduleDefinition(
            name=f"download_{source.name}",
            description=source.description,
            job_name=job,
            cron_schedule=own or source.schedule,
            execution_timezone="UTC",
            execution_fn=lambda _: request(),
            default_status=dg.DefaultScheduleStatus.RUNNING if own else dg.DefaultScheduleStatus.STOPPED,
        )
    except dg.DagsterInvalidDefinitionError:
        raise InputError(
            f'{home.settings_file}: sources.{source.name}.schedule: {own!r} is not a cron schedule, such as "0 6 * * 1"'
        ) from None


def _download_request(source: Source, retry: int = 0, run_key: str | None = None) -> dg.RunRequest:
    return dg.RunRequest(
        run_key,
        run_config=dg.RunConfig({"archive": ArchiveConfig(inputs=[], fetch=[source.name])}),
        tags={_SOURCE_TAG: source.name, _RETRY_TAG: str(retry)},
    )


def _retry_sensor(home: Home, job: str) -> dg.SensorDefinition:
    """It follows only runs that a schedule began, so it too never uses the network unasked."""

    @dg.sensor(
        name="retry_downloads",
        description="Tries a failed scheduled download again after 1, 3 and 6 hours.",
        job_name=job,
        minimum_interval_seconds=600,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def retry_downloads(context: dg.SensorEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
        requests = []
        log = fetch_log(home)["sources"]
        for source in sources():
            if not log.get(source.name, {}).get("stale_since"):
                continue
            for last in context.instance.get_run_records(dg.RunsFilter(tags={_SOURCE_TAG: source.name}), limit=1):
                run = last.dagster_run
                retries = int(run.tags.get(_RETRY_TAG, 0))
                hours = (time.time() - (last.end_time or last.update_timestamp.timestamp())) / 3600
                if run.is_failure and retries < len(_HOURS_BEFORE_RETRY) and hours >= _HOURS_BEFORE_RETRY[retries]:
                    requests.append(_download_request(source, retries + 1, run_key=run.run_id))
        return requests or dg.SkipReason("No failed download is due to be tried again.")

    return retry_downloads


def _inbox_sensor(home: Home, job: str) -> dg.SensorDefinition:
    @dg.sensor(
        name="inbox",
        description=f"Starts a run when files appear or change in {home.inbox}.",
        job_name=job,
        minimum_interval_seconds=15,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inbox(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        files = {path: path.stat() for path in files_under([home.inbox]) if path.is_file()}
        listing = fingerprint.of_texts(f"{path} {stat.st_size} {stat.st_mtime_ns}" for path, stat in files.items())
        if not files or listing == context.cursor:
            return dg.SkipReason("Nothing new is in the inbox.")
        if any(0 <= time.time() - stat.st_mtime < _SETTLING_SECONDS for stat in files.values()):
            return dg.SkipReason("A file is still being written.")
        context.update_cursor(listing)
        return dg.RunRequest()

    return inbox
