"""From a plan's facts and a scenario to a plan that the cohort model can value."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from models.cohort import PROFILES, Assumptions, Cola, Population, ProfileName
from models.errors import InputError
from models.reforms import Scenario
from pipelines.reforms.inputs import Facts, lacking
from pipelines.reforms.mortality import mortality_of
from valuation.cohort.careers import CareerRules, unit_careers
from valuation.cohort.fit import ColaCase, Targets, fit_plan, measure
from valuation.cohort.indexation import cola_rate
from valuation.cohort.members import Members
from valuation.cohort.plan import Plan
from valuation.cohort.populations import default_members

_PROFILE_WORDS: dict[ProfileName, re.Pattern[str]] = {
    "safety": re.compile(r"police|fire|safety|patrol|trooper|sheriff|law enforcement|correction", re.IGNORECASE),
    "teacher": re.compile(r"teacher|educator", re.IGNORECASE),
}
_DURATION_ERRORS = {"reported": 0.4, "carried": 0.6, "estimated": 0.9}
_MEANS = ("active_age", "active_service", "beneficiary_age")
_RULES = {"multiplier", "normal_age", "cola", "merit", "termination", "retirement"}

# Until the Society of Actuaries published newer tables, late in 2014, reported liabilities rested on these.
_OLDER_TABLES, _NEWER_TABLES = {"mortality": "rp2000", "improvement": "scale_aa"}, 2015
# Last year's payments were made on average half a year ago, and they grow by about 5% a year.
_HALF_YEAR_OF_GROWTH = 1.025
# Some plans count every former member with a few dollars on account.
_MOST_DEFERRED = 0.5
# Members whose liability is this far from the reported one, either way, are not the plan's.
_OTHER_PLAN = 2


@dataclass(frozen=True)
class Model:
    plan: Plan
    facts: Facts
    fit: dict[str, Any]
    """The plan's row of `cohort_fits`."""
    cola_cases: tuple[ColaCase, ...] = ()


def model_plan(facts: Facts, scenario: Scenario) -> Model:
    """The scenario overrides what the plan reports, which overrides the profile. Raises InputError with the reason."""
    given = scenario.plan.model_fields_set
    if "discount_rate" in given and "liability_usd" not in given and facts.get("discount_rate"):
        raise InputError("plan.discount_rate would relabel the liability without revaluing it; use --rate")
    facts = facts | scenario.plan.model_dump(exclude_none=True) if given else facts
    if not scenario.member_table and (reason := lacking(facts)):
        raise InputError(reason)
    name = scenario.profile or facts.get("employee_type") or _profile_by_name(facts.get("plan_name") or "")
    default = PROFILES[name].population
    assumptions = _assumptions(PROFILES[name].assumptions, facts, scenario)
    mortality = mortality_of(assumptions, facts["fiscal_year"])
    row = {key: facts.get(key) for key in ("plan_id", "fiscal_year", "in_totals", "measurement_date", "duration")}
    row |= {f"default_{mean}": getattr(default, mean) for mean in _MEANS}
    row |= {"profile": name, "uses_default_profile": True, "normal_cost_rate": facts.get("normal_cost_rate")}
    row |= {"reported_rate": facts.get("discount_rate"), "reported_liability_usd": facts.get("liability_usd")}
    row["lump_sum_usd"] = None if "employer_contributions_usd" in given else facts.get("lump_sum_usd") or None
    is_given = "cola" in scenario.assumptions.model_fields_set
    is_stated = is_given or facts.get("cola_rate") is not None
    row |= {"cola_source": "user" if is_given else facts.get("cola_source")}
    row |= {"cola_kind": _kind_of(assumptions.cola) if is_given else facts.get("cola_kind")}
    row["is_shared_risk"] = not is_given and bool(facts.get("is_shared_risk"))
    # A COLA that follows returns has a rate to fit with, but is no promise that a reform could cut.
    row["cola_known"] = is_stated and row["cola_kind"] != "shared_risk"

    if scenario.member_table:
        from pipelines.reforms.member_tables import read_members  # the table reader is a slow import

        members = read_members(scenario.member_table)
        facts = _with_contributions(facts, members.payroll, assumptions, scenario)
        if facts.get("benefit") == "opeb":
            raise InputError(str(lacking(facts)))
        row["uses_default_profile"] = not scenario.assumptions.model_fields_set >= _RULES
    else:
        facts = _with_contributions(facts, facts.get("payroll_usd"), assumptions, scenario)
        pensions = facts["benefit_payments_usd"] * (1 - (facts.get("refund_share") or 0)) * _HALF_YEAR_OF_GROWTH
        unit = _unit_members(_population(default, facts), CareerRules.of(assumptions))
        payroll = facts["payroll_usd"]
        members = Members(
            unit.actives, unit.pay * payroll, unit.deferred_pensions * payroll, unit.retirees, unit.pensions * pensions
        )
    plan, cases = Plan(members, assumptions, mortality), ()
    row["default_cola_rate"] = cola_rate(PROFILES[name].assumptions.cola, assumptions.inflation)
    if targets := _targets(facts):
        if scenario.fit and not scenario.member_table:
            return _fitted(plan, facts, targets, row, cola_known=is_stated)
        found = measure(plan, targets)
        share = float(found.liability) / targets.liability
        if scenario.member_table and not 1 / _OTHER_PLAN < share < _OTHER_PLAN:
            raise InputError(
                f"the member table gives {share:.1%} of the liability that the plan reports, so it cannot be set "
                "against the plan's assets; give all its members, or name no plan"
            )
        row |= {"unfitted_liability_error": share - 1}
        row |= {"model_duration": float(found.duration), "model_normal_cost_rate": float(found.normal_cost_rate)}
    return Model(plan, facts, row | _described(plan), cases)


@lru_cache(maxsize=16)
def _unit_members(population: Population, rules: CareerRules) -> Members:
    """For a dollar of pay and one of pensions. Small plans report no means, and so share these."""
    return default_members(population, rules.assumptions, unit_careers(rules), payroll=1.0, pensions=1.0)


def _fitted(plan: Plan, facts: Facts, targets: Targets, row: dict[str, Any], *, cola_known: bool) -> Model:
    fit = fit_plan(plan, targets, cola_known=cola_known, age_known=facts.get("beneficiary_age") is not None)
    used = ["liability", "payroll", "benefit_payments"]
    used += [name for name in (*_MEANS, "deferred_per_active") if facts.get(name) is not None]
    used += [name for name in ("duration", "normal_cost_rate", "retired_share") if getattr(targets, name)]
    found = {
        "fitted_to": " ".join(used),
        "unfitted_liability_error": fit.unfitted_liability / targets.liability - 1,
        "benefit_scale": fit.plan.benefit_scale,
        "future_service_scale": fit.plan.future_service_scale,
        "pension_scale": fit.pension_scale,
        "model_duration": fit.duration,
        "model_normal_cost_rate": fit.normal_cost_rate,
    }
    ends = zip(("cola_rate_low", "cola_rate_high"), (case.rate for case in fit.cola_cases), strict=False)
    return Model(fit.plan, facts, row | found | dict(ends) | _described(fit.plan), fit.cola_cases)


def _described(plan: Plan) -> dict[str, Any]:
    return {"cola_rate": plan.cola_rate} | {f"model_{mean}": getattr(plan.members, mean) for mean in _MEANS}


def _profile_by_name(plan_name: str) -> ProfileName:
    return next((name for name, words in _PROFILE_WORDS.items() if words.search(plan_name)), "general")


def _assumptions(profile: Assumptions, facts: Facts, scenario: Scenario) -> Assumptions:
    reported = {key: facts.get(key) for key in ("real_wage_growth", "employee_rate")}
    reported["inflation"] = facts.get("inflation_rate") or None
    if (
        facts.get("plan_id")
        and facts["fiscal_year"] < _NEWER_TABLES
        and not scenario.assumptions.given.keys() & _OLDER_TABLES
    ):
        reported |= _OLDER_TABLES
    if facts.get("cola_rate") is not None:
        reported["cola"] = _stated_cola(facts, reported["inflation"] or profile.inflation)
    # The warehouse has checked what the plan reports, and checking it again would take a tenth of the grid's time.
    own = profile.model_copy(update={key: value for key, value in reported.items() if value is not None})
    return own.changed(**scenario.assumptions.given) if scenario.assumptions.model_fields_set else own


def _stated_cola(facts: Facts, inflation: float) -> Cola:
    """A rule that gives the stated rate at the plan's inflation, and follows another inflation as its kind would."""
    rate, cap, compound = facts["cola_rate"], facts["cola_cap"], facts["cola_compounds"] is not False
    if facts["cola_kind"] not in ("inflation", "capped") or not 0 < rate <= 2 * inflation:
        return Cola(rate=rate, compound=compound)
    if cap and rate >= cap:
        return Cola(cpi_share=max(rate / inflation, 1), cap=rate, compound=compound)
    return Cola(cpi_share=rate / inflation, cap=cap or None, compound=compound)


def _kind_of(cola: Cola) -> str:
    if cola.cpi_share:
        return "capped" if cola.cap else "inflation"
    return "none" if not cola.rate else "fixed" if cola.compound else "simple"


def _with_contributions(facts: Facts, payroll: float | None, assumptions: Assumptions, scenario: Scenario) -> Facts:
    """Members pay the assumed rate. Employers pay what the scenario says, or else the rest of the reported total."""
    employee = assumptions.employee_rate * (payroll or 0)
    employer, total = scenario.plan.employer_contributions_usd, facts.get("contributions_usd")
    total = total if employer is None else employer + employee
    return facts | {"payroll_usd": payroll, "employee_contributions_usd": employee, "contributions_usd": total}


def _population(default: Population, facts: Facts) -> Population:
    """Where only one of the actives' two means is reported, the other keeps its usual distance from it."""
    age, service = facts.get("active_age"), facts.get("active_service")
    if all(facts.get(name) is None for name in (*_MEANS, "deferred_per_active")):
        return default
    hired_at = default.active_age - default.active_service
    if age is None:
        age = default.active_age if service is None else min(hired_at + service, 62)
    if service is None:
        service = max(default.active_service + 0.6 * (age - default.active_age), 2)
    deferred = facts.get("deferred_per_active")
    values = {
        "active_age": age,
        "active_service": service,
        "beneficiary_age": facts.get("beneficiary_age") or default.beneficiary_age,
        "deferred_per_active": default.deferred_per_active if deferred is None else min(deferred, _MOST_DEFERRED),
    }
    return Population.parse(values, "its members")


def _targets(facts: Facts) -> Targets | None:
    if not (facts.get("liability_usd") and facts.get("discount_rate")):
        return None
    return Targets(
        facts["liability_usd"],
        facts["discount_rate"],
        facts.get("duration"),
        _DURATION_ERRORS.get(facts.get("duration_source") or "", _DURATION_ERRORS["estimated"]),
        facts.get("expected_return"),
        facts.get("normal_cost_rate"),
        facts.get("retired_share"),
    )
