"""Each expected value is worked out by hand from the filings written here."""

import math

import polars as pl
import pytest

from models.errors import InputError
from models.tables.filings import PLAN_YEARS, PLANS
from models.tables.identity import PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.projections import NOT_PROJECTED, PROJECTIONS
from models.tables.restatements import RESTATEMENTS
from pipelines.core.plan_digests import PlanDigests
from pipelines.projections.experience import Experience
from pipelines.projections.standard import standard_projections
from pipelines.projections.starting_points import records, starting_point

USUAL = Experience(
    payroll_growth={2000: 0.05, 2001: 0.01} | dict.fromkeys(range(2015, 2021), 0.03),
    liability_drift=0.005,
    liability_volatility=0.04,
    expense_ratio=0.001,
    unreported_fees=0.002,
    payout=0.1,
    normal_cost_to_liability=0.02,
)
FILING = {
    "fiscal_year": 2020,
    "source": "ppd",
    "liability_usd": 10_000_000,
    "assets_usd": 7_000_000,
    "assets_measure": "market",
    "discount_rate": 0.07,
    "inflation_rate": 0.02,
    "payroll_usd": 2_000_000,
    "benefit_payments_usd": 500_000,
    "contributions_usd": 400_000,
}


def gather(plans, shift=0):
    """`plans` gives each id's filings and PPD rows. No plan has a PPD id."""
    return records(
        PLANS.frame({"plan_id": key, "plan_name": key} for key in plans),
        PLAN_YEARS.frame(FILING | row | {"plan_id": key} for key, (rows, _) in plans.items() for row in rows),
        PLAN_SOURCES.frame({"source": "ppd", "source_key": k, "plan_id": k, "year_shift": shift} for k in plans),
        PPD_PLAN_YEARS.frame(
            {"fiscal_year": 2020, "source_key": key} | row for key, (_, rows) in plans.items() for row in rows
        ),
        RESTATEMENTS.frame(),
    )


def start(filings=({},), given=None, **ppd):
    return starting_point(next(gather({"a": (filings, [ppd])})), given, USUAL)


def history(column, *amounts):
    return [{"fiscal_year": 2021 - len(amounts) + n, column: round(amount)} for n, amount in enumerate(amounts)]


def test_a_bare_filing_takes_the_usual_figures():
    found = start()
    expected = {
        "assets_usd": 7_000_000,
        "liability_usd": 10_000_000,
        "payroll_growth": 0.02,
        "payroll_usd": 2_040_000,
        "benefit_payments_usd": 510_000,
        "contribution_rate": 0.2,
        "member_rate": 0,
        "normal_cost_rate": 200_000 / 2_040_000,
        "retired_liability_usd": 5_000_000,
        "expense_ratio": 0.001,
        "liability_drift": 0.005,
        "liability_volatility": 0.04,
    }
    assert found.plan.model_dump(include=set(expected)) == pytest.approx(expected)
    assert {name for name in expected if not found.inputs[name].is_assumed} == {
        "assets_usd",
        "liability_usd",
        "payroll_usd",
        "benefit_payments_usd",
        "contribution_rate",
    }


def test_a_plans_own_facts_replace_the_usual_ones():
    found = start(
        payroll_usd=2_000_000,
        employee_contributions_usd=140_000,
        benefit_payments_usd=480_000,
        pvb_retired_usd=6_000_000,
        admin_expense_usd=21_000,
        market_assets_usd=7_000_000,
        investment_return=0.1,
    )
    plan = found.plan
    assert (plan.member_rate, plan.retired_liability_usd, plan.expense_ratio) == pytest.approx((0.07, 6_250_000, 0.003))
    assert found.past_returns == {2020: pytest.approx(0.098)}


@pytest.mark.parametrize(
    ("leads", "assumed", "expected"),
    [
        ([1.02] * 3, None, 0.03),
        ([0.96] * 3, 0.035, 0.0),
        ([1.02] * 3, 0.025, 0.025),
        ([1.02] * 3, 0.001, 0.03),  # a slip
        ([1.02] * 2, None, 0.02),  # too short a record
        ([1.02, 1.02, 2, 1.02], None, 0.03),  # a merger
        ([1.2] + [1.02] * 10, None, 0.03),  # too long ago
        ([1.01**10] + [1] * 9, None, 0.025),
    ],
)
def test_payroll_grows_with_inflation_and_half_its_past_lead(leads, assumed, expected):
    yearly = [1.03 * lead for lead in leads]
    payrolls = [2e6 / math.prod(yearly[n:]) for n in range(len(yearly) + 1)]
    found = start(history("payroll_usd", *payrolls), payroll_growth=assumed)
    assert found.plan.payroll_growth == pytest.approx(expected, abs=1e-6)


def test_benefits_keep_their_pace_of_the_last_five_years():
    paid = history("benefit_payments_usd", 330_000, *[400_000] * 5, 400_000 * 1.04**5)
    assert start(paid).plan.benefit_payments_usd == pytest.approx(400_000 * 1.04**6, rel=1e-5)


@pytest.mark.parametrize(("its_rate", "expected"), [(0.07, 0.12), (0.075, 0.12 * math.exp(0.11))])
def test_the_normal_cost_is_moved_to_the_liabilitys_rate(its_rate, expected):
    assert start(normal_cost_rate=0.12, expected_return=its_rate).plan.normal_cost_rate == pytest.approx(expected)


@pytest.mark.parametrize(("funding", "expected"), [(9_400_000, (9_400_000, 0.08)), (9_500_000, (10_000_000, 0.07))])
def test_a_blended_rate_gives_way_only_with_its_own_liability(funding, expected):
    """A point of rate must show as at least 6% of liability."""
    plan = start(funding_liability_usd=funding, expected_return=0.08).plan
    assert (plan.liability_usd, plan.discount_rate) == expected


@pytest.mark.parametrize(("expected", "assumed"), [(0.074, 0.07), (0.076, 0.076)])
def test_a_return_well_above_the_discount_rate_is_the_one_assumed(expected, assumed):
    assert start([{"expected_return": expected}]).plan.assumed_return == assumed


@pytest.mark.parametrize(("assets", "rate"), [(7_600_000, 0.08), (7_800_000, 0.07)])
def test_a_valuation_of_other_members_is_not_used(assets, rate):
    found = start(funding_liability_usd=8_800_000, expected_return=0.08, market_assets_usd=assets)
    assert found.plan.discount_rate == rate


@pytest.mark.parametrize(("year", "rate"), [(2015, 0.07), (2014, 0)])
def test_a_fact_is_carried_five_years(year, rate):
    assert start(fiscal_year=year, employee_contributions_usd=70, payroll_usd=1000).plan.member_rate == rate


def test_the_newer_of_two_normal_costs_is_taken():
    found = start([{"service_cost_usd": 300_000}], fiscal_year=2018, normal_cost_rate=0.12, expected_return=0.07)
    assert found.plan.normal_cost_rate == 0.15


def test_slips_give_way_to_the_usual_figures():
    plan = start(normal_cost_rate=0.8, expected_return=0.07, benefit_payments_usd=49, pvb_retired_usd=1000).plan
    assert (plan.normal_cost_rate * plan.payroll_usd, plan.retired_liability_usd) == pytest.approx((200_000, 5_000_000))


def test_the_duration_moves_with_the_rate():
    record = next(gather({"a": ([{}], [{"funding_liability_usd": 8_800_000, "expected_return": 0.08}])}))
    record.durations[2020] = {"duration": 12, "convexity": 230, "duration_source": "reported"}
    assert starting_point(record).plan.duration == pytest.approx(12 - 0.01 * (230 - 144))


def test_a_lump_sum_and_a_newer_filing_are_left_out_and_named():
    filings = [*history("contributions_usd", 400_000, 400_000, 1_500_000), {"fiscal_year": 2021, "payroll_usd": None}]
    found = start(filings)
    assert (found.fiscal_year, found.plan.contribution_rate, found.lump_sum_usd) == (2020, 0.2, 1_100_000)
    assert found.newer == "that of 2021 gives no payroll"
    assert start(filings, {"contribution_rate": 0.3}).lump_sum_usd == 0


@pytest.mark.parametrize(("required", "unmet"), [(440_000, None), (450_000, 0.225)])
def test_paying_much_less_than_the_actuary_asked_is_noted(required, unmet):
    assert start(required_contribution_usd=required, payroll_usd=2_000_000).unmet_rate == unmet


def test_a_given_percentage_reaches_what_is_derived_from_it():
    assert start(given={"payroll_growth": "5%"}).plan.payroll_usd == pytest.approx(2_100_000)


def test_a_closed_plan_needs_its_payroll_growth():
    with pytest.raises(InputError, match="closed to new members"):
        start(is_closed=True)


def test_plans_without_a_ppd_id_keep_their_own_facts_in_their_own_years():
    plans = {"a": ([{}], [{"investment_return": 0.1}]), "b": ([{}], [{"investment_return": 0.2}]), "c": ([{}], [])}
    returns = [{year: row["investment_return"] for year, row in r.ppd.items()} for r in gather(plans, shift=1)]
    assert returns == [{2021: 0.1}, {2021: 0.2}, {}]


def test_only_changed_plans_are_simulated_again():
    def run(plans, before=None):
        digests = PlanDigests(before and before.now)
        return digests, list(standard_projections(gather(plans), digests, None))

    plain = [{}], []
    first, _ = run({"a": plain, "b": plain, "c": plain, "e": plain})
    later = {"a": plain, "b": ([{"assets_usd": 6_000_000}], []), "d": plain, "e": ([{"assets_usd": None}], [])}
    second, (updated,) = run(later, first)
    assert (list(second.kept), list(updated[NOT_PROJECTED]["plan_id"])) == (["a"], ["e"])
    assert run(later, second)[1] == []
    opening = updated[PROJECTIONS].filter(projected_year=2020, policy="fixed", projected_measure="funded_ratio")
    assert dict(opening.select("plan_id", pl.col("p50")).iter_rows()) == {"b": 0.6, "d": 0.7}
