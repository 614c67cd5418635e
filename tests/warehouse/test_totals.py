import pytest

from pipelines.core.home import Home
from tests.support.inputs import filing, ppd_row, query, write_csv, write_yields

HEADLINE = "basis = 'treasury' AND method = 'cashflow'"


@pytest.fixture(scope="module")
def small(tmp_path_factory, build):
    """Ohio has a whole with two parts, a plan that skips 2018, and OPEB. Texas's one plan stops after 2018."""
    folder, years, million = tmp_path_factory.mktemp("totals"), (2017, 2018, 2019), 10**6
    rows = [
        *(filing("Old Account", y, (3_000 + y) * million, 2_000 * million) for y in years),
        *(filing("New Account", y, 1_000 * million, 900 * million) for y in years),
        *(filing("Town", y, 500 * million, 100 * million) for y in (2017, 2019)),
        filing("Town", 2019, 77 * million, 0, benefit="opeb"),
        *(filing("Big", y, 9_000 * million, 8_000 * million, "TX") for y in (2017, 2018)),
    ]
    whole = [ppd_row(1, y, (4_000 + y) * 1_000, 2_900_000, "Teachers") for y in years]
    home = Home(folder / "home")
    files = write_csv(folder / "f", rows), write_csv(folder / "p", whole), write_yields(folder / "y")
    assert build(home, *files).refused == []
    return home


def test_a_state_counts_each_dollar_once_and_says_what_it_lacks(small):
    columns = "fiscal_year, plans_covered, plans_missing, reported_liability_usd // 1000000, liability_coverage"
    assert query(
        small, f"SELECT {columns} FROM state_totals WHERE state = 'OH' AND benefit = 'pension' AND {HEADLINE}"
    ) == [
        (2017, 2, 0, 6_017 + 500, 1),
        (2018, 1, 1, 6_018, pytest.approx(6_018 / 6_518)),
        (2019, 2, 0, 6_019 + 500, 1),
    ]


def test_the_nations_coverage_falls_when_a_whole_state_is_missing(small):
    columns = "benefit, plans_covered, plans_missing, reported_unfunded_usd // 1000000, liability_coverage"
    assert query(small, f"SELECT {columns} FROM national_totals WHERE fiscal_year = 2019 AND {HEADLINE}") == [
        ("opeb", 1, 0, 77, 1),
        ("pension", 2, 1, 6_519 - 3_000, pytest.approx(6_519 / 15_519)),
    ]


def test_a_plain_sum_of_market_values_is_the_total(small):
    summed = "SELECT fiscal_year, benefit, sum(market_liability_usd) FROM market_values GROUP BY ALL ORDER BY ALL"
    totals = f"SELECT fiscal_year, benefit, market_liability_usd FROM national_totals WHERE {HEADLINE} ORDER BY ALL"
    assert len(query(small, summed)) == 4
    assert query(small, summed) == query(small, totals)


def test_sources_that_disagree_stand_side_by_side(home, tmp_path, build):
    build(
        home,
        write_csv(tmp_path / "p", [ppd_row(7)]),
        write_csv(tmp_path / "f", [filing(liability=11 * 10**8, ppd_id=7)]),
    )
    assert query(home, "SELECT source, other_source, liability_gap FROM source_disagreements") == [
        ("ppd", "filings_table", pytest.approx(0.1))
    ]
