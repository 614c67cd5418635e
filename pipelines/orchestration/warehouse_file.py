"""The last step of a run: the DuckDB file, from the tables. And which steps a run has to take."""

from pathlib import Path

from models.errors import PensionmarkError
from models.table import Table
from pipelines.core import fingerprint
from pipelines.core.graph import all_steps, all_tables
from pipelines.core.home import Home
from pipelines.core.releases import UNREAD
from pipelines.core.step import Step
from pipelines.core.store import Store
from warehouse.build import build
from warehouse.reader import Warehouse


def keeps_projections(home: Home) -> bool:
    """Projections are made on request, and from then on every run keeps them current."""
    return any(Store(home).path(step.outputs[0]).exists() for step in all_steps() if step.job == "projections")


def steps_due(home: Home, *, with_projections: bool = False) -> list[Step]:
    """The steps that are out of date, and those that they feed."""
    store, due = Store(home), []
    with_projections = with_projections or keeps_projections(home)
    reached: set[Table] = set()
    for step in all_steps():
        is_wanted = with_projections or step.job == "main"
        if is_wanted and (reached.intersection(step.inputs) or not store.is_current(step)):
            due.append(step)
            reached.update(step.outputs, [step.findings_table])
    return due


def is_built(home: Home) -> bool:
    """With no step due: whether the file holds the tables."""
    return Store(home).read_stamp("warehouse") == _stamp(home, _contents(home))


def build_warehouse(home: Home) -> bool:
    """Build the DuckDB file, unless it is up to date. True if it did any work."""
    store, contents = Store(home), _contents(home)
    last, now = store.read_stamp("warehouse"), _stamp(home, contents)
    if last == now:
        return False
    is_as_built = all(last.get(part) == now[part] for part in ("code", "file", "log"))
    changed = {table for table in contents if last[table.name] != now[table.name]} if is_as_built else None
    build(home.warehouse, contents, changed)
    store.stamp("warehouse", _stamp(home, contents))
    return True


def unread_files(warehouse: Warehouse) -> list[str]:
    """Why each archived file that the warehouse was built without could not be read."""
    return [why for (why,) in warehouse.rows(f"SELECT detail FROM data_issues WHERE rule = '{UNREAD}'")[1]]


def _contents(home: Home) -> dict[Table, Path | None]:
    """Projections go in only while they are current; otherwise their tables are there, and empty."""
    due = steps_due(home, with_projections=True)
    if late := [step.outputs[0].name for step in due if step.job == "main"]:
        raise PensionmarkError(f"{late[0]} is out of date, so the warehouse was not rebuilt; materialize all assets")
    empty = {table for step in due for table in step.outputs}
    return {table: None if table in empty else Store(home).path(table) for table in all_tables()}


def _stamp(home: Home, contents: dict[Table, Path | None]) -> dict[str, str]:
    return {
        "code": fingerprint.of_code(),
        "file": fingerprint.of_database(home.warehouse),
        "log": fingerprint.of_path(home.warehouse.with_name(f"{home.warehouse.name}.wal")),
    } | {table.name: fingerprint.of_path(path) if path else "" for table, path in contents.items()}
