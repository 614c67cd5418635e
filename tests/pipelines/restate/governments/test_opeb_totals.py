import polars as pl
import pytest

from models.tables.governments import GOVERNMENT_DEBTS, GOVERNMENTS
from pipelines.restate.governments.opeb import SHARED, opeb_totals
from tests.support.inputs import query, table


def national(*governments):
    """Each government is its kind, its people, and what differs from a balance sheet that shows $1,000."""
    debt = {"benefit": "opeb", "in_totals": True, "debt_source": "balance_sheet", "reported_unfunded_usd": 1000}
    rows = pl.DataFrame(
        {"government_id": str(number), "government_type": kind, "population": people, **debt, **changes}
        for number, (kind, people, changes) in enumerate(governments)
    )
    ends = {name: pl.lit(None, pl.Int64) for pair in SHARED.values() for name in pair}
    debts = GOVERNMENT_DEBTS.conform(rows).with_columns(is_doubted=False, has_statement=False, **ends)
    return opeb_totals(debts, GOVERNMENTS.conform(rows)).row(0, named=True)


@pytest.mark.parametrize(
    ("states", "counties", "cities", "is_nation"),
    [(50, 40, 25, True), (50, 0, 0, False), (50, 45, 0, False), (50, 15, 15, False), (10, 10, 10, False)],
)
def test_the_nation_needs_its_states_and_the_local_governments_of_most_people(states, counties, cities, is_nation):
    kinds = ["state"] * states + ["county"] * counties + ["municipality"] * cities
    assert national(*((kind, 10**6, {}) for kind in kinds))["covers_nation"] is is_nation


def test_a_programmes_own_valuation_is_not_added_to_the_city_that_owes_it():
    total = national(("municipality", 10**6, {}), ("other", None, {"debt_source": "report"}))
    assert total["net_opeb_liability_usd"] == 1000


def test_a_surplus_does_not_pay_another_governments_debt():
    total = national(("county", 10**6, {}), ("county", 10**6, {"reported_unfunded_usd": -300}))
    assert (total["net_opeb_liability_usd"], total["net_opeb_asset_usd"]) == (1000, 300)


def test_the_real_total_is_the_nations(real_home):
    columns = "covers_nation, net_opeb_liability_usd, market_unfunded_low_usd, market_unfunded_high_usd"
    ((is_nation, reported, low, high),) = query(real_home, f"SELECT {columns} FROM opeb_totals WHERE state IS NULL")
    ((listed,),) = query(real_home, "SELECT sum(greatest(net_opeb_liability_usd, 0)) FROM sponsor_liabilities")
    assert is_nation and reported == pytest.approx(listed, rel=0.001) and low < reported < high


def test_real_school_districts_add_only_what_no_city_or_state_has_reported(home, real_data):
    """The compiler gives New York City's districts and Hawaii's parts of their governments' own figures."""
    path = real_data / "more" / "sponsors" / "reason-school-districts-2023.csv"
    listed = pl.read_csv(path, infer_schema=False).with_columns(owed=pl.col("non_net_opeb_liability").cast(pl.Float64))
    own = listed.filter(pl.col("entity_id").is_not_null() | pl.col("document_url").is_not_null())
    kept = table(home, "sponsor_liabilities", path)
    assert listed["owed"].sum() - own["owed"].sum() > 30e9
    assert kept["net_opeb_liability_usd"].sum() == pytest.approx(own["owed"].sum(), rel=0.001)
    assert set(kept["government_type"]) == {"school_district"}
