"""Every funding policy in plain NumPy, with lists of layers and gains where the kernels keep running sums."""

from types import SimpleNamespace

import numpy as np

from valuation.policies.amortization import Amortization
from valuation.policies.corridor import Corridor
from valuation.policies.fixed_rate import FixedRate
from valuation.policies.maine import Maine
from valuation.policies.north_carolina import NorthCarolina
from valuation.policies.pay_as_you_go import PayAsYouGo
from valuation.policies.risk_sharing import RiskSharing
from valuation.policies.scheduled import Scheduled
from valuation.policies.south_dakota import SouthDakota
from valuation.policies.two_gap import TwoGap
from valuation.projection.economy import asset_growth, liability_surprises, mean_return, price_growth
from valuation.projection.promises import promises


def plain_projection(case):
    """Funded ratios and contribution rates by year and path. Each rule yields its rate once a year."""
    plan, policy, simulation = case
    owed, paths = promises(plan, simulation.years, simulation.discount_rate), simulation.paths
    returns = np.maximum(asset_growth(plan, simulation).by_year(paths) - 1, -1)
    prices = price_growth(plan, simulation)
    inflation = prices.by_year(paths) - 1 if prices else np.full_like(returns, plan.inflation_rate)
    drawn = liability_surprises(plan, simulation)
    misses, unforeseen = drawn.by_year(paths) if drawn else np.zeros_like(returns), 0
    s = SimpleNamespace(plan=plan, simulation=simulation, owed=owed, gains=[], growth=0)
    s.assets, s.extra = np.full(paths, plan.assets_usd), np.zeros(paths)
    rule, funded, rates = RULES[type(policy)](policy, s), [], []
    for t, earned in enumerate(returns):
        s.t, s.pay, s.inflation, s.cost = t, owed.payroll[t], inflation[t], owed.normal_cost[t] / owed.payroll[t]
        s.liability, s.retired = owed.liability[t] + s.extra, owed.retired_liability[t] + s.extra
        s.benefits = np.maximum(owed.benefits[t] + owed.payout * s.extra, 0)
        surprise = (1 + s.inflation) / (1 + plan.inflation_rate)
        s.paid_share, s.rise, s.linked = 1, 1 + plan.cola_pass_through * (surprise - 1), 0
        rate, paid, flow_growth = next(rule), s.benefits * s.paid_share, 1 + owed.invested * earned
        rate = np.maximum(rate, (paid - s.assets * (1 + earned) / flow_growth) / s.pay)
        flow = rate * s.pay - paid
        s.gains.append((s.assets + owed.invested * flow) * (earned - owed.rate) / surprise)
        s.assets, s.growth = (s.assets * (1 + earned) + flow * flow_growth) / surprise, (1 + earned) / surprise
        retired = owed.retired_liability[t + 1] + s.extra * run_off(owed) + s.linked * (earned - owed.rate)
        s.extra = np.maximum(retired, 0) * s.rise / surprise - owed.retired_liability[t + 1]
        before = unforeseen * run_off(owed)
        unforeseen = before + (owed.liability[t + 1] + before) * misses[t]
        unforeseen = np.maximum(unforeseen, -0.9 * owed.retired_liability[t + 1])
        s.extra = np.maximum(s.extra + unforeseen - before, -owed.retired_liability[t + 1])
        funded.append(s.assets / (owed.liability[t + 1] + s.extra))
        rates.append(rate)
    return np.array(funded), np.array(rates)


def run_off(owed):
    return 1 + owed.rate - owed.payout * owed.flow_interest


def floor(policy, s):
    return {"normal_cost": s.cost, "member_rate": s.plan.member_rate, "zero": 0, "none": -np.inf}[policy.floor]


def annuity(owed, years, growth):
    return sum((1 + growth) ** k * owed.flow_interest / (1 + owed.rate) ** (k + 1) for k in range(years))


def period(policy, s):
    years = max(policy.years - s.t, policy.minimum_years) if policy.method == "closed" else policy.years
    return years, s.plan.payroll_growth * (policy.level == "percent")


def amortization(policy, s):
    layers = []
    while True:
        n, corridor = policy.smoothing_years, policy.smoothing_corridor * s.assets
        deferred = sum(gain * max(n - age, 0) / n for age, gain in enumerate(reversed(s.gains), 1))
        s.smoothed = s.assets - np.clip(deferred, -corridor, corridor)
        years, growth = period(policy, s)
        layers = [(paid * (1 + growth), left - 1) for paid, left in layers if left > 1 and policy.method == "layered"]
        uncovered = s.liability - s.smoothed - sum(paid * annuity(s.owed, left, growth) for paid, left in layers)
        layers.append((uncovered / annuity(s.owed, years, growth), years))
        yield np.maximum(s.cost + sum(paid for paid, _ in layers) / s.pay, floor(policy, s))


def corridor(policy, s):
    rate = s.plan.contribution_rate
    for actuarial in amortization(policy, s):
        funded = s.smoothed / s.liability
        rate = rate + policy.speed * (actuarial - rate) * ((funded < policy.lower) | (funded > policy.upper))
        yield rate


def north_carolina(policy, s):
    rate, safe = s.plan.contribution_rate, promises(s.plan, s.simulation.years, policy.risk_free_rate)
    for actuarial in amortization(policy, s):
        debt = safe.liability[s.t] + s.extra * s.owed.payout / safe.payout - s.assets
        ceiling = (safe.normal_cost[s.t] + debt / annuity(safe, *period(policy, s))) / s.pay
        rate = np.maximum(np.minimum(rate + policy.rise, ceiling), actuarial)
        yield rate


def maine(policy, s):
    withheld, base, share = 0, None, policy.employer_share
    assumed = min(s.plan.inflation_rate, policy.cola_cap)
    for needed in amortization(policy, s):
        base = needed if base is None else base
        member = np.clip(s.plan.member_rate + (1 - share) * (needed - base), 0, np.maximum(needed, 0))
        member, employer = np.minimum(member, policy.member_cap), np.minimum(needed - member, policy.employer_cap)
        room = np.minimum((policy.employer_cap - employer) / share, (policy.member_cap - member) / (1 - share))
        dollars, retired = s.pay * s.owed.flow_interest, s.retired * run_off(s.owed) / (1 + assumed)
        full, withheld = np.clip(s.inflation, 0, policy.cola_cap), withheld * run_off(s.owed)
        cut = np.minimum((needed - member - employer) * dollars, retired * full)
        restored = np.minimum(withheld, room * dollars)
        withheld, s.rise = withheld + cut - restored, (1 + full + (restored - cut) / retired) / (1 + assumed)
        yield member + employer + restored / dollars


def fixed_rate(policy, s):
    while True:
        yield s.plan.contribution_rate if policy.rate is None else policy.rate


def scheduled(policy, s):
    rate = s.plan.contribution_rate
    while True:
        if s.t < len(policy.amounts_usd or policy.rates):
            rate = policy.amounts_usd[s.t] / s.pay if policy.amounts_usd else policy.rates[s.t]
        yield rate


def pay_as_you_go(policy, s):
    while True:
        yield (not policy.spend_fund) * s.benefits / s.pay


def two_gap(policy, s):
    rate, r, g = s.plan.contribution_rate, mean_return(s.plan, s.simulation), s.plan.payroll_growth
    flow_growth, f = 1 + s.owed.invested * r, policy.target_funded_ratio
    gamma = policy.gamma or (1 + g) * ((1 + r) / (1 + g) - 1 + policy.beta) ** 2 / 4 / flow_growth
    while True:
        saving = f * (s.owed.liability[s.t + 1] - s.owed.liability[s.t] * (1 + r)) / flow_growth
        steady = (s.benefits - f * s.owed.payout * s.extra + saving) / s.pay
        step = policy.beta * (steady - rate) + gamma * (f * s.liability - s.assets) / s.pay
        least = floor(policy, s)
        yield rate
        rate = np.maximum(rate + step, least)


def risk_sharing(policy, s):
    while True:
        deficit = (s.liability - s.assets) * (abs(s.assets / s.liability - 1) >= policy.band)
        share = 1 - s.retired / s.liability if policy.active_share == "liability" else policy.active_share
        limit = policy.limit or np.inf
        s.paid_share = np.maximum(1 - np.clip((1 - share) * deficit / s.retired, -limit, limit), 0)
        rise = np.clip(share * deficit / (s.owed.future_pay_years * s.pay), -limit * s.cost, limit * s.cost)
        yield np.maximum(s.cost + rise + policy.margin, floor(policy, s))


def south_dakota(policy, s):
    account, baseline = 0, s.plan.inflation_rate
    while True:
        funded = np.maximum(s.assets / s.liability, 1e-9)
        most = np.where(funded >= 1, policy.maximum_cola, baseline + np.log(funded) / policy.cola_duration)
        s.rise = (1 + np.maximum(np.minimum(s.inflation, most), policy.minimum_cola)) / (1 + baseline)
        s.linked = account = account * s.growth * (1 - 1 / policy.account_years) + policy.account_credit * s.pay
        yield s.plan.contribution_rate


RULES = {
    Amortization: amortization,
    Corridor: corridor,
    FixedRate: fixed_rate,
    Maine: maine,
    NorthCarolina: north_carolina,
    PayAsYouGo: pay_as_you_go,
    RiskSharing: risk_sharing,
    Scheduled: scheduled,
    SouthDakota: south_dakota,
    TwoGap: two_gap,
}
