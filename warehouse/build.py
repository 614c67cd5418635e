"""Builds the DuckDB file under a temporary name and renames it into place."""

import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import duckdb

from models.errors import PensionmarkError
from models.field import FieldType
from models.fields import dictionary
from models.table import Table
from warehouse._sql import literal, quoted
from warehouse._user_objects import carry_over
from warehouse.reader import FORMAT_VERSION, MEMORY_LIMIT
from warehouse.view_files import views

_TYPES: dict[FieldType, str] = {
    "text": "VARCHAR",
    "integer": "BIGINT",
    "number": "DOUBLE",
    "date": "DATE",
    "flag": "BOOLEAN",
}

# A build that breaks off is thrown away, so it needs no log.
_SCRATCH_OPTIONS = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE 'no_wal_writes'"
# Trying these takes a fifth of a refill's time, and saves a fiftieth of the file.
_SLOW_COMPRESSIONS = "fsst,alprd"

INFO = Table(
    "warehouse_info",
    "One row: what built this file.",
    ("format_version", "pensionmark_version", "is_sample", "managed_objects"),
)


def build(path: Path, contents: Mapping[Table, Path | None], changed: Collection[Table] | None = None) -> None:
    """Write a warehouse of `contents` (a Parquet file, or None for an empty table) and all views over `path`.

    Readers of the old file are not disturbed, and what its user created there is carried over. Give `changed` only if
    the old file is just as this code built it: then the new one starts as its copy, and only those tables are filled.
    """
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    flusher = ThreadPoolExecutor(1)
    try:
        if changed is not None:
            shutil.copyfile(path, scratch)
            flusher.submit(_flush, scratch.open("rb+"))  # the disk can take the copy while DuckDB works on it
        config: dict[str, Any] = {"autoinstall_known_extensions": False, "memory_limit": MEMORY_LIMIT}
        with duckdb.connect(config=config | {"temp_directory": f"{scratch}.tmp"}) as connection:
            connection.execute("SET enable_progress_bar = false; SET checkpoint_threshold = '1TB'")
            connection.execute(f"ATTACH {literal(scratch)} AS {quoted(path.stem)} ({_SCRATCH_OPTIONS})")
            connection.execute(f"USE {quoted(path.stem)}")
            if changed is None:
                _define(connection, contents)
            else:
                connection.execute(f"SET disabled_compression_methods = '{_SLOW_COMPRESSIONS}'")
            _fill(
                connection, path.stem, {table: contents[table] for table in (contents if changed is None else changed)}
            )
            managed = _describe_file(connection, contents)
            if changed is None and path.exists():
                carry_over(connection, path, managed)
            connection.execute("CHECKPOINT")
        _flush(scratch.open("rb+"))
        _move_into_place(scratch, path)
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise PensionmarkError(f"the warehouse could not be written, and the last one is unchanged: {error}") from None
    finally:
        flusher.shutdown()
        for leftover in path.parent.glob(f"{scratch.name}*"):
            if leftover.is_file():
                leftover.unlink()


def _flush(file: BinaryIO) -> None:
    with file:
        os.fsync(file.fileno())


def _define(connection: duckdb.DuckDBPyConnection, tables: Collection[Table]) -> None:
    connection.execute("BEGIN")
    for table in (*tables, INFO):
        columns = ", ".join(f"{quoted(field.name)} {_TYPES[field.type]}" for field in table.fields)
        connection.execute(f"CREATE TABLE {quoted(table.name)} ({columns})")
        _comment(connection, "TABLE", table.name, table.description, table.columns)
    for view in views():
        if any(table.name == view.name for table in tables):  # a release holds its rows instead
            continue
        connection.execute(f"CREATE VIEW {quoted(view.name)} AS\n{view.query}")
        names = [name for name, *_ in connection.execute(f"DESCRIBE {quoted(view.name)}").fetchall()]
        _comment(connection, "VIEW", view.name, view.description, names)
    connection.execute("COMMIT")


def _fill(connection: duckdb.DuckDBPyConnection, database: str, contents: Mapping[Table, Path | None]) -> None:
    """Two tables at a time, the largest first: DuckDB gives a small table only one core."""

    def fill(table: Table) -> None:
        name = f"{quoted(database)}.main.{quoted(table.name)}"
        with connection.cursor() as cursor:
            cursor.execute(f"SET enable_progress_bar = false; TRUNCATE {name}")
            if parquet := contents[table]:
                cursor.execute(f"INSERT INTO {name} SELECT * FROM read_parquet({literal(parquet)})")

    sizes = {table: parquet.stat().st_size if parquet else 0 for table, parquet in contents.items()}
    with ThreadPoolExecutor(2) as fillers:
        list(fillers.map(fill, sorted(sizes, key=sizes.__getitem__, reverse=True)))


def _describe_file(connection: duckdb.DuckDBPyConnection, tables: Iterable[Table]) -> list[str]:
    """Returns the names of all our tables and views."""
    managed = sorted({INFO.name, *(table.name for table in tables), *(view.name for view in views())})
    connection.execute("TRUNCATE warehouse_info")
    connection.execute(
        f"INSERT INTO warehouse_info SELECT {FORMAT_VERSION}, {literal(version('pensionmark'))}, "
        f"EXISTS (FROM filings WHERE source = 'published'), {literal(' '.join(managed))}"
    )
    return managed


def _comment(
    connection: duckdb.DuckDBPyConnection, kind: str, name: str, description: str, columns: Iterable[str]
) -> None:
    statements = [f"COMMENT ON {kind} {quoted(name)} IS {literal(description)}"]
    for column in columns:
        if column not in dictionary():
            raise ValueError(f"{name}.{column} is not in the field dictionary")
        statements.append(
            f"COMMENT ON COLUMN {quoted(name)}.{quoted(column)} IS {literal(dictionary()[column].comment)}"
        )
    connection.execute(";".join(statements))


def _move_into_place(scratch: Path, path: Path) -> None:
    try:
        scratch.replace(path)
    except PermissionError:
        raise PensionmarkError(
            f"{path} is open in another program, and this system cannot replace an open file; close it and run again"
        ) from None
    # The old file's log has been read into the copy, and must not be replayed on the new file.
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
