"""What a report on reforms rests on, in sentences."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from models.amounts import dollars, percent, rate
from models.reforms import Scenario
from pipelines.reforms.report import Report

_SOURCES = {
    "user": "you",
    "report": "the plan's report",
    "florida": "Florida's Department of Management Services",
    "reason": "the Reason Foundation",
    "ppd": "the Public Plans Database",
    "equable": "the Equable Institute, for new hires",
}
_KINDS = {
    "fixed": "fixed and compounded",
    "inflation": "tied to inflation",
    "capped": "tied to inflation, with a cap",
    "simple": "not compounded",
}
_REMEDIES = (
    "Give it with --cola, such as --cola 3%; or load a table of benefit rules with `pensionmark run --input`; or take "
    "a rough estimate with --infer-cola."
)
_ONE_TIER = (
    "One COLA stands for all members of a plan, and compounds unless its source says otherwise. A saving is too large "
    "where newer tiers get less, or where the COLA is in fact simple."
)
_NAMED_PLANS = 6


def caveats(report: Report, scenario: Scenario) -> list[str]:
    """What a reader must know before quoting the report, in sentences."""
    colas = _colas_of_area(report, scenario) if "area" in report.results else _cola_of_plan(report)
    whose = [_whose_plans(report)] if "area" in report.results else []
    return [*whose, *colas, *_conditional_colas(report), *_fit_caveats(report, scenario), *_gaps(report)]


def _cola_of_plan(report: Report) -> Iterator[str]:
    fit: dict[str, Any] = report.fits.row(0, named=True)
    kind, source, is_priced = fit["cola_kind"], _SOURCES.get(fit["cola_source"]), report.results["abo_usd"][-1]
    cola = "cost-of-living adjustment (COLA)"
    if kind == "shared_risk":
        yield (
            f"Pensions here already rise and fall with returns or funding (source: {source}), so a Treasury rate "
            "overstates what is guaranteed." + ("" if is_priced else " No saving is given, as no COLA is promised.")
        )
    elif kind == "ad_hoc":
        yield f"The plan grants a {cola} only ad hoc (source: {source}). That is no promise, so a cut saves nothing."
    elif fit["cola_known"] and not fit["cola_rate"]:
        yield f"The plan has no {cola} (source: {source}), so a cut saves nothing."
    elif fit["cola_known"]:
        how = f", {_KINDS[kind]}" if kind in _KINDS else ""
        yield f"The {cola} is taken as {rate(fit['cola_rate'])} a year{how} (source: {source}). {_ONE_TIER}"
    elif not is_priced:
        yield f"No source states this plan's {cola}, so no saving is given. {_REMEDIES}"
    elif fit["cola_rate_low"] is not None:
        yield (
            f"The {cola} of {rate(fit['cola_rate'])} (90% range {rate(fit['cola_rate_low'])} to "
            f"{rate(fit['cola_rate_high'])}) is inferred, and savings depend on it: --cola gives the true one."
        )
    else:
        yield f"The {cola} of {rate(fit['cola_rate'])} is the default profile's: --cola gives the true one."


def _conditional_colas(report: Report) -> Iterator[str]:
    if (plans := report.fits.filter("is_shared_risk", pl.col("cola_kind").ne_missing("shared_risk"))).height:
        yield (
            f"The COLA of {_names(plans)} depends on funding, at least for new hires (source: the Equable Institute), "
            "so a Treasury rate overstates what is guaranteed."
        )


def _colas_of_area(report: Report, scenario: Scenario) -> Iterator[str]:
    fits, cola = report.fits, "cost-of-living adjustment (COLA)"
    sharing = fits.filter(cola_kind="shared_risk")
    unknown = fits.filter(~pl.col("cola_known"), pl.col("cola_kind").ne_missing("shared_risk"))
    known = fits.filter("cola_known")
    if "cola" in scenario.assumptions.model_fields_set:
        yield f"Every plan is taken to have the {cola} that you gave."
    elif scenario.infer_cola and unknown.height:
        yield f"The {cola} of {_plans(unknown.height)} is inferred; --format csv has the range of the savings."
    elif known.is_empty() and unknown.height:
        yield f"No source states the {cola} of any of these plans, so no saving is given. {_REMEDIES}"
    elif known.height < fits.height and not scenario.infer_cola:
        yield (
            f"The savings cover the {_plans(known.height)} whose {cola} a source states, with "
            f"{percent(report.results['cola_known_share'][0])} of the liability."
            + (f" It is not known for {_names(unknown)}." if unknown.height else "")
            + " --show plans gives each plan's COLA and saving."
        )
    if known["cola_rate"].sum():
        yield _ONE_TIER
    if sharing.height:
        yield (
            f"Pensions of {_names(sharing)} already rise and fall with returns or funding, so a Treasury rate "
            "overstates what is guaranteed." + ("" if scenario.infer_cola else " No saving is counted for them.")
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
    if report.results["uses_default_profile"][0]:
        profiles = ", ".join(fits["profile"].unique().sort())
        yield f"These results rest on default profiles ({profiles}), not on actual members and rules: see --show fits."


def _gaps(report: Report) -> Iterator[str]:
    today, plans = report.results.row(0, named=True), report.fits.height
    if today["contribution_increase_usd"] is None:
        yield "No increase in contributions can be given, for assets or contributions are not known."
    elif (known := today.get("plans_with_contributions", plans)) < plans:
        yield f"The increase in contributions covers the {_plans(known)} whose contributions are known."
    if others := report.plans_of_other_years:
        yield f"The total leaves out {_plans(others)} with figures only for other years; --year chooses another."
    if report.not_modelled.height and "modelled_share" in today:
        share = 1 - today["modelled_share"]
        size = percent(share) if share > 0.001 else "next to none"
        left = f"{_plans(report.not_modelled.height)}, with {size} of the liability,"
        yield f"{left} could not be modelled: see --show not_modelled."
    elif report.not_modelled.height:
        year, reason = report.not_modelled.select("fiscal_year", "reason").row(0)
        yield f"Fiscal {year} could not be modelled: {reason}."


def _whose_plans(report: Report) -> str:
    fits = report.fits.sort("reported_liability_usd", descending=True)
    levels = {"state": "run by a state", "local": "run by local governments"}
    counts = [(fits.filter(sponsor_level=level).height, words) for level, words in levels.items()]
    counts.append((fits.height - sum(count for count, _ in counts), "whose sponsor no source names"))
    kinds = ", ".join(f"{count} {words}" for count, words in counts if count)
    narrower = " --set sponsor_level=state keeps only those of a state." if counts[0][0] and counts[1][0] else ""
    return f"The total includes {_plans(fits.height)} ({kinds}): {_names(fits)}.{narrower}"


def _plans(count: int) -> str:
    return f"{count} pension plan{'s' * (count != 1)}"


def _names(fits: pl.DataFrame) -> str:
    names = fits.sort("reported_liability_usd", descending=True)["plan_name"].to_list()
    more = len(names) - _NAMED_PLANS
    return ", ".join(names[:_NAMED_PLANS]) + (f" and {more} more" if more > 0 else "")
