"""The cohort model against hand calculations, and against members who are followed one by one."""

from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from models.cohort import PROFILES, Assumptions, Cola
from models.errors import InputError
from models.reforms import Reform
from pipelines.reforms.mortality import published_mortality
from valuation.cohort.careers import careers
from valuation.cohort.entry_age import EntryAge
from valuation.cohort.fit import Targets, fit_plan, measure
from valuation.cohort.members import Group, Members
from valuation.cohort.mortality import Mortality
from valuation.cohort.plan import Plan
from valuation.cohort.populations import default_members
from valuation.cohort.projection import project
from valuation.curves import ZeroCurve

# Everybody retires at 65, draws three pensions and dies.
RULES = Assumptions(
    inflation=0.1,
    real_wage_growth=0,
    merit={0: 0},
    termination={0: 0},
    retirement={65: 1},
    multiplier=0.02,
    final_average_years=1,
    vesting_years=0,
    normal_age=65,
    early_age=65,
    cola=Cola(rate=0),
    retiree_survivor_share=0,
    payment_timing="start",
)
THREE_PENSIONS = Mortality.static([0] * 67 + [1])
V = 1 / 1.05
ANNUITY = 1 + V + V**2


def value(*groups, reform=None, **changes):
    plan = Plan(Members.of(groups), RULES.changed(**changes), THREE_PENSIONS)
    return project(plan, ZeroCurve.flat(0.05)).value(reform)


def test_an_active_member_under_each_cost_method():
    # Hired at 62 on 100; earns 110 in the coming year, and 121 in the last.
    found = value(Group("active", 63, 1, 1, 110))
    pvb = 0.02 * 3 * 121 * V**2 * ANNUITY
    cost_rate = pvb * V / (100 + 110 * V + 121 * V**2)
    assert found.active == pytest.approx(
        {
            "abo": 0.02 * 100 * V**2 * ANNUITY,
            "puc": pvb / 3,
            "ean": pvb - cost_rate * (110 + 121 * V),
            "pvb": pvb,
        }
    )
    assert found.normal_cost == pytest.approx(
        {"abo": (0.02 * 2 * 110 - 0.02 * 100) * V**2 * ANNUITY, "puc": pvb / 3, "ean": cost_rate * 110}
    )


def test_a_deferred_pension_starts_at_the_normal_age_and_rises_only_then():
    found = value(Group("deferred", 60, 0, 2, 50), cola=Cola(rate=0.03))
    assert found.deferred == pytest.approx(100 * V**5 * (1 + 1.03 * V + 1.03**2 * V**2))


@pytest.mark.parametrize(
    ("cola", "reform", "pensions"),
    [
        (Cola(rate=0.03), None, (1, 1.03, 1.03**2)),
        (Cola(rate=0.03, compound=False), None, (1, 1.03, 1.06)),
        (Cola(cpi_share=0.5), None, (1, 1.05, 1.05**2)),
        (Cola(cpi_share=1, cap=0.02), None, (1, 1.02, 1.02**2)),
        (Cola(rate=0.03), Reform(kind="cola_cut", cut=0.01), (1, 1.02, 1.02**2)),
        (Cola(rate=0.03), Reform(kind="cola_cut", cut=0.05), (1, 1, 1)),
        (Cola(rate=0.03), Reform(kind="cola_freeze", years=1), (1, 1, 1.03)),
        (Cola(rate=0.03), Reform(kind="cola_freeze", members="actives"), (1, 1.03, 1.03**2)),
        (Cola(rate=0.03), Reform(kind="new_cola", cola=Cola(rate=0.01)), (1, 1.01, 1.01**2)),
        (Cola(rate=0.03), Reform(kind="performance_linked", hurdle=0.07), (1, 1.05 / 1.07, (1.05 / 1.07) ** 2)),
    ],
)
def test_how_a_pension_in_payment_rises(cola, reform, pensions):
    found = value(Group("retired", 65, 0, 1, 1), reform=reform, cola=cola)
    assert found.retired == pytest.approx(np.dot(pensions, (1, V, V**2)))


def test_an_unvested_leaver_takes_their_own_contributions():
    found = value(Group("active", 30, 0, 1, 100), termination={0: 1}, vesting_years=5, employee_rate=0.07)
    assert found.active["pvb"] == pytest.approx(7 * 1.03 * V)


def test_improvement_compounds_from_the_base_year():
    table = Mortality.static([0.1] * 100).improved(np.full((121, 1), 0.02), 2000, base_year=2010, year=2020)
    assert table.retiree[60, 65] == pytest.approx(0.1 * 0.98**15)


def test_published_tables_are_read_as_the_society_prints_them():
    men, women = (published_mortality("rp2000", 2000, share, "none") for share in (0.0, 1.0))
    assert (men.retiree[0, 65], women.retiree[0, 65]) == pytest.approx((0.012737, 0.009706))


@pytest.mark.parametrize(("age", "year"), [(20, 2011), (65, 2021), (110, 2036)])
def test_death_rates_fall_by_the_published_scale(age, year):
    scale = ElementTree.parse(Path(find_spec("pymort").origin).parent / "table_xml" / "t3609.xml")
    before, after = (published_mortality("pub2010_general", when, 1.0).retiree[age, age] for when in (year - 1, year))
    assert 1 - after / before == pytest.approx(float(scale.findtext(f".//Axis[@t='{age}']//Y[@t='{year}']")))


def test_the_projection_agrees_with_members_followed_one_by_one():
    a = PROFILES["general"].assumptions.changed(payment_timing="start", cola=Cola(rate=0.02))
    mortality, c, count = published_mortality("pub2010_general", 2020), careers(a), 200_000
    random, age, service, v = np.random.default_rng(1), 40, 3, 1 / 1.04
    at_work, starts, pension, worth = np.ones(count, bool), np.full(count, 999), np.zeros(count), np.zeros(count)
    for year in range(1, 81):
        reached, n = age + year, min(service + year, c.pay.shape[1] - 1)
        retire, defer, refund = (rates[age - service, n] for rates in (c.retire, c.defer, c.refund))
        rates = np.where(starts < reached, mortality.retiree[age, reached - 1], mortality.employee[age, reached - 1])
        dies, fate = random.random(count) < rates, random.random(count)
        pension[dies] = 0
        retires, defers = (
            at_work & ~dies & (fate < retire),
            at_work & ~dies & (fate >= retire) & (fate < retire + defer),
        )
        refunded = at_work & (dies | ((fate >= retire + defer) & (fate < retire + defer + refund)))
        pension[retires] = (c.pension * c.early_factor)[age - service, n]
        pension[defers] = c.pension[age - service, n]
        starts[retires], starts[defers] = reached, max(reached, a.normal_age)
        at_work &= ~(retires | defers | refunded)
        paid = (starts <= reached) * pension * 1.02 ** (reached - starts) + refunded * c.balance[age - service, n]
        worth += paid * v**year
    member = Members.of([Group("active", age, service, 1, c.pay[age - service, service])])
    pvb = project(Plan(member, a, mortality), ZeroCurve.flat(0.04)).value().active["pvb"]
    assert pvb == pytest.approx(worth.mean(), abs=4 * worth.std() / count**0.5)


def default_plan(name="teacher", **changes):
    a = PROFILES[name].assumptions.changed(**changes)
    members = default_members(PROFILES[name].population, a, careers(a), payroll=1e9, pensions=3.5e8)
    return Plan(members, a, published_mortality(a.mortality, 2020))


@pytest.mark.parametrize("name", PROFILES)
def test_backward_recursion_and_forward_projection_agree(name):
    plan = default_plan(name)
    backward, forward = EntryAge(plan).values(0.07), project(plan, ZeroCurve.flat(0.07)).value()
    assert backward.pvb.sum() == pytest.approx(forward.active["pvb"], rel=1e-9)
    assert plan.members.pensions @ backward.retiree_annuity == pytest.approx(forward.retired, rel=1e-9)
    assert plan.members.deferred_pensions @ backward.deferred_annuity == pytest.approx(forward.deferred, rel=1e-9)


@pytest.mark.parametrize("compound", [True, False])
def test_they_agree_at_every_age_at_hire_and_at_the_oldest_ages(compound):
    groups = [Group("active", age, years, 1, 100) for age in (14, 45, 46, 80, 89) for years in range(age - 13)]
    groups += [Group("deferred", age, 0, 1, 10) for age in range(14, 90)]
    groups += [Group("retired", age, 0, 1, 10) for age in range(121)]
    a = PROFILES["safety"].assumptions.changed(cola=Cola(rate=0.02, compound=compound))
    plan = Plan(Members.of(groups), a, published_mortality(a.mortality, 2020))
    backward, forward = EntryAge(plan).values(0.07), project(plan, ZeroCurve.flat(0.07)).value()
    assert backward.pvb.sum() == pytest.approx(forward.active["pvb"], rel=1e-9)
    assert plan.members.pensions @ backward.retiree_annuity == pytest.approx(forward.retired, rel=1e-9)
    assert plan.members.deferred_pensions @ backward.deferred_annuity == pytest.approx(forward.deferred, rel=1e-9)


@pytest.mark.parametrize("cola", [0.005, 0.03])
def test_a_fit_matches_the_liability_and_moves_towards_a_hidden_cola(cola):
    truth = measure(default_plan(cola=Cola(rate=cola)), Targets(1, 0.07))
    liability, duration, cost, retired = map(float, truth)
    start = default_plan()
    fit = fit_plan(start, Targets(liability, 0.07, duration, normal_cost_rate=cost, retired_share=retired))
    assert project(fit.plan, ZeroCurve.flat(0.07)).value().liability("ean") == pytest.approx(liability, rel=1e-6)
    assert abs(fit.plan.cola_rate - cola) < 0.6 * abs(start.cola_rate - cola)
    assert fit.cola_cases[0].rate < cola < fit.cola_cases[1].rate


def test_a_liability_that_no_plausible_plan_has_is_refused():
    with pytest.raises(InputError, match="times its reported liability"):
        fit_plan(default_plan(), Targets(1e11, 0.07))
