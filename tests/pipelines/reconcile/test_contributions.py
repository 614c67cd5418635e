import polars as pl
import pytest

from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.reconcile.contributions import with_lasting_contributions


def lasting(paid, payroll=100, **facts):
    """`facts` are the PPD's, of the same years."""
    years = pl.DataFrame({"fiscal_year": range(2015, 2015 + len(paid)), "contributions_usd": paid})
    years = years.with_columns(
        plan_id=pl.lit("a"), payroll_usd=pl.Series(payroll) if isinstance(payroll, list) else payroll
    )
    ppd = PPD_PLAN_YEARS.conform(years.with_columns(**facts)).with_columns(plan_id=pl.lit("a"))
    plans = pl.DataFrame({"plan_id": ["a"]})
    return with_lasting_contributions(plans, years, ppd)["lasting_contributions_usd"].to_list()


@pytest.mark.parametrize(
    ("paid", "required", "expected"),
    [
        ([20, 22, 25, 29], None, [20, 22, 25, 29]),
        ([20, 22, 56, 23], None, [20, 22, 22, 23]),
        ([30, 31, 148, 173], None, [30, 31, 31, 31]),
        ([15, 15, 30, 31, 32, 33], None, [15, 15, 15, 15, 32, 33]),
        ([20, 20, 5, 20], None, [20, 20, 5, 20]),
        ([20, None, 90], None, [20, None, 20]),
        ([20, 20, 27], None, [20, 20, 27]),
        ([20, 20, 29], None, [20, 20, 20]),
        ([20, 20, 24], 20, [20, 20, 24]),
        ([20, 20, 27], 20, [20, 20, 20]),
        ([15, 15, 30], 30, [15, 15, 30]),
        ([15, 15, 90], 30, [15, 15, 30]),
        ([40, 40, 40], 10, [40, 40, 40]),
    ],
)
def test_lump_sums_are_left_out_and_lasting_rises_are_not(paid, required, expected):
    assert lasting(paid, required_contribution_usd=required) == expected


def test_yearly_money_from_the_state_is_no_lump_sum():
    """New Jersey Teachers' shares of pay from 2018 to 2022, of which the employers paid nothing."""
    paid = [22, 26, 28, 34, 44]
    parts = {"employee_contributions_usd": 8, "employer_contributions_usd": 0}
    assert lasting(paid, required_contribution_usd=pl.Series([28, 29, 29, 32, 33]), **parts) == paid


def test_the_same_dollars_on_a_shrinking_payroll_are_no_lump_sum():
    assert lasting([50, 50, 50], payroll=[100, 60, 20]) == [50, 50, 50]
