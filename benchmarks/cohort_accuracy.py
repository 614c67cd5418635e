"""The cohort model against actuaries' own valuations, before any fitting; and inferred COLAs against known ones.

    python -m benchmarks.cohort_accuracy

Needs a warehouse with the Public Plans Database (PPD), and reference/members in PENSIONMARK_REAL_DATA: Boyd and Yin's
members, decrements and valuation results for 15 plans, and Lenney, Lutz, Schule and Sheiner's rules for 40.
"""

from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._race import REAL_DATA, open_warehouse
from models.cohort import PROFILES, Cola
from models.reforms import Scenario
from pipelines.cli.output import Format, print_rows
from pipelines.reforms.inputs import Facts, Inputs
from pipelines.reforms.modelling import model_plan
from pipelines.reforms.mortality import mortality_of
from valuation.cohort.careers import schedule
from valuation.cohort.members import ACTIVE_AGES, SERVICE_YEARS, YOUNGEST_HIRE, Group, Members
from valuation.cohort.plan import Plan
from valuation.cohort.projection import project
from valuation.curves import Floats, ZeroCurve

_MEASURES = ("actives' liability", "actives' PVB", "retirees' liability", "both")


def _read(folder: Path, name: str) -> pl.DataFrame:
    return pl.read_csv(folder / f"{name}.csv", infer_schema_length=None)


def _facts(inputs: Inputs, ppd_id: int, year: int) -> Facts:
    return inputs.rows.filter(ppd_id=ppd_id, fiscal_year=year).row(0, named=True)


def _known_rules(folder: Path) -> dict[int, dict[str, float]]:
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
    tables, known, errors = [_read(folder, f"boyd-yin-{name}") for name in names], _known_rules(folder), []
    for name in tables[0]["planname"].unique().sort():
        results, actives, retirees, growth, termination, retirement = (t.filter(planname=name) for t in tables)
        ppd_id, profile = int(name.split("_")[0]), results["plantype"][0]
        actual = dict(results.select("varname", "value").iter_rows())
        facts = _facts(inputs, ppd_id, int(results.filter(varname="AL_active")["FY"][0]))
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
    return pl.DataFrame(errors, schema=["plan", "knowing", *_MEASURES], orient="row")


def inferred_colas(inputs: Inputs, folder: Path) -> pl.DataFrame:
    rows = []
    for ppd_id, rules in _known_rules(folder).items():
        fit = model_plan(_facts(inputs, ppd_id, 2017), Scenario()).fit
        rows.append({"known": rules["cola"]} | {name: value for name, value in fit.items() if "cola" in name})
    return pl.DataFrame(rows)


def main() -> None:
    folder = REAL_DATA / "reference" / "members"
    with open_warehouse() as warehouse:
        inputs = Inputs.from_warehouse(warehouse)
    errors, signed = valuation_errors(inputs, folder), dict.fromkeys(_MEASURES, "{:+.1%}".format)
    print_rows(errors.columns, errors.iter_rows(), Format.table, signed)
    error = pl.col(_MEASURES)
    for title, statistic in (("Mean", error.mean()), ("Mean size", error.abs().mean()), ("Worst", error.abs().max())):
        summary = errors.group_by("knowing", maintain_order=True).agg(pl.len().alias("plans"), statistic)
        print(f"\n{title}")
        print_rows(summary.columns, summary.iter_rows(), Format.table, signed)

    colas, known = inferred_colas(inputs, folder), pl.col("known")
    summary = colas.select(
        plans=pl.len(),
        mean_known=known.mean(),
        mean_inferred=pl.col("cola_rate").mean(),
        mean_error_of_default=(pl.col("default_cola_rate") - known).abs().mean(),
        mean_error_of_inferred=(pl.col("cola_rate") - known).abs().mean(),
        correlation=pl.corr("cola_rate", "known"),
        share_in_range=known.is_between("cola_rate_low", "cola_rate_high").mean(),
    )
    print("\nCOLAs in 2017")
    print_rows(["", "value"], summary.row(0, named=True).items(), Format.table, {"value": "{:.4g}".format})


if __name__ == "__main__":
    main()
