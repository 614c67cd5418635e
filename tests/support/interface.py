"""The public interface, a line for each promise. `python -m tests.support.interface WAREHOUSE` records new ones."""

import dataclasses
import importlib
import inspect
import re
import sys
import typing
from pathlib import Path

import typer
from pydantic import BaseModel

from models import overrides, reforms, scenarios, settings
from pipelines.cli import build_app
from pipelines.projections.analyses import ANALYSES
from pipelines.reforms.standard import HealthScenario
from pipelines.tables.mappings import TableMapping
from valuation.policies import policies
from warehouse.reader import Warehouse

ROOT = Path(__file__).parents[2]
RECORD = ROOT / "tests" / "promises" / "interface.txt"
FILES = {
    "settings": settings.Settings,
    "crosswalk": overrides.Crosswalk,
    "corrections": overrides.Corrections,
    "mapping": TableMapping,
    "reform": reforms.Scenario,
    "health": HealthScenario,
    "project": scenarios.Scenario,
}


def interface(warehouse_path):
    with Warehouse(warehouse_path) as warehouse:
        columns = warehouse.rows("SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal")[
            1
        ]
    models = FILES | ANALYSES | {name: type(policy) for name, policy in policies().items()}
    return {
        *(f"column {table}.{column} {kind}" for table, column, kind in columns),
        *_commands(typer.main.get_command(build_app()), "command"),
        *(f"key {key}" for name, model in models.items() for key in _keys(model, name)),
        *(f"python {line}" for name, thing in _documented() for line in _signatures(name, thing)),
    }


def _commands(command, name):
    yield name
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for own, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {own}")


def _keys(kind, name):
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        yield name
        for key, field in kind.model_fields.items():
            yield f"{name}.{key}"
            yield from _keys(field.annotation, f"{name}.{key}")
    for inner in typing.get_args(kind):
        yield from _keys(inner, name)


def _documented():
    """The names in the table of docs/python-api.md."""
    for module, names in re.findall(
        r"(?m)^\| `([\w.]+)` \|([^|]+)\|", (ROOT / "docs" / "python-api.md").read_text("utf-8")
    ):
        for name in re.findall(r"`(\w+)`", names):
            yield f"{module}.{name}", getattr(importlib.import_module(module), name)


def _signatures(name, thing):
    yield name
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        yield from _keys(thing, name)
    elif inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in {*fields, *vars(thing)}:
            if not member.startswith("_"):
                yield from _signatures(f"{name}.{member}", getattr(thing, member, None))
        if inspect.isfunction(thing.__init__):
            yield from _signatures(name, thing.__init__)
    elif callable(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
            yield f"{name}({parameter.name} at {position})"
            yield from [f"{name}({parameter.name} is optional)"] * (parameter.default is not parameter.empty)


if __name__ == "__main__":
    lines = interface(Path(sys.argv[1])) | set(RECORD.read_text().splitlines())
    RECORD.write_text("\n".join(sorted(lines)) + "\n")
