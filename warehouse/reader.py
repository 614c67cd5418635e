"""Read-only access to the warehouse."""

from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

import duckdb

from models.errors import InputError, PensionmarkError

if TYPE_CHECKING:
    import polars as pl

FORMAT_VERSION = 1


def refuse_newer_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise PensionmarkError(
            f"{path} has format {version}, and this pensionmark reads up to {FORMAT_VERSION}; upgrade pensionmark"
        )


class Warehouse:
    """An open warehouse file. It never blocks a rebuild, and keeps showing the release that it opened."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise PensionmarkError(f"there is no warehouse at {path}; build it with `pensionmark run`")
        try:
            self.connection = duckdb.connect(path, read_only=True, config={"autoinstall_known_extensions": False})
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

        return pl.DataFrame(self.connection.sql(query, params=list(parameters) or None).to_arrow_table())
