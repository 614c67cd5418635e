"""Read-only access to the warehouse."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

import duckdb

from models.errors import InputError, PensionmarkError
from warehouse._sql import literal, quoted

if TYPE_CHECKING:
    import polars as pl

FORMAT_VERSION = 1
# For building and publishing. DuckDB would otherwise keep all that it reads, up to most of the machine.
MEMORY_LIMIT = "1GB"


def refuse_newer_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise PensionmarkError(
            f"{path} has format {version}, and this pensionmark reads up to {FORMAT_VERSION}; upgrade pensionmark"
        )


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    """Within a process DuckDB keeps one database for each path, even after the file there has been replaced.

    So the file is opened through a link of its own, which is gone again at once.
    """
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "temp_directory": f"{path}.tmp"}
    if os.name == "posix":
        with suppress(OSError), tempfile.TemporaryDirectory(prefix=".reading-", dir=path.parent) as folder:
            with suppress(FileNotFoundError):
                os.link(f"{path}.wal", Path(folder, f"{path.name}.wal"))
            os.link(path, Path(folder, path.name))
            return duckdb.connect(Path(folder, path.name), read_only=True, config=config)
    # Where no link can be made, this sees the newest build too, but cannot stand beside a connection that writes.
    connection = duckdb.connect(config=config)
    connection.execute(f"ATTACH {literal(path)} AS {quoted(path.stem)} (READ_ONLY); USE {quoted(path.stem)}")
    return connection


class Warehouse:
    """An open warehouse file. It never blocks a rebuild, and keeps showing the release that it opened."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        path = Path(path).expanduser()
        if not path.exists():
            raise PensionmarkError(f"there is no warehouse at {path}; build it with `pensionmark run`")
        try:
            self.connection = _connect(path.resolve())
            (version,) = self.connection.execute("SELECT format_version FROM warehouse_info").fetchall()[0]
        except duckdb.Error as error:
            raise PensionmarkError(f"{path} cannot be opened: {error}") from None
        refuse_newer_format(path, version)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.connection.close()

    @property
    def is_sample(self) -> bool:
        return bool(self.rows("SELECT is_sample FROM warehouse_info")[1][0][0])

    def rows(self, query: str, parameters: Sequence[Any] = ()) -> tuple[list[str], list[tuple[Any, ...]]]:
        """Column names and rows."""
        try:
            result = self.connection.execute(query, list(parameters) or None)
            if result is None or not result.description:
                raise InputError("the query is empty")
            return [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise InputError(f"the query failed: {error}") from None

    def records(self, query: str, parameters: Sequence[Any] = ()) -> list[dict[str, Any]]:
        columns, rows = self.rows(query, parameters)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def frame(self, query: str, parameters: Sequence[Any] = ()) -> "pl.DataFrame":
        import polars as pl  # too slow an import for `sql`

        try:
            relation = self.connection.sql(query, params=list(parameters) or None)
            return pl.DataFrame(relation)
        except duckdb.Error as error:
            raise InputError(f"the query failed: {error}") from None
