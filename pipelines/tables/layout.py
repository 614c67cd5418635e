"""How a source describes its table: by what the columns mean, not by where they stand."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal
from weakref import WeakValueDictionary

from models.fields import dictionary

Kind = Literal["text", "state", "integer", "year", "number", "money", "rate", "date", "flag"]
RateUnit = Literal["percent", "fraction"]

_KIND_OF_UNIT: dict[str | None, Kind] = {"whole US dollars": "money", "fraction": "rate"}
_KIND_OF_NAME: dict[str, Kind] = {"state": "state", "fiscal_year": "year", "year": "year"}


@dataclass(frozen=True)
class Column:
    """One quantity, and the headings under which it is printed, best first. Its own name is a heading too."""

    name: str
    headers: tuple[str, ...] = ()
    kind: Kind | None = None
    """By default, what the field dictionary says of `name`."""
    required: bool = False
    scale: int = 1
    """Dollars per printed unit, where neither heading nor title says."""
    unit: RateUnit | None = None
    """How the publisher writes a rate that has no percent sign. It decides where the values themselves do not."""
    usual: tuple[float, float] | None = None
    """Where a rate normally lies, as fractions. This is what tells 7.25 from 0.0725."""
    dash_is_zero: bool = False
    """Whether a bare dash is an amount of zero. `$ -` always is."""
    remark: str | None = None
    """A pattern for words beside or in place of the figure, such as "Infinite". They go to `<name>_remark`."""

    @property
    def reads_as(self) -> Kind:
        if self.kind:
            return self.kind
        field = dictionary()[self.name]
        return _KIND_OF_NAME.get(self.name) or _KIND_OF_UNIT.get(field.unit) or field.type

    @property
    def usual_range(self) -> tuple[float, float]:
        if self.usual:
            return self.usual
        field = dictionary().get(self.name)
        if field is None or field.minimum is None or field.maximum is None:
            return (0.005, 0.2)
        # A range narrower than a hundredfold cannot hold both readings of one number.
        return (field.minimum or field.maximum / 30, field.maximum)


@dataclass(frozen=True)
class Wide:
    """Columns whose headings are data, such as maturities or years. They are read as one row per cell."""

    name: str
    parse: Callable[[str], float | int | str | None]
    """The value that a heading stands for, or None if the heading is not one of these."""
    values: Column
    minimum: int = 2


@dataclass(frozen=True, eq=False)
class Layout:
    """A table is this layout's if it has every required column, and one column of each group in `any_of`."""

    name: str
    columns: tuple[Column, ...]
    any_of: tuple[tuple[str, ...], ...] = ()
    wide: Wide | None = None
    key: str | None = None
    """The column that findings quote as `source_key`."""
    sections: str | None = None
    """A pattern for the headings that divide the rows into groups."""
    publisher: str | None = None
    """A pattern. A PDF is searched beyond its first pages only if they match it, or already hold the table."""
    has_totals: bool = True
    """Whether a row that is labelled as a total is checked against the others and left out."""
    foreign: tuple[str, ...] = ()
    """Headings which show that a table is not this layout's, whatever else it has."""
    marks: tuple[str, ...] = ()
    """The publisher's own codes. A table is this layout's only if one of them is a heading, letter for letter."""
    zip_member: str | None = None
    """A pattern for the file to read, where the publisher serves many in one zip."""
    name_of: Callable[[str], str | None] | None = None
    """For a publisher that rewords its headings: the column that one means, if no column lists it."""

    def __post_init__(self) -> None:
        LAYOUTS[self.name] = self

    @property
    def label(self) -> str | None:
        """The column that names a row."""
        texts = [column.name for column in self.columns if column.reads_as == "text"]
        return "plan_name" if "plan_name" in texts else next(iter(texts), None)

    def is_marked(self, headings: Iterable[str]) -> bool:
        return not self.marks or not {*map(str.casefold, self.marks)}.isdisjoint(map(str.casefold, headings))

    def lacks(self, found: set[str]) -> list[str]:
        """What a table with the columns `found` still needs."""
        absent = [column.name for column in self.columns if column.required and column.name not in found]
        return absent + [" or ".join(group) for group in self.any_of if found.isdisjoint(group)]


LAYOUTS: WeakValueDictionary[str, Layout] = WeakValueDictionary()
"""Every layout that has been defined, by name: what a user's mapping can refer to."""
