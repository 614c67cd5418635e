"""A user's mapping: a TOML file that says which heading of an unknown table is which column of a known layout."""

import datetime as dt
import difflib
from fnmatch import fnmatch
from pathlib import PurePath
from typing import Literal, Self

from pydantic import Field, model_validator

from models.parameters import Parameters
from pipelines.core.discovery import sources
from pipelines.core.document import Document
from pipelines.core.files import read_user_text
from pipelines.tables.cells.dates import DateOrder
from pipelines.tables.cells.numbers import DecimalMark
from pipelines.tables.layout import LAYOUTS, Layout

MONEY_UNITS = {"dollars": 1, "thousands": 10**3, "millions": 10**6, "billions": 10**9}


def known_layouts() -> dict[str, Layout]:
    sources()  # importing a source defines its layouts
    return dict(sorted(LAYOUTS.items()))


class TableMapping(Parameters):
    """It applies to a table that has every heading in `columns`, in a file whose name fits `file`."""

    layout: str
    file: str = "*"
    columns: dict[str, str] = Field(default_factory=dict)
    values: dict[str, str | int | float | dt.date] = Field(default_factory=dict)
    units: dict[str, Literal["dollars", "thousands", "millions", "billions", "percent", "fraction"]] = Field(
        default_factory=dict
    )
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None

    @model_validator(mode="after")
    def _fit_the_layout(self) -> Self:
        layout = LAYOUTS.get(self.layout) or known_layouts().get(self.layout)
        if layout is None:
            raise ValueError(f"unknown layout {self.layout}; the layouts are {', '.join(known_layouts())}")
        if not self.columns and self.file == "*":
            raise ValueError("give `file` or `[columns]`, so that the mapping does not apply to every table")
        kinds = {column.name: column.reads_as for column in layout.columns}
        if layout.wide:
            kinds[layout.wide.values.name] = layout.wide.values.reads_as
        for name in (*self.columns, *self.values, *self.units):
            if name not in kinds:
                close = difflib.get_close_matches(name, kinds, n=1)
                hint = f"did you mean {close[0]}?" if close else f"its columns are {', '.join(kinds)}"
                raise ValueError(f"the layout {self.layout} has no column {name}; {hint}")
        for name, unit in self.units.items():
            if kinds[name] != ("money" if unit in MONEY_UNITS else "rate"):
                raise ValueError(f"{name} cannot be in {unit}")
        if both := sorted(self.columns.keys() & self.values.keys()):
            raise ValueError(f"{both[0]} is under both [columns] and [values]")
        return self


def mappings_for(document: Document) -> list[TableMapping]:
    """The user's mappings whose `file` fits the document's name."""
    paths = sorted(document.mappings.glob("*.toml")) if document.mappings else []
    found = [TableMapping.from_toml(read_user_text(path), str(path)) for path in paths]
    return [mapping for mapping in found if fnmatch(PurePath(document.name).name.casefold(), mapping.file.casefold())]
