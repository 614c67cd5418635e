"""The cohort model and its COLAs against outside figures: `python -m benchmarks.cohort_accuracy`.

Needs a warehouse with the Public Plans Database and more/benefits, and reference/members and more/florida in
PENSIONMARK_REAL_DATA. Exits with 1 if a target is missed.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import polars as pl

from benchmarks._cohort.florida import accrued_errors
from benchmarks._cohort.members import MEASURES, colas, leaving_rates, valuation_errors
from benchmarks._race import REAL_DATA, open_warehouse, verdict
from models.errors import InputError
from models.reforms import Scenario
from pipelines.cli.output import Format, print_rows
from pipelines.reforms import results
from pipelines.reforms.accrued import PLAN_ERROR
from pipelines.reforms.inputs import Inputs, in_totals
from pipelines.reforms.modelling import model_plan
from pipelines.reforms.outcomes import area_outcomes
from pipelines.reforms.scenarios import read_scenario
from pipelines.reforms.study import Study, packed
from valuation.cohort.projection import project
from valuation.curves import ZeroCurve
from warehouse.reader import Warehouse

_MEMBERS = REAL_DATA / "reference" / "members"
Line = tuple[str, float, Callable[[float], bool] | None]
"""What was measured, its value, and its target if it has one."""


def _print(title: str, rows: pl.DataFrame) -> None:
    print(f"\n{title}")
    print_rows(
        rows.columns,
        rows.iter_rows(),
        Format.table,
        dict.fromkeys(rows.select(pl.col(pl.Float64)).columns, "{:.2%}".format),
    )


def _colas(warehouse: Warehouse, inputs: Inputs) -> Iterator[Line]:
    covered = warehouse.frame(
        "SELECT cola_known_share * modelled_share FROM reform_totals WHERE area = 'US' AND reform = 'status_quo'"
    ).item()
    yield "Liabilities with a sourced COLA (at least 70%)", covered, lambda share: share >= 0.7
    rows, paper = colas(inputs, _MEMBERS), pl.col("paper")
    miss = (pl.col("sourced") - paper).abs()
    _print("Largest misses of sourced COLAs, 2017", rows.sort(miss, descending=True, nulls_last=True).head(10))
    sourced = rows.select(miss.mean().fill_null(1)).item()
    yield f"Mean miss of {rows['sourced'].count()} sourced COLAs (at most 0.3%)", sourced, lambda miss: miss <= 0.003
    for title, figure in (
        (f"  of all {rows.height}, inferring the rest", (pl.coalesce("sourced", "inferred") - paper).abs()),
        ("  of all, if each is inferred", (pl.col("inferred") - paper).abs()),
        ("  share within the 90% range of an inferred COLA", paper.is_between("low", "high")),
    ):
        yield title, rows.select(figure.mean()).item(), None


def _fits(warehouse: Warehouse) -> Iterator[Line]:
    """These two are calibrations. How far each had to move is the measure of the model itself."""
    rows = warehouse.frame(
        "SELECT cohort_fits.*, ean_usd, market_liability_usd"
        " FROM cohort_fits JOIN reform_results USING (plan_id, fiscal_year)"
        " JOIN market_values USING (plan_id, fiscal_year) WHERE reform = 'status_quo' AND cohort_fits.is_latest"
    )
    cost = pl.col("model_normal_cost_rate") / pl.col("normal_cost_rate")
    costs = rows.select(after=(cost - 1).abs(), before=(cost / pl.col("future_service_scale") - 1).abs()).drop_nulls()
    yield f"Normal cost of {costs.height} plans, median miss (at most 5%)", costs["after"].median(), lambda x: x <= 0.05
    yield "  before future service is scaled", costs["before"].median(), None
    gap = pl.col("ean_usd") / pl.col("market_liability_usd")
    gaps = rows.select(after=(gap - 1).abs(), before=(gap / pl.col("market_scale").fill_null(1) - 1).abs())
    title = f"The two market liabilities of {gaps.height} plans, 90th percentile of the gap (at most 1%)"
    yield title, gaps["after"].quantile(0.9), lambda gap: gap <= 0.01
    yield "  before the model is scaled", gaps["before"].quantile(0.9), None
    guessed = (
        "SELECT avg((abo_change_usd IS NOT NULL)::INT) FROM reform_results"
        " WHERE NOT cola_known AND reform != 'status_quo'"
    )
    yield (
        "Reforms with a saving, where the COLA is unknown (none)",
        warehouse.frame(guessed).item() or 0,
        lambda x: not x,
    )


def _accrued() -> Iterator[Line]:
    rows = accrued_errors(REAL_DATA / "more" / "florida")
    title = f"ABO of {rows['model'].count()} of Florida's {rows.height} plans, median miss (at most 5%)"
    rows, model = rows.drop_nulls("model"), pl.col("model")
    yield title, rows.select((model - 1).abs().median()).item(), lambda miss: miss <= 0.05
    for title, figure in (
        ("  its bias, at the median", model.median() - 1),
        ("  share within our 90% range", (model.log().abs() <= PLAN_ERROR).mean()),
        ("  median miss of taking the reported liability for it", (pl.col("reported") - 1).abs().median()),
    ):
        yield title, rows.select(figure).item(), None


def _future_service(warehouse: Warehouse, inputs: Inputs) -> Iterator[Line]:
    """The fit never sees the actuaries' present value of all benefits."""
    actuaries = warehouse.frame(
        "SELECT plan_id, fiscal_year, pvb_total_usd / funding_liability_usd AS ratio FROM ppd_plan_years"
        " JOIN plans USING (ppd_id) WHERE fiscal_year = 2019 AND ratio BETWEEN 1.01 AND 2"
    )
    pairs = []
    for facts in inputs.rows.join(actuaries, on=["plan_id", "fiscal_year"]).iter_rows(named=True):
        with suppress(InputError):
            plan = model_plan(facts, Scenario()).plan
            value = project(plan, ZeroCurve.flat(facts["expected_return"] or facts["discount_rate"])).value()
            pairs.append((value.liability("pvb") / value.liability("ean"), facts["ratio"]))
    ours, theirs = np.array(pairs).T
    yield f"PVB of {len(pairs)} plans in 2019, median miss", np.median(np.abs(ours / theirs - 1)), None
    yield "  bias of its part for future service, at the median", np.median((ours - 1) / (theirs - 1)) - 1, None


def _novy_marx_rauh(inputs: Inputs) -> None:
    """The cause of `reproduce`'s misses: the figures again, with the cost of future service that the paper has."""
    scenario = read_scenario("novy-marx-rauh")
    plans = in_totals(inputs.rows.filter(sponsor_level=scenario.sponsor_level), scenario.year)

    def figures(factor: float) -> dict[str, float]:
        study, rows = Study(inputs, scenario), plans.with_columns(pl.col("normal_cost_rate") * factor)
        amounts = results.amounts(packed(map(study.value, rows.iter_rows(named=True))), scenario.reforms)
        totals = area_outcomes(amounts, plans, inputs.economy).filter(area="US")
        today, linked = (totals.filter(reform=name).row(0, named=True) for name in ("status_quo", "linked_5pct_all"))
        per_household = today["increase_per_household_usd"] / today["contribution_increase_usd"]
        return {
            "Normal costs, over those reported": factor,
            "Service cost, share of pay": today["abo_service_cost_usd"] / today["payroll_usd"],
            "Increase for it alone, a household (560)": today["service_cost_increase_usd"] * per_household,
            "PVB over ABO (1.462 ± 0.15)": today["pvb_usd"] / today["abo_usd"],
            "Increase, share of pay (0.231 ± 0.05)": today["increase_share_of_payroll"],
            "Increase, a household (1,147 ± 250)": today["increase_per_household_usd"],
            "Saving of a 5% hurdle (0.103 ± 0.03)": linked["equivalent_employee_rate"],
        }

    ours, lower, name = figures(1), figures(0.8), "Increase for it alone, a household (560)"
    matched = figures(1 - 0.2 * (ours[name] - 560) / (ours[name] - lower[name]))
    print("\nNovy-Marx and Rauh's setting, with their figures in brackets")
    rows = [(name, round(value, 3), round(matched[name], 3)) for name, value in ours.items()]
    print_rows(["", "ours", "at their service cost"], rows, Format.table)


def main() -> None:
    with open_warehouse() as warehouse:
        inputs, error = Inputs.from_warehouse(warehouse), pl.col(MEASURES)
        errors = valuation_errors(inputs, _MEMBERS).group_by("knowing", maintain_order=True)
        for title, statistic in (
            ("Mean", error.mean()),
            ("Mean size", error.abs().mean()),
            ("Worst", error.abs().max()),
        ):
            _print(
                f"Against actuaries' results, before any fitting: {title.lower()}",
                errors.agg(pl.len().alias("plans"), statistic),
            )
        _print("Rates of leaving", leaving_rates(_MEMBERS))
        _novy_marx_rauh(inputs)
        lines = [*_colas(warehouse, inputs), *_fits(warehouse), *_future_service(warehouse, inputs), *_accrued()]
    print()
    rows = [(title, f"{value:.2%}", verdict(target(value)) if target else "") for title, value, target in lines]
    print_rows(["", "measured", "target"], rows, Format.table)
    sys.exit(any(target and not target(value) for _, value, target in lines))


if __name__ == "__main__":
    main()
