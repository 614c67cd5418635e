"""The model against Boyd and Yin's 15 plans, and the COLAs of Lenney, Lutz, Schule and Sheiner's 40."""

from pathlib import Path

import numpy as np
import polars as pl

from models.cohort import PROFILES, Cola
from models.reforms import Scenario
from pipelines.reforms.inputs import Facts, Inputs
from pipelines.reforms.modelling import model_plan
from pipelines.reforms.mortality import mortality_of
from valuation.cohort.careers import schedule
from valuation.cohort.members import ACTIVE_AGES, SERVICE_YEARS, YOUNGEST_HIRE, Group, Members
from valuation.cohort.plan import Plan
from valuation.cohort.projection import project
from valuation.curves import Floats, ZeroCurve

MEASURES = ("actives' liability", "actives' PVB", "retirees' liability", "both")


def _read(folder: Path, name: str) -> pl.DataFrame:
    return pl.read_csv(folder / f"{name}.csv", infer_schema_length=None)


def facts_of(inputs: Inputs, ppd_id: int, year: int) -> Facts:
    return inputs.rows.filter(ppd_id=ppd_id, fiscal_year=year).row(0, named=True)


def known_rules(folder: Path) -> dict[int, dict[str, float]]:
    rules = _read(folder, "lenney-2021-40-plans").with_columns(pl.col("planid").str.extract(r"(\d+)_").cast(int))
    return {row["planid"]: row for row in rules.iter_rows(named=True)}


def _rate_table(rows: pl.DataFrame, column: str) -> Floats:
    """By [age, service], from rates by either or both. Cells that the source leaves out take their neighbour's."""
    rows = rows.drop_nulls(column).with_columns(pl.col(column).clip(0, 1))  # its interpolation overshoots
    ages, services = np.meshgrid(np.arange(ACTIVE_AGES), np.arange(SERVICE_YEARS), indexing="ij")
    if rows["age"].null_count():
        return schedule(dict(rows.select("yos", column).iter_rows()), services)
    if rows["yos"].null_count():
        rates = dict(rows.select("age", column).iter_rows())
        return schedule(rates, ages) * ((ages >= min(rates)) | (column != "retrate"))
    by_age = {age: dict(part.select("yos", column).iter_rows()) for (age,), part in rows.group_by("age")}
    return np.array([schedule(by_age[min(max(age, min(by_age)), max(by_age))], services[0]) for age in ages[:, 0]])


def _members(actives: pl.DataFrame, retirees: pl.DataFrame, payroll: float, default: Plan) -> Members:
    """Where the source has no pay or no retirees, the profile's pattern stands in."""
    merit = np.cumprod(1 + schedule(default.assumptions.merit, np.arange(SERVICE_YEARS)))
    has_pay = bool(actives["salary"].sum())
    groups = [
        Group("active", age, min(service, age - YOUNGEST_HIRE), count or 0, (pay or 0) if has_pay else merit[service])
        for age, service, count, pay in actives.select("age", "yos", "nactives", "salary").iter_rows()
    ]
    groups += [
        Group("retired", int(age), 0, count or 0, pension or 0)
        for age, count, pension in retirees.select("age", "nretirees", "benefit").iter_rows()
    ]
    own = Members.of(groups)
    retired = own if own.pensions.any() else default.members
    return Members(
        own.actives, own.pay * payroll / own.payroll, own.deferred_pensions, retired.retirees, retired.pensions
    )


def valuation_errors(inputs: Inputs, folder: Path) -> pl.DataFrame:
    """Model over actuary, less 1, for each plan and each level of knowledge. Nothing is fitted."""
    names = ("valuation-results", "actives", "retirees", "salary-growth", "termination-rates", "retirement-rates")
    tables, known, errors = [_read(folder, f"boyd-yin-{name}") for name in names], known_rules(folder), []
    for name in tables[0]["planname"].unique().sort():
        results, actives, retirees, growth, termination, retirement = (t.filter(planname=name) for t in tables)
        ppd_id, profile = int(name.split("_")[0]), results["plantype"][0]
        actual = dict(results.select("varname", "value").iter_rows())
        facts = facts_of(inputs, ppd_id, int(results.filter(varname="AL_active")["FY"][0]))
        facts |= {"payroll_usd": actual["payroll"], "inflation_rate": actual["inflation"]}
        default = model_plan(facts, Scenario(profile=profile, fit=False)).plan
        members = _members(actives.filter("fillin"), retirees.filter("fillin"), actual["payroll"], default)
        rates = {"pay_growth": _rate_table(growth, "grate"), "termination": _rate_table(termination, "termrate")}
        if retirement["retrate"].sum():
            vested = np.arange(SERVICE_YEARS) >= PROFILES[profile].assumptions.vesting_years
            rates["retirement"] = _rate_table(retirement, "retrate") * vested
        plans = {"profile only": default, "own members": Plan(members, default.assumptions, default.mortality, rates)}
        if rules := known.get(ppd_id):
            own = default.assumptions.changed(multiplier=rules["benefitfactor"], cola=Cola(rate=rules["cola"]))
            plans["own members and rules"] = Plan(members, own, mortality_of(own, facts["fiscal_year"]), rates)
        truth = (actual["AL_active"], actual["PVB_active"], actual["AL_retired"])
        for knowledge, plan in plans.items():
            value = project(plan, ZeroCurve.flat(facts["expected_return"])).value()
            ours = (value.active["ean"], value.active["pvb"], value.retired, value.active["ean"] + value.retired)
            found = [b and a / b - 1 for a, b in zip(ours, (*truth, truth[0] + truth[2]), strict=True)]
            errors.append((name.split("_")[2], knowledge, *found))
    return pl.DataFrame(errors, schema=["plan", "knowing", *MEASURES], orient="row")


def leaving_rates(folder: Path) -> pl.DataFrame:
    """By profile and service: the default, and the plans' own rates for members too young to retire."""
    actives, rates, rows = _read(folder, "boyd-yin-actives"), _read(folder, "boyd-yin-termination-rates"), []
    for (name, profile), members in actives.filter("fillin", pl.col("nactives") > 0).group_by("planname", "plantype"):
        table, default = _rate_table(rates.filter(planname=name), "termrate"), PROFILES[profile].assumptions
        for service in (0, 1, 2, 5, 10, 20):
            ages, counts = members.filter(pl.col("age") < default.early_age, yos=service).select("age", "nactives")
            own = np.average(table[ages.to_numpy(), service], weights=counts.to_numpy())
            rows.append((profile, service, float(schedule(default.termination, np.array(service))), own))
    own = pl.col("own")
    return (
        pl.DataFrame(rows, schema=["profile", "service", "default", "own"], orient="row")
        .group_by("profile", "service", "default")
        .agg(median=own.median(), lowest=own.min(), highest=own.max())
        .sort("profile", "service")
    )


def colas(inputs: Inputs, folder: Path) -> pl.DataFrame:
    """For 2017: the paper's COLA, that of our sources, and the one that the fit infers if it is told none."""
    rows = []
    for ppd_id, rules in known_rules(folder).items():
        facts = facts_of(inputs, ppd_id, 2017)
        fit = model_plan(facts | {"cola_rate": None}, Scenario()).fit
        rows.append(
            {name: facts[name] for name in ("plan_name", "cola_source", "cola_kind")}
            | {"paper": rules["cola"], "sourced": facts["cola_rate"], "inferred": fit["cola_rate"]}
            | {"low": fit["cola_rate_low"], "high": fit["cola_rate_high"]}
        )
    return pl.DataFrame(rows)
