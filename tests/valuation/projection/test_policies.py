import numpy as np
import pytest

from models.errors import InputError
from models.projections import Inflation, Plan, Returns, Simulation
from tests.support.plain_projection import plain_projection
from valuation import steady_state
from valuation.model_plans import cost_methods, ma_plan, model_plans
from valuation.policies import policies, policy
from valuation.policies.maine import withdrawal_liability
from valuation.policies.risk_sharing import balance_sheets
from valuation.policies.south_dakota import outlook, variable_account
from valuation.projection.results import MEASURES, Case, funded_percentiles, project, simulate

PLAN = Plan(
    assets_usd=870,
    liability_usd=1000,
    payroll_usd=190,
    benefit_payments_usd=55,
    contribution_rate=0.18,
    member_rate=0.07,
    normal_cost_rate=0.13,
    discount_rate=0.07,
    duration=12,
    cola_pass_through=0.5,
)
# Assets of 5 and a steady liability of 7 years' pay; benefits 38% and normal cost 10% of pay; 7% and 3%.
STEADY = model_plans()["costrell_mcgee"].plan
CERTAIN = Simulation(paths=100, years=40, returns=Returns(volatility=0))
ECONOMIES = {
    "certain": CERTAIN,
    "a shock": Simulation(paths=100, returns=Returns(volatility=0, given=(-0.3, 0.2))),
    "random": Simulation(paths=450, years=45, returns=Returns(volatility=0.15, distribution="normal")),
    "inflation": Simulation(paths=450, discount_rate=0.06, inflation=Inflation(volatility=0.02, correlation=-0.3)),
}
VARIANTS = policies() | {
    "level dollar": policy("layered", level="dollar", years=7, smoothing_years=3, floor="normal_cost"),
    "closed with a minimum": policy("closed", years=12, minimum_years=5),
    "dollars": policy("scheduled", amounts_usd=[20, 50, 40]),
    "shares": policy("scheduled", rates=["10%", "30%"]),
    "fund spent": policy("pay_as_you_go", spend_fund=True),
    "margin": policy("rs3", margin=0.02, floor="zero"),
    "lower target": policy("two_gap", target_funded_ratio=0.8, gamma=0.2),
}


RISKS = {"liability_volatility": 0.06, "liability_drift": 0.01, "expense_ratio": 0.002}


@pytest.mark.parametrize("economy", ECONOMIES)
@pytest.mark.parametrize("name", VARIANTS)
def test_each_kernel_matches_plain_numpy(name, economy):
    for plan in (PLAN, PLAN.model_copy(update=RISKS)):
        case = Case(plan, VARIANTS[name], ECONOMIES[economy])
        for kernel, plain in zip(simulate(case).values(), plain_projection(case), strict=True):
            np.testing.assert_allclose(kernel, plain, rtol=1e-7, atol=1e-8)


def path(plan, rule, measure, simulation=CERTAIN):
    return simulate(Case(plan, rule, simulation), [measure])[measure][:, 0]


@pytest.mark.parametrize("name", sorted(policies().keys() - {"pay_as_you_go", "north_carolina", "south_dakota"}))
def test_a_funded_plan_whose_assumptions_come_true_pays_its_normal_cost(name):
    funded = STEADY.model_copy(update={"assets_usd": 7e9, "contribution_rate": 0.1})
    assert path(funded, policy(name), "contribution_rate") == pytest.approx(0.1)
    assert path(funded, policy(name), "funded_ratio") == pytest.approx(1)


def test_a_fixed_rate_drifts_from_its_steady_state_by_r_over_g():
    steady_assets, years = (0.38 - 0.27) / 0.04, np.arange(1, 41)
    expected = steady_assets + (5 - steady_assets) * (1.07 / 1.03) ** years
    assert 7 * path(STEADY, policy("fixed"), "funded_ratio") == pytest.approx(expected)


@pytest.mark.parametrize("name", ["closed", "layered"])
def test_a_closed_period_pays_a_level_share_and_ends_fully_funded(name):
    payment = 2 * 0.04 / (1 - (1.03 / 1.07) ** 20)
    assert path(STEADY, policy(name, years=20), "contribution_rate") == pytest.approx([0.1 + payment] * 20 + [0.1] * 20)
    assert path(STEADY, policy(name, years=20), "funded_ratio")[19:] == pytest.approx(1)


def test_an_empty_fund_pays_as_it_goes_and_counts_as_run_out():
    case = Case(STEADY, policy("fixed", rate=0), CERTAIN)
    assert path(STEADY, case.policy, "contribution_rate")[-1] == pytest.approx(0.38)
    # 9.5 - 4.5 (1.07 / 1.03)^t reaches zero after 19.6 years.
    assert project(case).chance_run_out.value.tolist() == [0] * 19 + [1] * 21


@pytest.mark.parametrize(
    ("gamma", "regime"),
    [
        (0.01, "monotonic divergence"),
        (0.07, "monotonic convergence"),
        (0.3, "oscillatory convergence"),
        (0.55, "oscillatory divergence"),
    ],
)
def test_the_two_gap_regimes_are_those_of_the_rules_eigenvalues(gamma, regime):
    roots = np.linalg.eigvals([[1.07 / 1.03, 1 / 1.03], [-gamma, 0.5]])
    kind = "oscillatory" if roots.imag.any() else "monotonic", "divergence" if abs(roots).max() > 1 else "convergence"
    assert steady_state.gamma_bounds(0.5, 0.07, 0.03).regime(gamma) == regime == " ".join(kind)
    assert project(Case(STEADY, policy("two_gap", gamma=gamma), CERTAIN)).diverges == ("divergence" in regime)


def test_the_trade_off_between_cost_and_risk():
    found = steady_state.trade_off(
        0.5, assets=5, liability=18, normal_cost_rate=0.2, r=0.07, d=0.04, g=0.03, volatility=0.1
    )
    assert (found.transition_cost, found.expected_rate, found.risk, found.risk_premium) == pytest.approx(
        (4, 0.02, 0.9, 0.27)
    )


def test_maine_shares_a_loss_55_to_45_then_cuts_colas_and_later_restores_them():
    crash = Simulation(
        paths=100, years=40, returns=Returns(volatility=0, given=(-0.1, 0.07, 0.07, 0.07, 0.07, 0.07, 0.5))
    )
    employer, member, cola = (
        path(PLAN, policy("maine"), name, crash) for name in ("employer_rate", "member_rate", "cola")
    )
    assert (employer[1] - employer[0]) / (member[1] - member[0]) == pytest.approx(55 / 45)
    assert (employer.max(), member.max()) == pytest.approx((0.125, 0.09))
    assert cola.min() < 0.025 < cola.max() and cola.argmin() < cola.argmax()
    assert cola[-1] == pytest.approx(0.025)


def test_a_withdrawing_employer_owes_its_share_of_the_debt():
    owed = withdrawal_liability(PLAN, 19, paid_since=3, years=2)
    assert (owed.allocated, owed.liability, owed.payment) == pytest.approx((13, 10, 10 / (1 + 1 / 1.07)))


def test_north_carolinas_rate_rises_by_its_step():
    rates = path(STEADY, policy("north_carolina"), "contribution_rate")
    assert rates[:3] == pytest.approx([0.2735, 0.277, 0.2805])


def test_south_dakota_restricts_its_cola_as_in_2017():
    model = model_plans()["south_dakota"]
    assert path(model.plan, policy("south_dakota"), "cola")[0] == pytest.approx(0.0189)
    ahead = outlook(Case(model.plan, policy("south_dakota"), Simulation(years=1, returns=model.returns)))
    assert sum(
        one.value[0] for one in (ahead.full_cola, ahead.restricted_cola, ahead.corrective_action)
    ) == pytest.approx(1)
    assert variable_account(np.array([1.0, 1.0]), np.array([[1.1, 0.5], [1.2, 1.0]])) == pytest.approx([2.1 * 1.2, 2])


def test_mas_plan_costs_a_dollar_a_member_and_balancing_restores_its_sheet():
    assert cost_methods().entry_age_cost == pytest.approx(1, abs=0.005)
    plan = ma_plan()
    for funded, after in ((0.9, 1), (0.96, 0.96)):
        sheets = balance_sheets(plan.model_copy(update={"assets_usd": funded * plan.liability_usd}), policy("balance"))
        assert [sheet.balance_ratio for sheet in sheets] == pytest.approx([funded, after])


def test_figures_that_do_not_fit_together_are_refused():
    with pytest.raises(InputError, match="fall to nothing"):
        project(Case(STEADY.model_copy(update={"benefit_growth": 0.2}), policy("fixed")))


def test_a_surprise_in_the_liability_is_paid_out_and_is_no_change_in_pensions():
    plan = STEADY.model_copy(update={"liability_drift": 0.01, "retired_liability_usd": 3.8e9})
    for inflation in (Inflation(), Inflation(given=(plan.inflation_rate,))):
        certain = CERTAIN.model_copy(update={"inflation": inflation})
        owed, paid, level = (
            path(plan, policy("layered"), name, certain)
            for name in ("liability_usd", "benefit_payments_usd", "benefit_level")
        )
        scheduled = 7e9 * 1.03 ** np.arange(1, 41)
        assert owed[0] == pytest.approx(1.01 * 7.21e9)
        assert paid[:2] == pytest.approx([0.38e9, 0.38e9 * 1.03 + 0.1 * 0.0721e9])
        # After five years none is added. What there is earns 7%, and a tenth of it is paid.
        assert (owed - scheduled)[5:] == pytest.approx((owed - scheduled)[4:-1] * 0.97)
        assert level == pytest.approx(1)


def test_the_liability_has_its_own_risk_where_returns_have_none():
    plan = STEADY.model_copy(update={"liability_volatility": 0.03})
    random = Simulation(years=1, paths=20_000)
    found = simulate(Case(plan, policy("fixed"), random), ["liability_usd", "assets_usd"])
    assert found["liability_usd"].std() / 7.21e9 == pytest.approx(0.03, rel=0.02)
    assert abs(np.corrcoef(*(row[0] for row in found.values()))[0, 1]) < 0.03


def test_expenses_come_out_of_the_return():
    plan = STEADY.model_copy(update={"expense_ratio": 0.002})
    assert path(plan, policy("fixed"), "assets_usd")[0] == pytest.approx(5e9 * 1.068 + 0.27e9 - 0.38e9)


@pytest.mark.parametrize("timing", ["start", "middle", "end"])
@pytest.mark.parametrize("risks", [{}, RISKS])
def test_a_fused_kernel_gives_every_measure_as_the_rule_does_unfused(risks, timing, monkeypatch):
    """Returns are wild enough that some funds run out."""
    wild = Simulation(paths=450, returns=Returns(volatility=0.45, distribution="normal"))
    case = Case(PLAN.model_copy(update=risks | {"timing": timing}), policy("layered"), wild)
    fused, fans = simulate(case, list(MEASURES)), funded_percentiles([case], (5, 50))[0]
    assert (fused["assets_usd"] == 0).any()
    assert fans == pytest.approx(np.percentile(fused["funded_ratio"], (5, 50), axis=1).T)
    monkeypatch.setattr(type(case.policy), "fused", {})
    for name, values in simulate(case, list(MEASURES)).items():
        np.testing.assert_allclose(fused[name], values, rtol=1e-7, atol=1e-7)
