"""The workbook's tables: what each holds, and the plain heading of each column."""

from collections.abc import Callable
from typing import Any, NamedTuple

from models.fields import dictionary
from models.states import STATES
from warehouse.release.workbook.cells import Column, number_format
from warehouse.site import wording
from warehouse.site.area_queries import GOVERNMENT_TOTALS
from warehouse.site.edition import basis_name


class Sheet(NamedTuple):
    """$1 in `query` is the headline's basis. A sheet without rows is left out."""

    name: str
    description: str
    query: str


_HEADLINE = "WHERE basis = $1 AND method = 'cashflow'"
_DEBTS = "market_unfunded_usd, reported_unfunded_usd, market_funded_ratio, reported_funded_ratio"
_LIABILITIES = "market_liability_usd, market_liability_low_usd, market_liability_high_usd, reported_liability_usd"
_TOTALS = f"""fiscal_year, benefit, {_DEBTS}, {_LIABILITIES}, assets_usd, market_rate, reported_rate, plans_covered,
    plans_missing, liability_coverage"""
_RANGE = "market_unfunded_usd, market_unfunded_low_usd, market_unfunded_high_usd"
_CURRENT = "current_unfunded_usd, current_unfunded_low_usd, current_unfunded_high_usd"
_TODAY = f"""benefit, as_of, {_RANGE}, market_funded_ratio, market_liability_usd, rolled_liability_usd, assets_usd,
    market_rate, returns_source"""
_PLAN_YEARS = f"""SELECT plan_name, state, plans.benefit, fiscal_year, {_DEBTS}, {_LIABILITIES}, r.assets_usd,
        market_rate, reported_rate, r.measurement_date, r.assets_measure, duration, duration_source, r.rate_assumed,
        r.in_totals, r.source, file, "row", page, plan_id
    FROM restatements AS r JOIN plans USING (plan_id) JOIN plan_years USING (plan_id, fiscal_year) {_HEADLINE}"""
_BY_PLAN = "ORDER BY state, plan_name, plan_id, fiscal_year"
_PLAN_ID_LAST = "plan_name, * EXCLUDE (plan_name, plan_id), plan_id"

SHEETS = (
    Sheet(
        "States today",
        "Each state's plans added up, estimated for the day of the newest yields.",
        f"""SELECT state, {_TODAY}, plans_covered, plans_missing FROM current_totals
        WHERE state IS NOT NULL ORDER BY 2 DESC, 1""",
    ),
    Sheet(
        "Plans today",
        "Each plan, estimated for the same day. Rows add up within one benefit.",
        f"""SELECT plan_name, state, {_TODAY}, liability_date, assets_date, plan_id FROM current_values
        ORDER BY benefit DESC, market_unfunded_usd DESC, plan_id""",
    ),
    Sheet(
        "Governments",
        "Each government's pensions and retiree health. Never add these to plans' figures.",
        f"""SELECT government_name, state, benefit, report_year, reported_unfunded_usd, market_unfunded_usd,
            current_unfunded_usd, not_restated_usd, debt_source, government_type
        FROM {GOVERNMENT_TOTALS} JOIN (SELECT government_id, government_type FROM governments) USING (government_id)
        WHERE reported_unfunded_usd != 0 OR market_unfunded_usd != 0
        ORDER BY state, government_name, government_id, benefit DESC""",
    ),
    Sheet(
        "Governments by plan",
        "The debts of each government whose report or plans are known, with pages.",
        f"""SELECT government_name, state, benefit, plan_name, component_unit, in_totals, report_year, tied_out,
            reported_rate, reported_unfunded_usd, market_unfunded_usd, {_CURRENT}, is_estimate, reason,
            file, page, "row"
        FROM government_debts LEFT JOIN (
            SELECT DISTINCT government_id, report_year, benefit, debt_source, tied_out FROM government_years
        ) USING (government_id, report_year, benefit, debt_source)
        WHERE debt_source != 'balance_sheet' ORDER BY state, government_name, government_id, debt_line""",
    ),
    Sheet(
        "Retiree health",
        "What each state's governments report, and an estimate at market value.",
        f"""SELECT state, governments_covered, net_opeb_liability_usd, as_of, {_CURRENT}, restated_share,
            net_opeb_asset_usd
        FROM opeb_totals WHERE state IS NOT NULL ORDER BY state""",
    ),
    Sheet(
        "Nation",
        "All plans in this release added up, in each year filed.",
        f"SELECT {_TOTALS} FROM national_totals {_HEADLINE} ORDER BY 2 DESC, 1",
    ),
    Sheet(
        "States",
        "Each state's plans added up, in each year filed.",
        f"SELECT state, {_TOTALS} FROM state_totals {_HEADLINE} ORDER BY 1, 3 DESC, 2",
    ),
    Sheet(
        "Plans",
        "Each plan in its last filing. The years differ, so do not add them up.",
        f"{_PLAN_YEARS} QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id) {_BY_PLAN}",
    ),
    Sheet(
        "Market values",
        "Each plan in every year, with its source. Rows add up within one year and benefit.",
        f"{_PLAN_YEARS} AND r.in_totals {_BY_PLAN}",
    ),
    Sheet(
        "Every basis",
        "Each plan's liability in every year, with a column for each basis.",
        f"""SELECT plan_name, state, benefit, fiscal_year, in_totals, assets_usd, reported_liability_usd, $bases,
            plan_id
        FROM restatements JOIN plans USING (plan_id) WHERE method = 'cashflow' GROUP BY ALL {_BY_PLAN}""",
    ),
    Sheet(
        "Low-risk measures",
        "The low-default-risk obligation measures that plans' actuaries printed, beside our market values.",
        """SELECT plan_name, state, fiscal_year, ldrom_usd, ldrom_rate, ldrom_same_method, market_liability_usd,
            market_rate, liability_usd, discount_rate, file, page FROM ldrom_values ORDER BY state, plan_name, 3""",
    ),
    Sheet(
        "Per household",
        "States' debt against people, households, GDP and revenue.",
        f"SELECT * EXCLUDE (basis, method) FROM state_burdens {_HEADLINE}",
    ),
    Sheet(
        "Coverage",
        "The share of known plans, and of the assets in the Census survey, that each year's filings hold.",
        """SELECT state, fiscal_year, plans_covered, plans_missing, liability_coverage, assets_usd, census_assets_usd,
            census_coverage
        FROM state_coverage WHERE state IS NOT NULL AND plans_covered > 0""",
    ),
    Sheet(
        "Cities",
        "Texas and Missouri cities' own plans, by year.",
        f"SELECT city, * EXCLUDE (city, basis, method) FROM city_totals {_HEADLINE}",
    ),
    Sheet(
        "Texas screen",
        "Triggers for a restoration plan, by valuation.",
        f"SELECT {_PLAN_ID_LAST} FROM texas_restoration_screen",
    ),
    Sheet(
        "Missouri screen",
        "The watch list and RSMo 105.684, by valuation.",
        f"SELECT {_PLAN_ID_LAST} FROM missouri_funding_screen",
    ),
    Sheet(
        "Reforms",
        "Reforms priced on a model of members. Savings cover only plans whose COLA is known.",
        """SELECT area, fiscal_year, reform_description, abo_usd, abo_change_usd, abo_change_low_usd,
            abo_change_high_usd, own_basis_change_usd, yearly_saving_usd, own_basis_saving_usd,
            equivalent_employee_rate,
            contribution_increase_usd, increase_share_of_payroll, plans_modelled, plans_with_cola, cola_known_share
        FROM reform_totals WHERE abo_usd IS NOT NULL ORDER BY area != 'US', area, fiscal_year, abo_usd DESC, reform""",
    ),
    Sheet(
        "Not restated",
        "Plan-years that have no market value, and why.",
        f"""SELECT plan_name, state, benefit, fiscal_year, reason, plan_id FROM not_restated JOIN plans USING (plan_id)
        WHERE basis = $1 {_BY_PLAN}""",
    ),
    Sheet(
        "Data issues",
        "Each value that was dropped, replaced or doubted, and what was done.",
        """SELECT plan_name, fiscal_year, field, value, detail, action, rule, source, file, "row", page, plan_id
        FROM data_issues LEFT JOIN plans USING (plan_id) ORDER BY ALL""",
    ),
)

# Any other column is headed by its own name in words.
_HEADINGS = {
    "plan_name": "Plan",
    "government_name": "Government",
    "government_type": "Kind",
    "fiscal_year": "Year",
    "report_year": "Year reported",
    "as_of": "Estimated for",
    "market_unfunded_usd": "Debt at $valued",
    "market_unfunded_low_usd": "Debt, low end of range",
    "market_unfunded_high_usd": "Debt, high end of range",
    "reported_unfunded_usd": "Debt as reported",
    "current_unfunded_usd": "Debt today, estimated",
    "current_unfunded_low_usd": "Today, low end of range",
    "current_unfunded_high_usd": "Today, high end of range",
    "not_restated_usd": "Reported debt with no market value",
    "net_opeb_liability_usd": "Retiree-health debt as reported",
    "net_opeb_asset_usd": "Surpluses, not netted",
    "restated_share": "Share restated from its own rate",
    "market_funded_ratio": "Funded at $valued",
    "reported_funded_ratio": "Funded as reported",
    "actuarial_funded_ratio": "Funded, own valuation",
    "market_liability_usd": "Liability at $valued",
    "market_liability_low_usd": "Liability, low end of range",
    "market_liability_high_usd": "Liability, high end of range",
    "reported_liability_usd": "Liability as reported",
    "rolled_liability_usd": "Liability at own rate, estimated",
    "reported_rate": "Own rate",
    "returns_source": "Assets rolled on",
    "liability_date": "Liability filed for",
    "assets_date": "Assets filed for",
    "assets_measure": "Assets are",
    "duration_source": "Duration is",
    "liability_coverage": "Share of known liability",
    "census_assets_usd": "Assets in the Census survey",
    "census_coverage": "Share of the Census's assets",
    "in_totals": "Counted in totals",
    "is_estimate": "Rate or size assumed",
    "tied_out": "Ties to the balance sheet",
    "debt_source": "Rests on",
    "reform_description": "Reform",
    "abo_usd": "Benefits earned (ABO)",
    "abo_change_usd": "Change in benefits earned",
    "abo_change_low_usd": "Change, low end of range",
    "abo_change_high_usd": "Change, high end of range",
    "own_basis_change_usd": "Change in the reported liability",
    "yearly_saving_usd": "Saving a year, at market value",
    "own_basis_saving_usd": "Saving a year, on the plans' basis",
    "equivalent_employee_rate": "As much as members paying, share of pay",
    "contribution_increase_usd": "Rise in contributions needed",
    "increase_share_of_payroll": "Rise needed, share of pay",
    "plans_with_cola": "Plans with a known COLA",
    "cola_known_share": "Their share of the liability",
    "ldrom_usd": "The actuary's low-risk liability",
    "ldrom_rate": "Its rate",
    "ldrom_same_method": "By the same cost method",
    "amortization_years": "Years to pay off",
    "amortization_is_infinite": "Never paid off",
    "detail": "What was found",
    "action": "What was done",
}
_WORDS = {"unfunded to": "debt as a share of", "unfunded": "debt", "gdp": "GDP"}
_DEBT_SOURCES = {"report": "Its report's notes", "plans": "Its own plans only", "balance_sheet": "Its balance sheet"}
_RETURNS = {"index": "Index returns", "index_and_bills": "Indices and bills", "treasury_bills": "Treasury bills only"}
_REWORDED: dict[str, Callable[[Any], str]] = {
    "state": STATES.__getitem__,
    "area": lambda area: STATES.get(area, "All plans"),
    "benefit": {"pension": "Pensions", "opeb": "Retiree health"}.__getitem__,
    "source": wording.source_name,
    "government_type": wording.government_kind,
    "debt_source": _DEBT_SOURCES.__getitem__,
    "returns_source": _RETURNS.__getitem__,
    "reform_description": wording.sentence,
    "field": wording.column_words,
    "rule": wording.column_words,
}
_WIDTHS = {"plan_name": 44, "government_name": 36, "reason": 70, "detail": 70, "reform_description": 70, "file": 32}


def column(name: str, valued: str) -> Column:
    """`name` is that of a field, or "basis:" and a basis for the liability on it."""
    if name.startswith("basis:"):
        liability = column("market_liability_usd", valued)
        return liability._replace(heading=f"Liability: {basis_name(name.removeprefix('basis:'))}")
    field, words = dictionary()[name], wording.column_words(name)
    for term, plain in _WORDS.items():
        words = words.replace(term, plain)
    heading = _HEADINGS.get(name, wording.sentence(words)).replace("$valued", valued)
    width = _WIDTHS.get(name, 20 if name.endswith("_usd") or field.type == "text" else 13)
    reword = (lambda flag: "Yes" if flag else "No") if field.type == "flag" else _REWORDED.get(name)
    return Column(heading, number_format(field), width, reword)
