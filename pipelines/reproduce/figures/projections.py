"""The published projections. numba is loaded only when one is computed."""

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from models.designs import DesignEconomy, GlidePath, PayoutFund
from models.projections import Returns, Simulation
from pipelines.reproduce.figure import Figure, MissingData
from valuation import steady_state
from valuation.curves import Floats
from warehouse.reader import Warehouse

if TYPE_CHECKING:
    from valuation.designs.evaluation import Evaluation
    from valuation.policies.south_dakota import Outlook
    from valuation.projection.results import Case

# Enough that no figure's standard error is above a tenth of its tolerance.
_PATHS = 50_000
_FEWEST_PLANS = 100


def _case(model_name: str, policy_name: str, years: int, *, funded: float | None = None, **changes: Any) -> "Case":
    from valuation.model_plans import model_plans
    from valuation.policies import policy
    from valuation.projection.results import Case

    model = model_plans()[model_name]
    plan = model.plan.model_copy(update={"assets_usd": funded * model.plan.liability_usd} if funded else {})
    return Case(plan, policy(policy_name, **changes), Simulation(years=years, paths=_PATHS, returns=model.returns))


def _paths(case: "Case", measure: str) -> Floats:
    from valuation.projection.results import simulate

    return simulate(case, [measure])[measure]


def _peak_contribution() -> float:
    case = _case("costrell_mcgee", "two_gap", 30, target_assets=7)
    return float(
        _paths(
            case._replace(simulation=Simulation(paths=100, returns=Returns(volatility=0))), "contribution_rate"
        ).max()
    )


def _share_passing(warehouse: Warehouse, column: str) -> float:
    from pipelines.projections.sustainability import sustainability

    query = "FROM plan_years SEMI JOIN (FROM plans WHERE ppd_id IS NOT NULL) USING (plan_id) WHERE fiscal_year = 2020"
    passed = sustainability(warehouse.frame(query))[column].drop_nulls()
    if len(passed) < _FEWEST_PLANS:
        raise MissingData("it needs the Public Plans Database for 2020")
    return float(passed.sum()) / len(passed)


def _chance_of_8pct() -> float:
    from valuation.projection.economy import chance_of_earning

    return chance_of_earning(0.08, 50, Returns(mean=0.08, volatility=0.104, mean_is="arithmetic"))


def _rs3(percentile: float, funded: float | None = None) -> float:
    from valuation.projection.results import funded_percentiles

    return float(funded_percentiles([_case("ma", "rs3", 18, funded=funded)], (percentile,))[0][-1, 0])


def _margin() -> float:
    from valuation.policies.risk_sharing import contribution_margin

    return contribution_margin(_case("ma", "rs3", 18), 0.9).margin


def _lowest_band() -> float:
    """Ma's year 20 is the valuation after twenty years, which sets the twenty-first contribution."""
    case = _case("ma", "rs4", 21)
    return float(np.mean(_paths(case, "contribution_rate")[-1] < 0.9 * case.plan.normal_cost_rate))


def _minimum_cola_threshold() -> float:
    from valuation.policies.south_dakota import SouthDakota, cola_duration

    return SouthDakota(cola_duration=cola_duration(0.964, 0.0225, 0.0189)).minimum_cola_threshold(0.0225)


@cache
def _outlook() -> "Outlook":
    from valuation.policies.south_dakota import outlook

    return outlook(_case("south_dakota", "south_dakota", 1))


@cache
def _designs(glide: GlidePath, rate: float | None) -> dict[str, "Evaluation"]:
    from valuation.designs.evaluation import evaluate
    from valuation.designs.market import Market

    return evaluate(Market.draw(DesignEconomy(paths=_PATHS)), glide, rate=rate)


def _tracker() -> "Evaluation":
    return _designs(GlidePath(), 0.106)["tracker"]


def _payout_fund_median() -> float:
    from valuation.designs.market import Market
    from valuation.designs.payout_fund import payout_fund

    return float(np.median(payout_fund(Market.draw(DesignEconomy(), 51), PayoutFund()).funded_ratio[50]))


_PREDICTED = "A prediction: the volatility and pay growth that Davis omits are fitted to his plain DC column alone."

FIGURES = (
    Figure(
        "costrell.steady_rate",
        "steady-state contribution, a = 5, r = 7%, g = 3%",
        0.18,
        0.0005,
        lambda: steady_state.steady_rate(0.38, 5.0, 0.07, 0.03),
    ),
    Figure(
        "costrell.gamma_7pct",
        "monotonic/oscillating border, beta = 0.5, r = 7%",
        0.075,
        0.0005,
        lambda: steady_state.gamma_bounds(0.5, 0.07, 0.03).border,
    ),
    Figure(
        "costrell.gamma_5pct",
        "the same at r = 5%",
        0.069,
        0.0005,
        lambda: steady_state.gamma_bounds(0.5, 0.05, 0.03).border,
    ),
    Figure("costrell.peak_contribution", "peak of the path to a = 7 (Figure 4a)", 0.36, 0.005, _peak_contribution),
    Figure(
        "costrell.critical_funded_ratio",
        "target above which contributions fall below normal cost, d = 4%",
        0.25,
        0.0005,
        lambda: steady_state.critical_funded_ratio(0.07, 0.04, 0.03),
    ),
    Figure(
        "costrell.share_sustainable",
        "share of PPD plans sustainable in FY2020 (158 of 188)",
        0.84,
        0.05,
        from_warehouse=lambda warehouse: _share_passing(warehouse, "is_sustainable"),
    ),
    Figure(
        "costrell.share_short_at_5pct",
        "share that fall short at a 5% return (107 of 188)",
        0.569,
        0.05,
        from_warehouse=lambda warehouse: 1 - _share_passing(warehouse, "is_sustainable_at_5pct"),
    ),
    Figure("biggs.chance_of_8pct_over_50y", "mean 8%, standard deviation 10.4%", 0.37, 0.01, _chance_of_8pct),
    Figure("ma.rs3.year18.p05", "funded ratio, 5th percentile (Table 3)", 0.72, 0.02, lambda: _rs3(5)),
    Figure("ma.rs3.year18.p95", "95th percentile", 1.411, 0.03, lambda: _rs3(95)),
    Figure("ma.rs3.start90.year18.p05", "starting 90% funded (Table 5)", 0.703, 0.02, lambda: _rs3(5, funded=0.9)),
    Figure("ma.margin", "contribution margin, target 0.9, 18 years (Table 4)", 0.46, 0.04, _margin),
    Figure(
        "ma.rs4.year20.lowest_band",
        "share of paths with contributions of 0.85 to 0.90 (Table 2)",
        0.489,
        0.03,
        _lowest_band,
    ),
    Figure(
        "sdrs.minimum_cola_threshold",
        "funded ratio at which the COLA hits 0.5%, given 96.4% -> 1.89%",
        0.84,
        0.015,
        _minimum_cola_threshold,
    ),
    Figure("sdrs.chance_full_cola", "one year ahead", 0.39, 0.02, lambda: float(_outlook().full_cola.value[0])),
    Figure(
        "sdrs.chance_corrective_action",
        "one year ahead",
        0.2,
        0.02,
        lambda: float(_outlook().corrective_action.value[0]),
    ),
    Figure(
        "davis.tracker.mean_extra_cost",
        "share of pay, 60-20 glide path",
        0.009,
        0.002,
        lambda: float(_tracker().cost.mean.value[0]) - 0.106,
        remark=_PREDICTED,
    ),
    Figure(
        "davis.tracker.median_replacement",
        "Table 4",
        0.756,
        0.012,
        lambda: float(_tracker().replacement.percentile(50)[0]),
        remark=_PREDICTED,
    ),
    Figure(
        "davis.tracker.shortfall",
        "chance of replacing under 70%",
        0.11,
        0.04,
        lambda: float(_tracker().shortfall.value[0]),
        remark=_PREDICTED,
    ),
    Figure(
        "davis.payout.year50.median_funded",
        "collective payout fund (Table 7)",
        1.25,
        0.1,
        _payout_fund_median,
        remark="The means of Davis's Table A1 give the fund a median return barely above the 5.5% at which it sells "
        "pensions. In his own model, which is not published, 5.5% is the 25th percentile, so surplus builds faster.",
    ),
    Figure(
        "davis.kentucky.mean_cost",
        "cash balance cost for 70% replacement with 90% confidence",
        0.099,
        0.015,
        lambda: float(_designs(GlidePath(start=0.9, end=0.5), None)["kentucky"].cost.mean.value[0]),
        remark=_PREDICTED,
    ),
)
