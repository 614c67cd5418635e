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
    ("data_issues", "value"): "CASE WHEN source IS DISTINCT FROM 'index_returns' THEN value END",
}
# Index returns may be downloaded but not republished. These tables hold them, or enough to work them out, but for
# filed_streams, which is of no use without them.
_NEVER_RELEASED = {"index_returns", "market_indices", "plan_positions", "filed_streams"}
# These views read one of them, and so are released as tables.
_FROZEN = {"current_payments"}
# Views whose rows come in no order. Sorted, their files are smaller, and keep their order between releases.
_UNORDERED = {"missing_plans", "government_totals", "government_years"}
# Large tables whose CSV files are always compressed. A file that was ever released plain must stay so.
_COMPRESSED = {
    *("governments", "government_debts", "government_totals", "government_years"),
    *("current_payments", "plan_value_history", "value_history"),
}
# Further digits are noise, and would be a sixth of the CSV files.
_CSV_DIGITS = 7
_PARQUET = "FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 9, DICTIONARY_SIZE_LIMIT 4000"
_FORMULA = r"^\s*[=+@-]|^[\t\r]"
_NUMBER = r"^-?[0-9.]+(e[+-]?[0-9]+)?$"
_TYPES: dict[FieldType, str] = {
    "text": "string",
    "integer": "integer",
    "number": "number",
    "date": "date",
    "flag": "boolean",
}
_CSV = {
    "profile": "tabular-data-resource",
    "format": "csv",
    "mediatype": "text/csv",
    "encoding": "utf-8",
    "dialect": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False},
}
_FORMATS: dict[str, dict[str, Any]] = {
    ".csv": _CSV,
    ".gz": {**_CSV, "compression": "gz"},
    # As a table, Frictionless would read it through pandas, and refuse each null in a column of integers.
    ".parquet": {"type": "file", "format": "parquet", "mediatype": "application/vnd.apache.parquet"},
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
    """Closes `warehouse`, having copied what may be handed out. The rest is made from the copy, so tells no more."""
    (data / "parquet").mkdir(parents=True)
    derived = {INFO.name, *(view.name for view in views())}
    tables = catalogue(warehouse)
    if absent := derived - {table.name for table in tables}:
        raise PensionmarkError(
            f"the warehouse has no {min(absent)}: an earlier pensionmark built it; rebuild with `pensionmark run`"
        )
    files = {}
    for table in tables:
        if table.name in _FROZEN or table.name not in derived | _NEVER_RELEASED:
            files[table] = data / _path(table, "parquet")
            columns = (f"{_WITHHELD.get((table.name, name), quoted(name))} AS {quoted(name)}" for name in table.columns)
            _copy(warehouse, f"SELECT {', '.join(columns)} FROM {quoted(table.name)}", files[table])
    warehouse.connection.close()  # or it would keep what it has read
    build(data / DUCKDB, files)
    return data / DUCKDB


def store_views(public: Warehouse, data: Path) -> None:
    """Write each view as Parquet, and have later queries read that file, so that no view is worked out twice."""
    for name, parquet in _view_files(data):
        _copy(public, f"FROM {quoted(name)}{' ORDER BY ALL' * (name in _UNORDERED)}", parquet)
        _read_from(public, name, parquet)


def use_stored_views(public: Warehouse, data: Path) -> None:
    """For another connection than that of `store_views`."""
    for name, parquet in _view_files(data):
        _read_from(public, name, parquet)


def _view_files(data: Path) -> list[tuple[str, Path]]:
    names = (INFO.name, *(view.name for view in views() if view.name not in _FROZEN))
    return [(name, data / "parquet" / f"{name}.parquet") for name in names]


def _read_from(public: Warehouse, name: str, parquet: Path) -> None:
    public.connection.execute(f"CREATE TEMP VIEW {quoted(name)} AS FROM read_parquet({literal(parquet)})")


def write_data_package(public: Warehouse, data: Path, about: Mapping[str, Any], gzip: bool) -> None:
    (data / "csv").mkdir()
    resources = []
    for table in catalogue(public):
        csv = data / f"{_path(table, 'csv')}{'.gz' * (gzip or table.name in _COMPRESSED)}"
        _copy(public, f"SELECT {', '.join(map(_as_csv, table.fields))} FROM {quoted(table.name)}", csv)
        resources += [_resource(table, data, path) for path in (csv, data / _path(table, "parquet"))]
    package = {
        "profile": "data-package",
        "name": "pensionmark",
        "title": "US public pension and retiree-health debt, as reported and at market value",
        "description": f"In the CSV files, decimals stop at {_CSV_DIGITS} significant digits, and text that a "
        "spreadsheet would take for a formula has a leading apostrophe. The Parquet files are exact.",
        **about,
        "resources": resources,
    }
    (data / "datapackage.json").write_text(json.dumps(package, indent=1) + "\n", encoding="utf-8")


def _path(table: Table, format: str) -> str:
    return f"{format}/{table.name}.{format}"


def _copy(warehouse: Warehouse, query: str, path: Path) -> None:
    options = _PARQUET if path.suffix == ".parquet" else "FORMAT csv, HEADER"
    warehouse.connection.execute(f"COPY ({query}) TO {literal(path)} ({options})")


def _as_csv(field: Field) -> str:
    name = quoted(field.name)
    if field.type == "number":
        whole_digits = f"floor(log10(greatest(abs({name}), 0.001)))::INTEGER + 1"
        return f"round({name}, greatest(0, {_CSV_DIGITS} - ({whole_digits}))) AS {name}"
    if field.type != "text":
        return name
    is_formula = f"regexp_matches({name}, {literal(_FORMULA)}) AND NOT regexp_matches({name}, {literal(_NUMBER)})"
    return f"CASE WHEN {is_formula} THEN '''' || {name} ELSE {name} END AS {name}"


def _resource(table: Table, data: Path, path: Path) -> dict[str, Any]:
    fields = [{"name": field.name, "type": _TYPES[field.type], "description": field.comment} for field in table.fields]
    return {
        "name": path.name if path.suffix == ".parquet" else table.name,
        "description": table.description,
        "path": path.relative_to(data).as_posix(),
        **_FORMATS[path.suffix],
        "bytes": path.stat().st_size,
        "schema": {"fields": fields},
    }
