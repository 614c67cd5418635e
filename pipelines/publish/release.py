"""Publishes a home's warehouse, for the asset and the command alike."""

from dataclasses import asdict
from pathlib import Path

from models.errors import InputError
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.reproduce.outcomes import outcomes
from warehouse.reader import Warehouse
from warehouse.release.publish import Release, publish


def default_folder(home: Home) -> Path:
    return home.root / Path(home.settings().publish_dir or "site").expanduser()


def publish_home(
    home: Home, folder: Path, url: str | None = None, gzip: bool | None = None
) -> tuple[Release, list[str]]:
    """The release, and what its publisher should know. The caller holds `sole_writer`."""
    folder = folder.resolve()
    if home.root.resolve().is_relative_to(folder):
        raise InputError(f"{folder} is or holds PENSIONMARK_HOME; name a folder of the release's own, such as site")
    for own in (home.inbox, home.archive, home.tables, home.cache, home.mappings):
        if folder.is_relative_to(own.resolve()):
            raise InputError(f"{folder} is within {own}, which pensionmark reads; name a folder outside it")
    remarks = []
    is_current = all(Store(home).is_current(step) for step in all_steps() if step.job == "main")
    if not is_current:
        remarks.append(
            "Your settings or pensionmark have changed since the warehouse was built. The release shows the warehouse "
            "as it stands and states no assumptions; `pensionmark run`, then publish again."
        )
    with Warehouse(home.warehouse) as warehouse:
        if not warehouse.rows("FROM not_projected UNION ALL BY NAME FROM projections LIMIT 1")[1]:
            remarks.append("The release has no funding projections; `pensionmark run --projections` makes them.")
    reproduced = (asdict(outcome) for outcome in outcomes(home.warehouse))
    release = publish(
        home.warehouse, folder, home.settings() if is_current else None, list(reproduced), url=url, gzip=gzip
    )
    remarks += [f"Your own {name} is kept as {kept}." for name, kept in release.renamed.items()]
    return release, remarks
