"""Printing a report on reforms, with what it rests on."""

import shutil
import textwrap
from collections.abc import Iterator

import polars as pl

from models.reforms import Scenario
from pipelines.cli.output import Format, dollars, percent, print_rows, printable, rate, tell
from pipelines.cli.tables import Columns, print_table
from pipelines.reforms.answer import Answer
from pipelines.reforms.report import Report

_AT_MARKET: Columns = {
    "abo_change_usd": ("Liability", dollars),
    "yearly_saving_usd": ("Saves a year", dollars),
    "equivalent_employee_rate": ("Of pay", percent),
}
_ON_OWN_BASIS: Columns = {
    "own_basis_change_usd": ("Liability", dollars),
    "own_basis_saving_usd": ("Saves a year", dollars),
    "own_basis_saving_rate": ("Of pay", percent),
}


def print_report(answer: Answer, part: str, format: Format) -> None:
    """`part` is the frame of the report that `answer.rows` holds."""
    rows, report, scenario = answer.rows, answer.report, answer.scenario
    _say(*_introduction(report, scenario))
    if format is Format.table and part in ("results", "plans"):
        _print_savings(rows, report, scenario, by_plan=part == "plans" and report.fits.height > 1)
    elif format is Format.table and part == "fits" and rows.height == 1:
        print_rows(["", "value"], rows.row(0, named=True).items(), format)
    else:
        print_rows(rows.columns, rows.iter_rows(), format)
    _say(*answer.caveats)


def _say(*paragraphs: str) -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    for paragraph in paragraphs:
        tell(textwrap.fill(paragraph, width, break_on_hyphens=False) + "\n")


def _print_savings(rows: pl.DataFrame, report: Report, scenario: Scenario, *, by_plan: bool) -> None:
    rows = rows.filter(pl.col("reform") != "status_quo", pl.col("abo_change_usd").is_not_null())
    if rows.is_empty():
        return
    short = pl.col("reform_description").str.replace("Linked to returns", "Linked").str.replace("; everyone", "")
    name = pl.format("{}: {}", "plan_name", short) if by_plan and len(scenario.reforms) > 1 else short
    rows = rows.with_columns(name="plan_name" if by_plan and len(scenario.reforms) == 1 else name)
    if by_plan:
        rows = rows.join(report.fits.select("plan_id", "cola_rate"), on="plan_id").sort("abo_change_usd", "name")
    for title, columns in (
        (f"At market value ({report.basis})", _AT_MARKET),
        ("On the plan's own basis", _ON_OWN_BASIS),
    ):
        if filled := {name: how for name, how in columns.items() if rows[name].count()}:
            named: Columns = {"name": (title, printable)}
            if by_plan:
                named["cola_rate"] = "COLA", rate
            print_table(named | filled, rows.iter_rows(named=True))
            print(flush=True)
    terms = [
        "Liability is the change in what is owed: at market value in the ABO, and on the plan's own basis in the "
        "liability that it reports, at its own discount rate. Saves a year is the fall in the cost of new benefits, "
        f"plus that change spread over {scenario.funding.years} years; it grows with pay, and a negative saving is a "
        "cost. Of pay is that saving as a share of payroll."
    ]
    if any(reform.kind in ("performance_linked", "conditional_indexation") for reform in scenario.reforms):
        terms.append(
            "A linked pension moves each year by the fund's return less the hurdle, in place of a COLA. A floor keeps "
            "it from falling below its first amount. Conditional indexation has that floor, and rises no more than "
            "prices."
        )
    _say(*terms)


def _introduction(report: Report, scenario: Scenario) -> Iterator[str]:
    today, reported = report.results.row(0, named=True), report.fits["reported_liability_usd"]
    yield f"{report.subject}, fiscal {today['fiscal_year']}."
    as_reported = f"The liability is reported as {dollars(float(reported.sum()))}. " if reported.count() else ""
    yield (
        f"{as_reported}At market value ({report.basis}) it is {dollars(today['ean_usd'])}, counting future pay rises "
        f"on service so far, as plans do (entry age normal). The benefits earned on today's pay (the accumulated "
        f"benefit obligation, or ABO) are worth {dollars(today['abo_usd'])}, and all that today's members will ever "
        f"earn {dollars(today['pvb_usd'])}."
    )
    if (increase := today["contribution_increase_usd"]) is not None:
        household = today["increase_per_household_usd"]
        known = today.get("plans_with_contributions", 1)
        whose = (
            f"the contributions of the {known} plans that report them"
            if known < report.fits.height
            else "contributions"
        )
        yield (
            f"To pay for new benefits at market value and fund the ABO in {scenario.funding.years} years, "
            f"{whose} would have to {'rise' if increase >= 0 else 'fall'} by {dollars(abs(increase))} a year"
            + (f": {percent(abs(share))} of pay" if (share := today["increase_share_of_payroll"]) else "")
            + (f", or {dollars(abs(household))} for each household." if household else ".")
        )
