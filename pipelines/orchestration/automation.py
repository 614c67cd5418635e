"""Jobs, download schedules and the inbox sensor."""

import time

import dagster as dg

from models.errors import InputError
from models.settings import Settings
from pipelines.core import fingerprint
from pipelines.core.discovery import sources
from pipelines.core.downloads.fetch import downloads_of
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.source import Source
from pipelines.orchestration.end_assets import ArchiveConfig, archive, warehouse
from pipelines.orchestration.intake import files_under
from pipelines.orchestration.site_asset import site
from pipelines.orchestration.table_assets import step_assets
from pipelines.orchestration.workspace import workspace_from_environment

# A file that changed this recently may still be on its way in.
_SETTLING_SECONDS = 3


def build_definitions(home: Home) -> dg.Definitions:
    settings = home.settings()
    main = [archive, *(step_assets(step) for step in all_steps() if step.job == "main"), warehouse]
    projections = [step_assets(step) for step in all_steps() if step.job == "projections"]
    publication = [site]
    selections = {
        "refresh": (main, "Archive the inbox, restate, and build the warehouse."),
        "projections": (main + projections, "The same, with every plan's funding projection."),
        "publish": (main + projections + publication, "The same, and write the site and its files."),
    }
    jobs = [dg.define_asset_job(name, assets, description=text) for name, (assets, text) in selections.items()]
    unattended = "publish" if settings.publish_dir else "refresh"
    return dg.Definitions(
        assets=main + projections + publication,
        jobs=jobs,
        schedules=[_schedule(source, home, settings, unattended) for source in sources() if source.name != "published"],
        sensors=[_inbox_sensor(home, unattended)],
        resources={"workspace": workspace_from_environment},
        # Starting a process for each asset would take longer than all their work.
        executor=dg.in_process_executor,
    )


def _schedule(source: Source, home: Home, settings: Settings, job: str) -> dg.ScheduleDefinition:
    """Stopped until the user starts it, in the UI or by giving it a schedule: nothing uses the network unasked."""
    own = settings.source(source.name).schedule

    def request() -> dg.RunRequest | dg.SkipReason:
        if not downloads_of(source, home.settings()):
            return dg.SkipReason(f"No address is known: list urls under [sources.{source.name}] in settings.toml.")
        return dg.RunRequest(run_config=dg.RunConfig({"archive": ArchiveConfig(inputs=[], fetch=[source.name])}))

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
