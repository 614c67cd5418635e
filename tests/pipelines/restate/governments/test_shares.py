import polars as pl
import pytest

from pipelines.restate.governments.shares import link_shares

PLACE = {"state": "CA", "benefit": "pension", "fiscal_year": 2022}
# 1% of a plan with a liability of $10bn and assets of $7bn.
SHARE = {
    "debt": 0,
    "proportion": 0.01,
    "rate_down_usd": 43_150_000,
    "current_usd": 30_000_000,
    "rate_up_usd": 19_150_000,
}


def linked(plan_name, **changes):
    plan = {"plan_id": "p", "plan_name": plan_name, "sponsor_name": None, "source": "ppd", "discount_rate": 0.07}
    plans = pl.DataFrame([PLACE | plan | {"liability_usd": 10**10, "assets_usd": 7 * 10**9}])
    share = {"plan_name": "Public Employees' Retirement System", "discount_rate": 0.07, "plan_funded_ratio": 0.7}
    return link_shares(pl.DataFrame([PLACE | SHARE | share | changes]), plans, plans)["plan_share"].to_list()


@pytest.mark.parametrize("changes", [{"discount_rate": 0.069}, {"plan_funded_ratio": 0.767}])
def test_a_plan_of_another_name_that_gives_the_amount_by_chance_is_not_the_shares(changes):
    assert linked("Elm County ERS") == [0.01]
    assert linked("Elm County ERS", **changes) == []
    assert linked("California PERS", **changes) == [0.01]


def test_a_proportion_of_one_pool_is_not_taken_as_one_of_the_whole_plan():
    assert linked("California PERS", proportion=0.05) == [None]
