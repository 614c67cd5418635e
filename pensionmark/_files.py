"""Questions about the user's own files, which leave the warehouse as it is."""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from models.errors import InputError
from models.parsing import parse_rate
from pensionmark._results import frame_of, warn
from pipelines.core.home import Home

if TYPE_CHECKING:
    import polars as pl

PathLike = str | os.PathLike[str]


def restate(
    filings: Any,
    *,
    rate: float | str | None = None,
    basis: str | None = None,
    method: str = "cashflow",
    home: PathLike | None = None,
) -> "pl.DataFrame":
    """A filings table (a pandas or Polars frame, or a file) or an annual report, at market value.

    `rate` is one flat rate, as 0.04 or "4%", and needs no warehouse. Without it, `basis` is the Treasury curve. A row
    that cannot be restated has a `reason`. As in a CSV file, a frame's headings count as row 1.
    """
    from pipelines.restate.one_file import restate_file

    choices = Home.find(home), basis, None if rate is None else parse_rate(rate, "rate"), method
    if isinstance(filings, str | os.PathLike):
        _, found = restate_file(Path(filings).expanduser(), *choices)
    else:
        with tempfile.TemporaryDirectory() as folder:
            _, found = restate_file(_as_csv(filings, Path(folder, "frame.csv")), *choices, called="the frame")
    warn(found.remarks)
    return found.rows


def extract(*reports: PathLike, schedules: bool = False) -> "pl.DataFrame":
    """The sensitivity tables of PDF reports, or of folders of them; with `schedules`, their funding figures too.

    A row that failed a check has the `status` "review". It is an error only if no file can be read.
    """
    from pipelines.reports.listing import list_reports

    listing = list_reports([Path(path).expanduser() for path in reports], Home.find(), schedules=schedules)
    if not listing.found:
        raise InputError("\n".join(listing.refusals) or "name at least one report")
    warn([*listing.refusals, *listing.notes])
    return frame_of(listing.columns, ([record[name] for name in listing.columns] for record in listing.records))


def _as_csv(frame: Any, path: Path) -> Path:
    """A frame is read as a file is, so that it meets the same checks of headings, units and values."""
    import polars as pl

    if hasattr(frame, "to_csv"):
        frame.to_csv(path, index=any(frame.index.names))
    elif isinstance(frame, pl.DataFrame | pl.LazyFrame):
        frame.lazy().collect().fill_nan(None).write_csv(path, float_scientific=False)
    else:
        raise InputError(f"give a pandas or Polars frame, or the path of a file (found {type(frame).__name__})")
    return path
