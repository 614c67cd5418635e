"""Davis's designs, where returns are certain or given."""

import numpy as np
import pytest

from models.designs import CashBalance, DesignEconomy, GlidePath, PayoutFund, Tracker
from valuation.designs.calibration import calibrate
from valuation.designs.cash_balance import cash_balance
from valuation.designs.evaluation import evaluate
from valuation.designs.market import Market, survival
from valuation.designs.payout_fund import payout_fund
from valuation.designs.payouts import compare_payouts, withdraw
from valuation.designs.tracker import tracker


def certain(earned, **changes):
    still = {"bond_volatility": 0, "risky_volatility": 0, "expense_rate": 0, "merit_growth": 0, "paths": 100}
    return DesignEconomy(bond_return=earned, risky_return=earned, **still | changes)


def test_without_risk_every_design_costs_the_same():
    market = Market.draw(certain(0.03))
    found = evaluate(market, GlidePath(), cash_balance_design=CashBalance(guarantee=0.03))
    cost = (0.7 - 0.39) * market.annuity_price / (37 * 1.03)
    assert [one.cost.mean.value[0] for one in found.values()] == pytest.approx([cost] * 4)


def test_kentucky_credits_the_guarantee_and_three_quarters_of_the_excess():
    market = Market.draw(certain(0.08, wage_growth=0))
    account = 0.1 * sum(1.07**year for year in range(1, 38))
    assert cash_balance(market, 0.5, 0.1, CashBalance()).pension * market.annuity_price == pytest.approx(account)


def test_the_tracker_tops_up_only_an_account_that_lags_and_no_more_than_its_cap():
    market = Market.draw(certain(0.0, wage_growth=0))
    market.risky[-2, 0] = market.bonds[-2, 0] = 0.5
    assert tracker(market, GlidePath(), 0.1, Tracker()).cost == pytest.approx([0.1 + 0.05 / 37] + [0.1] * 99)


def test_a_payout_fund_that_earns_its_pricing_rate_stays_fully_funded():
    history = payout_fund(Market.draw(certain(0.055), 70), PayoutFund())
    assert history.funded_ratio == pytest.approx(1)
    assert history.income(11)[:, 0] * history.price == pytest.approx(1.025 ** np.arange(50))


def test_a_rich_payout_fund_pays_bonuses_by_its_schedule_and_a_poor_one_stops_its_cola():
    rich, poor = (payout_fund(Market.draw(certain(earned), 30), PayoutFund()) for earned in (0.09, 0.02))
    funded = rich.funded_ratio[-1, 0]
    assert funded > 1.3 and rich.bonus[-1, 0] == pytest.approx(funded - 1 + funded - 1.3)
    assert not rich.bonus[:5].any()
    assert poor.cola_index[-1, 0] == poor.cola_index[-2, 0]


def test_withdrawals_stop_when_the_savings_do():
    income, _ = withdraw(np.full((4, 1), 1.1), 100, lambda year, balance: 50)
    assert income[:, 0] == pytest.approx([50, 50, 5.5, 0])


def test_an_unloaded_annuity_at_the_baseline_rate_is_the_baseline():
    found = compare_payouts(certain(0.055, annuity_rate=0.0585, annuity_load=0), PayoutFund())["insured_annuity"]
    assert (found.early.mean.value[0], found.late.mean.value[0]) == pytest.approx((1, 1))
    assert survival(25).sum() - 0.5 == pytest.approx(25)


def test_the_two_inputs_that_davis_omits_are_what_his_plain_dc_plan_gives():
    shipped, fitted = DesignEconomy(), calibrate(DesignEconomy(paths=50_000))
    assert fitted.risky_volatility == pytest.approx(shipped.risky_volatility, abs=0.002)
    assert fitted.merit_growth == pytest.approx(shipped.merit_growth, abs=0.0002)
