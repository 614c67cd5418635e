"""Questions put to a built warehouse."""

import datetime as dt
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from models.errors import InputError
from models.parsing import parse_date, parse_rate
from pensionmark._results import frame_of, frame_of_records, warn, without_decimals
from pipelines.core.home import Home
from pipelines.core.sql_guard import refuse_overwriting
from warehouse import subjects
from warehouse.lookup import Area, Government, Plan, find_subject
from warehouse.reader import Warehouse

if TYPE_CHECKING:
    import polars as pl


def open(home: str | os.PathLike[str] | None = None) -> "Data":
    """The warehouse in a folder, or a `.duckdb` file.

    By default it is that of `PENSIONMARK_HOME`, or else of the nearest `data` folder here or above.
    """
    data = Data(home)
    with Warehouse(data.path) as warehouse:
        if warehouse.is_sample:
            warn([f"{data.path} holds only the built-in sample; its totals are not those of a state or the nation"])
    return data


class Data:
    """Each call sees the newest build, and holds nothing open. Names are found as `pensionmark show` finds them."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        path = None if home is None else Path(home).expanduser().resolve()
        self._home = Home.find(path.parent if path and path.is_file() else path)
        self.path = path if path and path.is_file() else self._home.warehouse

    def __repr__(self) -> str:
        return f"pensionmark.open({str(self.path)!r})"

    def sql(self, query: str, parameters: Sequence[Any] = ()) -> "pl.DataFrame":
        """A read-only DuckDB query, with `parameters` in place of each `?`."""
        if not query.strip():
            raise InputError("the query is empty")
        refuse_overwriting(query, self._home)
        with Warehouse(self.path) as warehouse:
            return without_decimals(warehouse.frame(query, parameters))

    def show(self, name: str, *, basis: str = "treasury", method: str = "cashflow") -> "pl.DataFrame":
        """A plan, a state or "US" year by year, or a government plan by plan: as reported and at market value."""
        with Warehouse(self.path) as warehouse:
            return frame_of(*subjects.show_rows(warehouse, find_subject(warehouse, name), basis, method))

    def value(
        self,
        name: str | None = None,
        *,
        as_of: dt.date | str | None = None,
        basis: str = "treasury",
        shift: float | str = 0.0,
        plans: bool = False,
    ) -> "pl.DataFrame":
        """The estimated debt today, or on `as_of`. With no name, the first row is the nation's pensions.

        `shift` is added to every rate, as 0.01 or "1%". `plans` gives one row a plan in place of totals.
        """
        from pipelines.restate.governments.value import value_government
        from pipelines.restate.today.query import value

        choices: dict[str, Any] = {
            "as_of": None if as_of is None else parse_date(as_of, "as_of"),
            "basis": basis,
            "shift": parse_rate(shift, "shift"),
            "plans": plans,
            "bases": None if basis == "treasury" else self._home.settings().all_bases,
        }
        with Warehouse(self.path) as warehouse:
            subject = None if name is None else find_subject(warehouse, name)
            if isinstance(subject, Government):
                frame = frame_of_records(value_government(warehouse, subject, **choices))
            else:
                frame = frame_of_records(value(warehouse, subject, **choices))
        # A notebook shows only a frame's first and last four columns.
        whose = next(name for name in ("plan_name", "government_name", "state") if name in frame.columns)
        return frame.select(*dict.fromkeys([whose, "benefit", "as_of", "market_unfunded_usd", *frame.columns]))

    def worst(
        self,
        count: int = 10,
        area: str = "US",
        *,
        year: int | None = None,
        benefit: str = "pension",
        min_liability: float = subjects.LARGE_PLAN_USD,
    ) -> "pl.DataFrame":
        """The plans that are least funded at market value, today or as filed for `year`."""
        with Warehouse(self.path) as warehouse:
            if not isinstance(found := find_subject(warehouse, area), Area):
                raise InputError(f"area: {area} is not a state, or US")
            return frame_of(
                *subjects.worst_rows(warehouse, found, count, year=year, benefit=benefit, min_liability=min_liability)
            )

    def sources(self, name: str) -> "pl.DataFrame":
        """Where a plan's figures came from: each year's files and rows, and each conflict and correction."""
        with Warehouse(self.path) as warehouse:
            if not isinstance(found := find_subject(warehouse, name), Plan):
                raise InputError(f"{name} is not one plan; show() gives a government's files and pages")
            return frame_of(*subjects.source_rows(warehouse, found))

    def reform(self, name: str | None = None, **options: Any) -> "pl.DataFrame":
        """What benefit reforms would save a plan, a state or "US". With no option, the standard reforms are priced.

        Options are the flags of `pensionmark reform`, as in `cola_cut="1%"` or `scenario="mine.toml"`.
        """
        from pipelines.reforms.answer import answer_reform

        with Warehouse(self.path) as warehouse:
            answer = answer_reform(warehouse, name, bases=self._home.settings().all_bases, **options)
        warn(answer.caveats)
        return answer.rows

    def project(self, name: str | None = None, **options: Any) -> "pl.DataFrame":
        """Where each policy would take the funding of a plan, a state or "US"; `analysis="years"` gives each year.

        Options are the flags of `pensionmark project`, as in `policy="layered:years=25"` or `mean_return="6%"`.
        """
        from pipelines.projections.report import project_funding

        found = project_funding(self.path, name, **{"scheduler": self._home.settings().dask_scheduler, **options})
        warn(found.caveats)
        return found.rows
