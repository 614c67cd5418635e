import polars as pl
import pytest

from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.reconcile.contributions import with_lasting_contributions


def lasting(paid, required=None):
    """Contributions on a payroll of 100, all of them the employer's."""
    years = pl.DataFrame({"fiscal_year": range(2015, 2015 + len(paid)), "contributions_usd": paid})
    years = years.with_columns(plan_id=pl.lit("a"), payroll_usd=100)
    ppd = years.with_columns(
        ppd_id=1, employer_contributions_usd="contributions_usd", required_contribution_usd=required
    )
    plans = pl.DataFrame({"plan_id": ["a"], "ppd_id": [1]})
    return with_lasting_contributions(plans, years, PPD_PLAN_YEARS.conform(ppd))["lasting_contributions_usd"].to_list()


@pytest.mark.parametrize(
    ("paid", "required", "expected"),
    [
        ([20, 22, 25, 29], None, [20, 22, 25, 29]),
        ([20, 22, 56, 23], None, [20, 22, 22, 23]),
        ([30, 31, 148, 173], None, [30, 31, 31, 31]),
        ([15, 15, 30, 31, 32, 33], None, [15, 15, 15, 15, 32, 33]),
        ([15, 15, 30], 30, [15, 15, 30]),
        ([20, 20, 5, 20], None, [20, 20, 5, 20]),
    ],
)
def test_lump_sums_are_left_out_and_lasting_rises_are_not(paid, required, expected):
    assert lasting(paid, required) == expected
