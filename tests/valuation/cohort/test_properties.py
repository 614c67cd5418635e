"""What must hold for any plan, curve and reform."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.cohort import COST_METHODS, PROFILES, Cola
from models.reforms import Reform
from pipelines.reforms.mortality import published_mortality
from valuation.cohort.members import Group, Members
from valuation.cohort.plan import Plan
from valuation.cohort.projection import project
from valuation.curves import ZeroCurve

seeded = settings(derandomize=True, deadline=None, max_examples=40)
hurdles = st.floats(0, 0.12)


@st.composite
def projections(draw):
    a = PROFILES[draw(st.sampled_from(sorted(PROFILES)))].assumptions.changed(
        inflation=draw(st.floats(0, 0.06)),
        multiplier=draw(st.floats(0.01, 0.035)),
        vesting_years=draw(st.integers(0, 15)),
        final_average_years=draw(st.integers(1, 10)),
        cola=Cola(rate=draw(st.floats(0, 0.04)), compound=draw(st.booleans())),
    )
    hired, service = draw(st.integers(18, 50)), draw(st.integers(0, 25))
    groups = [
        Group("active", hired + service, service, 10, 50_000),
        Group("deferred", draw(st.integers(30, 70)), 0, 2, 9_000),
        Group("retired", draw(st.integers(50, 100)), 0, 5, 25_000),
    ]
    plan = Plan(Members.of(groups), a, published_mortality(a.mortality, 2020))
    return project(plan, ZeroCurve.flat(draw(st.floats(0.005, 0.09))))


def linked(projection, hurdle, kind="performance_linked", **terms):
    value = projection.value(Reform(kind=kind, hurdle=hurdle, **terms))
    return np.array([value.liability(method) for method in COST_METHODS])


@seeded
@given(projections())
def test_no_measure_is_above_the_pvb(projection):
    active = projection.value().active
    assert 0 <= min(active.values()) <= max(active.values()) <= active["pvb"] * (1 + 1e-12)


@seeded
@given(projections(), hurdles)
def test_a_floor_never_lowers_a_liability_and_a_cap_never_raises_one(projection, hurdle):
    floored = linked(projection, hurdle, floor=True) * (1 + 1e-12)
    assert (linked(projection, hurdle) <= floored).all()
    assert (linked(projection, hurdle, "conditional_indexation") <= floored).all()
    assert projection.value(Reform(kind="cola_freeze")).liability("abo") <= floored[0]


@seeded
@given(projections(), hurdles, hurdles, st.booleans())
def test_a_higher_hurdle_never_raises_a_liability(projection, one, other, floor):
    low, high = sorted((one, other))
    assert (linked(projection, high, floor=floor) <= linked(projection, low, floor=floor) * (1 + 1e-12)).all()


@seeded
@given(projections(), hurdles)
def test_a_reform_for_actives_spares_the_others(projection, hurdle):
    before = projection.value()
    after = projection.value(Reform(kind="performance_linked", hurdle=hurdle, members="actives"))
    assert (after.retired, after.deferred) == (before.retired, before.deferred)


@seeded
@given(projections())
def test_the_payments_of_pensioners_discount_to_their_liability(projection):
    values = projection.payments("abo") @ projection.curve.discount_factors(projection.times)
    assert values[1:] == pytest.approx([projection.value().deferred, projection.value().retired])
