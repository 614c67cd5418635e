"""Carries what a user created in the old warehouse over to the new one."""

import re
from collections.abc import Collection
from pathlib import Path

import duckdb

from models.errors import PensionmarkError
from warehouse._sql import literal, quoted
from warehouse.reader import refuse_newer_format

_OLD = "previous_warehouse"
_VIEW_HEAD = re.compile(r'^(CREATE VIEW (?:"[^"]*"|[^" ])+(?: \([^)]*\))?) AS ')


def carry_over(connection: duckdb.DuckDBPyConnection, old: Path, managed: Collection[str]) -> None:
    """Copy the user's schemas, sequences, macros, tables, indexes and views into the connection's current database.

    If any of it cannot be copied, the build stops: nothing that a user made is ever dropped.
    """
    try:
        connection.execute(f"ATTACH {literal(old)} AS {_OLD} (READ_ONLY)")
        ((stored_format, objects),) = connection.execute(
            f"SELECT format_version, managed_objects FROM {_OLD}.warehouse_info"
        ).fetchall()
    except duckdb.Error as error:
        if "lock" in str(error).lower():
            raise PensionmarkError(
                f"{old} is open for writing in another program, whose changes a rebuild would lose; close it, or "
                f"open it read-only, and run again ({error})"
            ) from None
        raise PensionmarkError(f"{old} cannot be read; move it away and run again to rebuild it ({error})") from None
    refuse_newer_format(old, stored_format)
    try:
        _copy(connection, set(objects.split()), managed)
    except duckdb.Error as error:
        raise PensionmarkError(
            f"something that you created in {old} cannot be carried over, so the file was left as it is: {error}"
        ) from None
    connection.execute(f"DETACH {_OLD}")


def _copy(connection: duckdb.DuckDBPyConnection, was_managed: set[str], managed: Collection[str]) -> None:
    def listed(kind: str, columns: str, where: str = "true") -> list[tuple[str, ...]]:
        query = f"SELECT {columns} FROM duckdb_{kind}() WHERE database_name = '{_OLD}' AND {where}"
        return connection.execute(query).fetchall()

    def users(kind: str) -> list[tuple[str, ...]]:
        rows = listed(f"{kind}s", f"schema_name, {kind}_name, sql, comment", f"NOT internal ORDER BY {kind}_oid")
        return [row for row in rows if row[0] != "main" or row[1] not in was_managed]

    tables, views = users("table"), users("view")
    for schema, name, *_ in tables + views:
        if schema == "main" and name.lower() in managed:
            raise PensionmarkError(f"this release has a table or view called {name}, as you do; rename yours")
    statements = [f"CREATE SCHEMA IF NOT EXISTS {quoted(name)}" for (name,) in listed("schemas", "schema_name")]
    for schema, name, labels in listed("types", "schema_name, type_name, labels", "NOT internal AND labels NOT NULL"):
        statements.append(f"CREATE TYPE {quoted(schema, name)} AS ENUM ({', '.join(map(literal, labels))})")
    statements += [sql for (sql,) in listed("sequences", "sql")]
    for schema, name, sql, _ in tables:
        stored = connection.execute(
            f"SELECT column_name FROM duckdb_columns() WHERE database_name = '{_OLD}' AND schema_name = ? "
            "AND table_name = ? ORDER BY column_index",
            [schema, name],
        ).fetchall()
        columns = ", ".join(quoted(column) for (column,) in stored if not _is_generated(column, sql))
        statements += [sql, f"INSERT INTO {quoted(schema, name)} SELECT {columns} FROM {quoted(_OLD, schema, name)}"]
    statements += [sql for (sql,) in listed("indexes", "sql")]
    macros = "schema_name, function_name, function_type, parameters, macro_definition"
    for schema, name, kind, parameters, body in listed("functions", macros, "NOT internal"):
        result = "TABLE " if kind == "table_macro" else ""
        statements.append(
            f"CREATE MACRO {quoted(schema, name)}({', '.join(map(quoted, parameters))}) AS {result}{body}"
        )
    statements += [sql for _, _, sql, _ in views]
    for kind, rows in (("TABLE", tables), ("VIEW", views)):
        statements += [f"COMMENT ON {kind} {quoted(s, n)} IS {literal(c)}" for s, n, _, c in rows if c]
    _execute_in_any_order(connection, statements)


def _is_generated(column: str, create_table: str) -> bool:
    return re.search(rf'[(,] ?"?{re.escape(column)}"? [^,]*GENERATED ALWAYS', create_table) is not None


def _execute_in_any_order(connection: duckdb.DuckDBPyConnection, statements: list[str]) -> None:
    """Views and macros may use one another in any order, so what fails is tried again while anything succeeds."""
    while statements:
        failed = []
        for statement in statements:
            try:
                connection.execute(statement)
            except (duckdb.CatalogException, duckdb.BinderException, duckdb.ConstraintException) as error:
                failed.append((statement, error))
        stuck, statements = len(failed) == len(statements), [statement for statement, _ in failed]
        if stuck:
            # A view whose table the user has dropped is kept as it stands.
            unbound = [_VIEW_HEAD.sub(r"\1 WITH (DEFER_BINDING) AS ", statement) for statement in statements]
            if unbound == statements:
                raise duckdb.Error(f"{statements[0][:200]}: {failed[0][1]}")
            statements = unbound
