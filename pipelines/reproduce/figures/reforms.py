"""The papers' actuarial figures."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from models.cohort import Assumptions, Cola
from models.errors import PensionmarkError
from models.reforms import Scenario
from pipelines.reforms.report import price_reforms
from pipelines.reforms.scenarios import EXAMPLES, read_scenario
from pipelines.reforms.standard import closed_group_flows
from pipelines.reproduce.figure import Figure, MissingData
from valuation.amortization import TransitionCost, transition_cost
from valuation.cohort.members import Group, Members
from valuation.cohort.mortality import Mortality
from valuation.cohort.plan import Plan
from valuation.cohort.projection import Valuation, project
from valuation.curves import ZeroCurve
from valuation.gasb import OpebCost, opeb_cost, single_discount_rate
from valuation.model_plans import MA_PENSIONERS
from valuation.options import Guarantee, taxpayer_guarantee
from warehouse.reader import Warehouse

_TEXAS_TEACHERS = 108


def _greene() -> OpebCost:
    return opeb_cost(1_495_624, 145_121, 52_000, rate=0.05)


def _biggs_payments() -> TransitionCost:
    return transition_cost(1e6, 30, 0.04, rate=0.08, borrowing_rate=0.04, net_rate_shortcut=True)


def _biggs_guarantee() -> Guarantee:
    return taxpayer_guarantee(
        1e6, 15, expected_return=0.08, riskless_rate=0.04, volatility=0.13, compounding="continuous"
    )


def ma_plan() -> Plan:
    """A hundred join each year at 30 and retire at 65 on 9.91 a year. Pay is 1 and never rises."""
    actives = [Group("active", 30 + service, service, 100, 1) for service in range(35)]
    retired = [Group("retired", 65 + years, 0, count, 9.91) for years, count in enumerate(MA_PENSIONERS)]
    deaths = np.append(np.zeros(65), 1 - np.divide(MA_PENSIONERS[1:], MA_PENSIONERS[:-1]))
    rules = Assumptions(
        inflation=0,
        real_wage_growth=0,
        merit={0: 0},
        termination={0: 0},
        retirement={65: 1},
        multiplier=9.91 / 35,
        normal_age=65,
        early_age=65,
        unreduced_service=35,
        cola=Cola(rate=0),
        retiree_survivor_share=0,
        payment_timing="start",
    )
    return Plan(Members.of(actives + retired), rules, Mortality.static(deaths))


def _ma(rate: float) -> Valuation:
    return project(ma_plan(), ZeroCurve.flat(rate)).value()


def _trs_single_rate(warehouse: Warehouse) -> float:
    plans = warehouse.rows("SELECT plan_id FROM plans WHERE ppd_id = ?", [_TEXAS_TEACHERS])[1]
    if not plans:
        raise MissingData("needs the Teacher Retirement System of Texas in 2018")
    try:
        _, payments, _ = closed_group_flows(warehouse, plans[0][0], Scenario(year=2018))
    except PensionmarkError as error:
        raise MissingData(str(error)) from None
    return single_discount_rate(payments, 52, expected_return=0.0725, municipal_rate=0.0369)


@lru_cache(maxsize=1)
def _state_plans_2010(warehouse: Warehouse) -> dict[str, dict[str, Any]] | MissingData:
    """The paper's setting, from the example scenario that users can run. An error is returned, to be cached too."""
    try:
        scenario = read_scenario(EXAMPLES / "novy-marx-rauh.toml")
        results = price_reforms(warehouse, "US", scenario, in_detail=False).results
    except PensionmarkError as error:
        return MissingData(str(error))
    if results["plans_with_contributions"][0] < 100:
        return MissingData("needs the Public Plans Database's state plans for 2010; the paper has 116")
    return {row["reform"]: row for row in results.iter_rows(named=True)}


def _nmr(reform: str, column: str, *, over_abo: bool = False) -> Callable[[Warehouse], float]:
    def compute(warehouse: Warehouse) -> float:
        rows = _state_plans_2010(warehouse)
        if isinstance(rows, MissingData):
            raise rows
        if rows[reform][column] is None:
            raise MissingData(f"the warehouse lacks what {column} needs")
        return float(rows[reform][column] / (rows["status_quo"]["abo_usd"] if over_abo else 1))

    return compute


_ON_DEFAULTS = "Rests on default profiles; the paper collected each plan's own rules."
_SERVICE_COST = (
    "We price future service from the normal costs that plans report, which makes a year of it cost 32% of pay on the "
    "paper's basis; its Table 5 implies 27%. With normal costs lowered by a sixth to match that, this figure is met "
    "(python -m benchmarks.cohort_accuracy)."
)
_OF_FUTURE_SERVICE = ("pvb_over_abo", "increase_share_of_payroll", "increase_per_household", "saving_5pct_no_floor")


def _nmr_figure(name: str, description: str, published: float, tolerance: float, reform: str, column: str) -> Figure:
    compute = _nmr(reform, column, over_abo=column in ("abo_usd", "ean_usd", "pvb_usd"))
    remark = _SERVICE_COST if name in _OF_FUTURE_SERVICE else _ON_DEFAULTS
    return Figure(f"nmr.{name}", description, published, tolerance, from_warehouse=compute, remark=remark)


_LINKED = "linked_5pct_all"
_NOVY_MARX_RAUH = (
    (
        "abo_5pct_no_floor",
        "State plans, 2010: ABO with a 5% hurdle, over the status quo",
        0.743,
        0.04,
        _LINKED,
        "abo_usd",
    ),
    ("abo_5pct_floor", "The same with a floor", 0.875, 0.04, "linked_5pct_floor_all", "abo_usd"),
    ("abo_7pct_no_floor", "The same with a 7% hurdle and no floor", 0.635, 0.04, "linked_7pct_all", "abo_usd"),
    ("abo_5pct_actives", "The same with a 5% hurdle for actives only", 0.879, 0.04, "linked_5pct_actives", "abo_usd"),
    ("ean_over_abo", "Status quo: entry age normal over ABO", 1.102, 0.06, "status_quo", "ean_usd"),
    ("pvb_over_abo", "Status quo: PVB over ABO", 1.462, 0.15, "status_quo", "pvb_usd"),
    (
        "increase_share_of_payroll",
        "Increase for full funding in 30 years",
        0.231,
        0.05,
        "status_quo",
        "increase_share_of_payroll",
    ),
    (
        "increase_per_household",
        "The same in dollars a household",
        1147,
        250,
        "status_quo",
        "increase_per_household_usd",
    ),
    ("saving_5pct_no_floor", "Saving from a 5% hurdle, over payroll", 0.103, 0.03, _LINKED, "equivalent_employee_rate"),
    ("equivalent_dc_rate", "Employer's DC rate with the same saving", 0.1, 0.05, _LINKED, "equivalent_dc_rate"),
)

FIGURES = (
    Figure(
        "greene.amortization_factor",
        "Greene County: 30 years, level dollar, 5%",
        16.14107,
        1e-5,
        lambda: _greene().amortization_factor,
    ),
    Figure(
        "greene.arc", "Its annual required contribution", 240_069, 1, lambda: _greene().annual_required_contribution
    ),
    Figure("greene.net_opeb_obligation", "Its net OPEB obligation", 188_069, 1, lambda: _greene().net_opeb_obligation),
    Figure(
        "biggs.amortization.level_dollar",
        "First payment on $1m over 30 years at 8%",
        82_248,
        1,
        lambda: _biggs_payments().level_dollar_payment,
    ),
    Figure(
        "biggs.amortization.level_percent",
        "The same growing at 4%",
        55_606,
        1,
        lambda: _biggs_payments().level_percent_payment,
    ),
    Figure(
        "biggs.option.call",
        "Call on the fund for $1m due in 15 years",
        11_436,
        3,
        lambda: _biggs_guarantee().call,
    ),
    Figure("biggs.option.put", "The put", 259_053, 3, lambda: _biggs_guarantee().put),
    Figure(
        "ma.liability_ean",
        "Ma's model plan: entry age normal at 5.75%",
        284_100,
        600,
        lambda: _ma(0.0575).liability("ean"),
        remark="The paper prints its pensioners rounded to a tenth.",
    ),
    Figure("ma.liability_unit_credit", "Unit credit at 2.5%", 378_600, 100, lambda: _ma(0.025).liability("abo")),
    Figure(
        "ma.normal_cost_unit_credit",
        "Its normal cost for a member",
        2.79,
        0.01,
        lambda: _ma(0.025).normal_cost["abo"] / 3500,
    ),
    Figure(
        "perc.trs2018.single_rate",
        "Texas TRS, 2018: 7.25% for 52 years, then 3.69%",
        0.06907,
        0.0015,
        from_warehouse=_trs_single_rate,
        remark="On the payments of the fitted teacher profile, not the actuary's own.",
    ),
    *(_nmr_figure(*figure) for figure in _NOVY_MARX_RAUH),
)
