"""Printing a report, with the assumptions that it rests on."""

import inspect
from collections.abc import Mapping

from pipelines.cli.output import CellStyle, Format, dollars, percent, print_records, print_rows, printable, rate, tell
from pipelines.core.scenarios import examples, read_toml
from pipelines.projections import EXAMPLES
from pipelines.projections.analyses import ANALYSES
from pipelines.projections.analyses.base import Unit
from pipelines.projections.report import Projected
from pipelines.projections.rows import Row, measure_words
from valuation.model_plans import model_plans
from valuation.policies import policies

# Where amounts and fractions share a column, no fraction reaches a thousand.
_STYLES: dict[Unit, CellStyle] = {
    Unit.TEXT: str,
    Unit.MEASURE: lambda name: measure_words(name).partition(",")[0],
    Unit.YES_OR_NO: lambda value: "yes" if value else "no",
    Unit.SHARE: percent,
    Unit.RATE: rate,
    Unit.DOLLARS: lambda value: dollars(round(value)),
    Unit.DOLLARS_OR_SHARE: lambda value: dollars(value) if abs(value) >= 1000 else percent(value),
    Unit.AMOUNT: "{:,.0f}".format,
    Unit.MULTIPLE: "{:.2f}".format,
    Unit.COEFFICIENT: "{:.4f}".format,
    Unit.ANY_NUMBER: lambda value: f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}",
}


def print_report(found: Projected, format: Format) -> None:
    report, runs = found.report, found.runs
    for line in found.premises:
        tell(line)
    if format is Format.table:
        several = len({run.start.plan_id for run in runs}) > 1
        keys = {"plan_name": "plan", "fiscal_year": "from"} if several else {}
        keys |= {name: name for name in ("policy", *(runs[0].point if runs else ())) if name in report.rows[0]}
        headings = keys | {name: heading for name, (heading, _) in report.columns.items()}
        styles = {name: _STYLES[unit] for name, (_, unit) in report.columns.items()}
        if report.side_by_side:
            _print_side_by_side(report.rows, headings, styles)
        else:
            rows = ([row[name] for name in headings] for row in report.rows)
            print_rows(list(headings), rows, format, styles, headings)
    else:
        print_records(report.rows, format)
    for note in found.notes:
        tell(note)


def _print_side_by_side(rows: list[Row], headings: Mapping[str, str], styles: Mapping[str, CellStyle]) -> None:
    """A line for each column. Those that tell the rows apart come first, above a rule."""
    lines = [
        [heading, *("" if row[name] is None else printable(styles.get(name, str)(row[name])) for row in rows)]
        for name, heading in headings.items()
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    figures = (n for n, name in enumerate(headings) if styles.get(name, str) is not str)
    if keys := next(figures):
        lines.insert(keys, ["-" * width for width in widths])
    for heading, *cells in lines:
        print("  ".join([heading.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip())


def print_choices(format: Format) -> None:
    def describe(thing: object) -> str:
        return (inspect.getdoc(thing) or "").splitlines()[0]

    def parameters(values: dict[str, object]) -> str:
        return ", ".join(name if value is None else f"{name}={value}" for name, value in values.items())

    rows = [("policy", name, describe(type(p)), parameters(p.model_dump())) for name, p in policies().items()]
    rows += [("analysis", name, describe(kind), ", ".join(kind.model_fields)) for name, kind in ANALYSES.items()]
    rows += [("model plan", name, model.description, "") for name, model in model_plans().items()]
    rows += [("scenario", name, read_toml(path)["description"], "") for name, path in examples(EXAMPLES).items()]
    print_rows(("kind", "name", "description", "parameters"), rows, format)
