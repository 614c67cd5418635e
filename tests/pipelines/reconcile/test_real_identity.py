"""The overlaps between the real PPD release and the real filings table."""

import pytest

from tests.support.inputs import query


def counted(home, state, year, name="%"):
    sql = "SELECT plan_id, reported_liability_usd FROM market_values WHERE state = ? AND fiscal_year = ?"
    return dict(query(home, f"{sql} AND benefit = 'pension' AND plan_name ILIKE ?", state, year, name))


def test_nevada_counts_through_its_two_ppd_plans(real_home):
    ((whole,),) = query(real_home, "SELECT liability_usd FROM filings WHERE plan_id LIKE 'nv-%' AND fiscal_year = 2019")
    parts = counted(real_home, "NV", 2019)
    assert parts.keys() == {"ppd-68", "ppd-69"}
    assert sum(parts.values()) == pytest.approx(whole, rel=0.002)


def test_north_dakotas_main_system_counts_within_its_whole(real_home):
    for year in range(2014, 2023):
        assert list(counted(real_home, "ND", year, "%North Dakota P%")) == ["ppd-81"]
        assert not counted(real_home, "ND", year, "%Main System%")


def test_rhode_island_is_moved_back_a_year_and_never_counts_twice(real_home):
    shifts = query(real_home, "SELECT plan_id, year_shift FROM plan_sources WHERE year_shift != 0 ORDER BY 1")
    assert shifts == [("ppd-95", -1), ("ppd-96", -1)]
    for year in range(2014, 2022):
        large = {plan for plan, liability in counted(real_home, "RI", year).items() if liability > 5e9}
        assert large == {"ppd-95"}


def test_tennessee_keeps_its_whole_liability_where_the_gasb_columns_hold_part(real_home):
    assert counted(real_home, "TN", 2021)["ppd-110"] == pytest.approx(45.3e9, abs=0.05e9)
    assert query(
        real_home, "FROM data_issues WHERE (plan_id, fiscal_year, rule) = ('ppd-110', 2021, 'partial_coverage')"
    )


def test_texas_municipal_is_not_merged_with_the_tiny_plan_of_its_name(real_home):
    ((tiny,),) = query(real_home, "SELECT plan_id FROM doubtful_matches WHERE other_plan_id = 'ppd-107'")
    sizes = query(real_home, "SELECT max(liability_usd) FROM filings WHERE plan_id = ?", tiny)
    assert sizes[0][0] < 1e8
    assert counted(real_home, "TX", 2021)["ppd-107"] > 35e9


@pytest.mark.parametrize(
    ("ppd_id", "sources"),
    [
        (108, ["filings_table", "ppd", "texas_prb"]),  # Texas TRS
        (63, ["filings_table", "missouri_jcper", "ppd"]),  # MOSERS
        (125, ["filings_table", "ppd"]),  # Wisconsin, with amounts a little apart
        (198, ["filings_table", "ppd"]),  # Oklahoma Municipal, the same
    ],
)
def test_one_plan_across_sources(real_home, ppd_id, sources):
    found = query(real_home, "SELECT DISTINCT source FROM plan_sources WHERE plan_id = ? ORDER BY 1", f"ppd-{ppd_id}")
    assert [source for (source,) in found] == sources


def test_mosers_judicial_is_not_st_louis_firemen(real_home):
    assert not query(real_home, "FROM plan_sources WHERE plan_id = 'ppd-220' AND source_plan_name ILIKE '%judicial%'")


def test_minnesota_police_and_fire_2016_is_at_the_rate_of_its_triple(real_home):
    sql = "SELECT reported_rate, duration_source FROM market_values WHERE ppd_id = 133 AND fiscal_year = 2016"
    assert query(real_home, sql) == [(0.056, "reported")]


def test_no_two_counted_plans_of_a_state_have_the_same_dollars(real_home):
    twins = query(
        real_home,
        """SELECT a.plan_id, b.plan_id FROM market_values a JOIN market_values b
        ON a.state = b.state AND a.benefit = b.benefit AND a.plan_id < b.plan_id
            AND abs(a.fiscal_year - b.fiscal_year) <= 1
        WHERE abs(a.reported_liability_usd / b.reported_liability_usd - 1) < 0.002
            AND abs(a.assets_usd / b.assets_usd - 1) < 0.002""",
    )
    assert twins == []


@pytest.mark.parametrize(("ppd_id", "year", "rate"), [(9, 2021, 0.068), (41, 2017, 0.0532), (41, 2018, 0.0532)])
def test_calpers_and_kentucky_are_at_the_rates_of_their_valuations(real_home, ppd_id, year, rate):
    sql = "SELECT reported_rate FROM market_values WHERE ppd_id = ? AND fiscal_year = ?"
    assert query(real_home, sql, ppd_id, year) == [(pytest.approx(rate, abs=0.00005),)]
