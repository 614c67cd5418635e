"""Printing a report on reforms, with what it rests on."""

from collections.abc import Iterator

import polars as pl

from models.cohort import COST_METHODS
from models.reforms import Scenario
from pipelines.cli.output import CellStyle, Format, dollars, percent, print_rows, rate, tell
from pipelines.reforms.report import Report

_SHOWN: dict[str, tuple[str, CellStyle]] = {
    "reform_description": ("", str),
    "abo_usd": ("ABO", dollars),
    "abo_change_usd": ("Change", dollars),
    "funded_ratio": ("Funded", percent),
    "increase_share_of_payroll": ("Increase", percent),
    "increase_per_household_usd": ("A household", dollars),
    "equivalent_employee_rate": ("Saving", percent),
    "equivalent_dc_rate": ("DC rate", percent),
}


def print_report(report: Report, scenario: Scenario, part: str, format: Format) -> None:
    """`part` names one of the report's frames."""
    for line in _introduction(report):
        tell(line)
    rows: pl.DataFrame = getattr(report, part)
    if format is Format.table and part in ("results", "plans"):
        rows = rows.with_columns(funded_ratio=pl.col("assets_usd") / pl.col("abo_usd"))
        names = ["plan_name"] * (part == "plans") + [name for name in _SHOWN if rows[name].count()]
        headings = {name: heading for name, (heading, _) in _SHOWN.items()}
        styles = {name: style for name, (_, style) in _SHOWN.items()}
        print_rows(names, rows.select(names).iter_rows(), format, styles, headings)
        tell(
            "\nABO: the benefits earned on today's pay and service. Increase: the rise in contributions, as a share of "
            f"payroll, that funds it in {scenario.funding.years} years. Saving: the fall in that rise, which higher "
            "member contributions could match. DC rate: what employers could pay into a DC plan after a hard freeze, "
            "at the same cost."
        )
    elif format is Format.table and part == "fits" and rows.height == 1:
        print_rows(["", "value"], rows.row(0, named=True).items(), format)
    else:
        print_rows(rows.columns, rows.iter_rows(), format)
    for line in (*_fit_caveats(report, scenario), *_caveats(report)):
        tell(line)


def _introduction(report: Report) -> Iterator[str]:
    today, plans = report.results.row(0, named=True), report.fits.height
    count = f", {plans} plans" if plans > 1 else ""
    yield f"{report.subject}, fiscal {today['fiscal_year']}{count}, on the basis {report.basis}."
    measures = ", ".join(f"{method.upper()} {dollars(today[f'{method}_usd'])}" for method in COST_METHODS)
    reported = report.fits["reported_liability_usd"]
    yield f"Liability today: {measures}" + (
        f"; as reported, {dollars(float(reported.sum()))}.\n" if reported.count() else ".\n"
    )


def _fit_caveats(report: Report, scenario: Scenario) -> Iterator[str]:
    """Where the figures are not quite the ones that the user or the plan gave."""
    fits = report.fits
    if lumps := fits["lump_sum_usd"].sum():
        yield f"{dollars(float(lumps))} of the year's contributions look like lump sums, and are not counted on again."
    if "multiplier" in scenario.assumptions.model_fields_set and fits["benefit_scale"].count():
        effective = scenario.assumptions.multiplier * fits.select(pl.col("benefit_scale").median()).item()
        yield (
            f"To match the reported liability, the fit moved the multiplier to {rate(effective)}; "
            "--set fit=false keeps yours."
        )
    if (scenario.member_table or not scenario.fit) and fits["unfitted_liability_error"].count():
        gap = fits.select(pl.col("unfitted_liability_error").median()).item()
        yield f"At the reported rate, these members and rules give {percent(1 + gap)} of the reported liability."


def _caveats(report: Report) -> Iterator[str]:
    fits, today = report.fits, report.results.row(0, named=True)
    if today["uses_default_profile"]:
        profiles = ", ".join(fits["profile"].unique().sort())
        yield f"These results rest on default profiles ({profiles}), not on actual members and rules: see --show fits."
    if fits["cola_rate_low"].count():
        one = fits.row(0, named=True)
        found = "Each plan's COLA is"
        if fits.height == 1:
            low, high = rate(one["cola_rate_low"]), rate(one["cola_rate_high"])
            found = f"The COLA of {rate(one['cola_rate'])} (90% range {low} to {high}) is"
        yield f"{found} inferred, and savings depend on it: --cola gives the true one; CSV and JSON have their range."
    if today["contribution_increase_usd"] is None:
        yield "No increase can be given, for assets or contributions are not known."
    elif (known := today.get("plans_with_contributions", fits.height)) < fits.height:
        yield f"The increase covers the {known} plans whose contributions are known."
    if report.not_modelled.height and "modelled_share" in today:
        left = f"{report.not_modelled.height} more, with {percent(1 - today['modelled_share'])} of the liability,"
        yield f"{left} could not be modelled: see --show not_modelled."
    elif report.not_modelled.height:
        year, reason = report.not_modelled.select("fiscal_year", "reason").row(0)
        yield f"Fiscal {year} could not be modelled: {reason}."
