"""Every table and view as Parquet and CSV, a Frictionless data package, and a DuckDB file built from them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from models.errors import PensionmarkError
from models.field import Field, FieldType
from models.fields import dictionary
from models.table import Table
from warehouse._sql import literal, quoted
from warehouse.build import INFO, build
from warehouse.reader import Warehouse
from warehouse.view_files import views

DUCKDB = "pensionmark.duckdb"

# A path names the publisher's machine and folders, and any part of an address but its host may hold a key.
_WITHHELD = {
    ("archived_files", "origin"): r"nullif(regexp_extract(origin, '^(?i)https?://(?:[^/?#]*@)?([^/?#]+)', 1), '')",
    ("source_status", "reason"): "NULL::VARCHAR",
}
_FORMULA = r"^\s*[=+@-]|^[\t\r]"
_NUMBER = r"^-?[0-9.]+(e[+-]?[0-9]+)?$"
_TYPES: dict[FieldType, str] = {
    "text": "string",
    "integer": "integer",
    "number": "number",
    "date": "date",
    "flag": "boolean",
}


def catalogue(warehouse: Warehouse) -> list[Table]:
    """pensionmark's own tables and views, by name. What the user created in the file is not among them."""
    rows = warehouse.rows(
        """SELECT table_name, any_value(described.comment), list(column_name ORDER BY column_index)
        FROM duckdb_columns()
        JOIN (
            SELECT table_oid, comment FROM duckdb_tables() UNION ALL SELECT view_oid, comment FROM duckdb_views()
        ) AS described USING (table_oid)
        WHERE database_name = current_database() AND schema_name = 'main'
            AND table_name IN (SELECT unnest(string_split(managed_objects, ' ')) FROM warehouse_info)
        GROUP BY table_name ORDER BY table_name"""
    )[1]
    tables = [Table(name, description, tuple(columns)) for name, description, columns in rows]
    for table in tables:
        if unknown := [column for column in table.columns if column not in dictionary()]:
            raise PensionmarkError(
                f"{table.name}.{unknown[0]} is not a column of this pensionmark; rebuild with `pensionmark run`"
            )
    return tables


def write_public_warehouse(warehouse: Warehouse, data: Path) -> Path:
    """The warehouse as it may be handed out. All else in a release is made from this copy, and so can tell no more."""
    (data / "parquet").mkdir(parents=True)
    derived = {INFO.name, *(view.name for view in views())}
    stored = [table for table in catalogue(warehouse) if table.name not in derived]
    for table in stored:
        columns = (f"{_WITHHELD.get((table.name, name), quoted(name))} AS {quoted(name)}" for name in table.columns)
        _copy(warehouse, f"SELECT {', '.join(columns)} FROM {quoted(table.name)}", data / _path(table, "parquet"))
    build(data / DUCKDB, {table: data / _path(table, "parquet") for table in stored})
    return data / DUCKDB


def write_data_package(public: Warehouse, data: Path, about: Mapping[str, Any]) -> None:
    (data / "csv").mkdir()
    resources = []
    for table in catalogue(public):
        parquet = data / _path(table, "parquet")
        if not parquet.exists():
            _copy(public, f"FROM {quoted(table.name)}", parquet)
        columns = ", ".join(map(_inert, table.fields))
        _copy(public, f"SELECT {columns} FROM read_parquet({literal(parquet)})", data / _path(table, "csv"))
        resources += [_resource(table, data, format) for format in ("csv", "parquet")]
    package = {
        "profile": "data-package",
        "name": "pensionmark",
        "title": "US public pension and retiree-health debt, as reported and at market value",
        "description": "In the CSV files, text that a spreadsheet would take for a formula has a leading apostrophe.",
        **about,
        "resources": resources,
    }
    (data / "datapackage.json").write_text(json.dumps(package, indent=1) + "\n", encoding="utf-8")


def _path(table: Table, format: str) -> str:
    return f"{format}/{table.name}.{format}"


def _copy(warehouse: Warehouse, query: str, path: Path) -> None:
    options = "FORMAT csv, HEADER" if path.suffix == ".csv" else "FORMAT parquet, COMPRESSION zstd"
    warehouse.connection.execute(f"COPY ({query}) TO {literal(path)} ({options})")


def _inert(field: Field) -> str:
    name = quoted(field.name)
    if field.type != "text":
        return name
    is_formula = f"regexp_matches({name}, {literal(_FORMULA)}) AND NOT regexp_matches({name}, {literal(_NUMBER)})"
    return f"CASE WHEN {is_formula} THEN '''' || {name} ELSE {name} END AS {name}"


def _resource(table: Table, data: Path, format: str) -> dict[str, Any]:
    fields = [{"name": field.name, "type": _TYPES[field.type], "description": field.comment} for field in table.fields]
    csv = {"profile": "tabular-data-resource", "mediatype": "text/csv", "encoding": "utf-8"}
    return {
        "name": table.name if format == "csv" else f"{table.name}.parquet",
        "description": table.description,
        "path": _path(table, format),
        "format": format,
        **(csv if format == "csv" else {"mediatype": "application/vnd.apache.parquet"}),
        "bytes": (data / _path(table, format)).stat().st_size,
        "schema": {"fields": fields},
    }
