"""One plan seen twice is one plan; two that look alike are two; and each dollar counts once."""

import polars as pl
import pytest

from models.errors import InputError
from models.tables.filings import PLAN_COLUMNS
from pipelines.reconcile.evidence import weigh
from pipelines.reconcile.series import Amounts, Series
from tests.support.inputs import filing, ppd_row, table, write_csv

YEARS = range(2015, 2020)


def amounts(size, year):
    """Thousands of liability and assets, growing unevenly so that no two years are alike."""
    return round(size * 1.05 ** (year - 2015)), round(0.7 * size * (1 + (year % 3) / 20) * 1.04 ** (year - 2015))


def in_ppd(ppd_id, name, size, **changes):
    return [ppd_row(ppd_id, year, *amounts(size, year), name, **changes) for year in YEARS]


def in_table(name, size, late=0, **changes):
    return [filing(name, year + late, *(1000 * a for a in amounts(size, year)), **changes) for year in YEARS]


@pytest.fixture
def load(home, tmp_path):
    def load(ppd, filings, name="plan_years"):
        files = [write_csv(tmp_path / file, rows) for file, rows in (("p.csv", ppd), ("f.csv", filings)) if rows]
        return table(home, name, *files)

    return load


def counted(plan_years, year=2015):
    return dict(plan_years.filter("in_totals", fiscal_year=year).select("plan_id", "liability_usd").rows())


def test_equal_series_are_one_plan_under_any_name_and_the_triple_is_used(load):
    rows = load(in_ppd(7, "Ohio School", 1_000_000), in_table("SERS Defined Benefit Trust", 1_000_000))
    assert counted(rows) == {"ppd-7": 1_000_000_000}
    assert rows["liability_rate_down_usd"].null_count() == 0


@pytest.mark.parametrize("name", ["Ohio Municipal Employees Retirement System", "Ohio Municipal Fund"])
def test_amounts_a_little_apart_are_one_plan_if_the_names_support_it(load, name):
    assert list(counted(load(in_ppd(7, "Ohio Municipal Employees", 1_000_000), in_table(name, 1_008_000)))) == ["ppd-7"]


def test_a_big_systems_name_on_a_tiny_plan_is_listed_not_merged(load, home):
    assert len(counted(load(in_ppd(7, "Ohio Municipal", 40_000_000), in_table("Ohio Municipal System", 58_000)))) == 2
    assert table(home, "doubtful_matches")["other_plan_id"].to_list() == ["ppd-7"]


def test_amounts_that_agree_by_chance_in_two_years_do_not_merge(load):
    judges = in_table("Judicial Plan", 900_000)
    for row, year in zip(judges[:2], YEARS, strict=False):
        row.update(filing("Judicial Plan", year, 1000 * amounts(600_000, year)[0], 150_000_000 + year))
    assert len(counted(load(in_ppd(7, "Springfield Firemen", 600_000), judges))) == 2


def test_equal_amounts_in_another_state_or_benefit_do_not_merge(load):
    others = in_table("Example ERS", 1_000_000, state="TX") + in_table("Example ERS", 1_000_000, benefit="opeb")
    assert len(counted(load(in_ppd(7, "Example ERS", 1_000_000), others))) == 3


def test_a_series_a_year_late_is_moved_and_flagged(load, home):
    rows = load(in_ppd(7, "Ohio ERS", 1_000_000), in_table("Employees of Ohio", 1_000_000, late=1))
    assert rows.select("plan_id", "fiscal_year", pl.col("measurement_date").dt.year()).rows() == [
        ("ppd-7", year, year) for year in YEARS
    ]
    assert table(home, "reconcile_findings").filter(rule="shifted_year").height == 5


def test_a_whole_that_is_two_ppd_plans_counts_through_them_and_alone_where_they_end(load):
    whole = [*in_table("Ohio PERS", 4_000_000), filing("Ohio PERS", 2020, 5_300_000_000, 3_600_000_000)]
    rows = load(in_ppd(1, "Ohio Regular", 3_000_000) + in_ppd(2, "Ohio Police", 1_000_000), whole)
    assert counted(rows) == {"ppd-1": 3_000_000_000, "ppd-2": 1_000_000_000}
    assert counted(rows, 2020) == {"oh-ohio-pers": 5_300_000_000}


def test_parts_of_a_ppd_plan_count_within_it(load):
    parts = in_table("Old Account", 3_000_000) + in_table("New Account", 1_000_000)
    assert counted(load(in_ppd(1, "Ohio Teachers", 4_000_000), parts)) == {"ppd-1": 4_000_000_000}


def test_a_main_part_counts_within_its_whole(load, home):
    rows = load(in_ppd(1, "Ohio PERS", 1_000_000), in_table("Ohio PERS - Main System", 960_000))
    assert counted(rows) == {"ppd-1": 1_000_000_000}
    assert table(home, "plan_relations").select("whole_plan_id", "relation").rows() == [("ppd-1", "part")]


def test_a_triple_keeps_its_own_rate_and_the_conflict_is_logged(load, home):
    rows = load(in_ppd(7, "Ohio ERS", 1_000_000), in_table("Ohio ERS", 1_000_000, discount_rate=0.056))
    assert rows["discount_rate"].unique().to_list() == [0.056]
    assert table(home, "reconcile_findings").filter(rule="rate_conflict", source="ppd").height == 5


def test_an_id_stays_when_a_source_is_added(load):
    before = load([], in_table("Ohio ERS", 1_000_000), "plans")
    after = load(in_ppd(7, "Ohio Employees", 1_000_000), [], "plans")
    assert before.select("plan_id", "ppd_id").rows() == [("oh-ohio-ers", None)]
    assert after.select("plan_id", "ppd_id").rows() == [("oh-ohio-ers", 7)]


@pytest.mark.parametrize(
    ("size", "rule", "expected"),
    [
        (500_000, "[[same]]\nplan = 'filings_table:OH town plan'\nother = 'ppd:7'", ["ppd-7"]),
        (500_000, "[[part]]\nplan = 'filings_table:OH town plan'\nwhole = 'ppd:7'", ["ppd-7"]),
        (1_000_000, "[[separate]]\nplan = 'filings_table:OH town plan'\nother = 'ppd:7'", ["oh-town-plan", "ppd-7"]),
    ],
)
def test_the_crosswalk_overrides_the_evidence(load, home, size, rule, expected):
    (home.root / "crosswalk.toml").write_text(rule)
    assert list(counted(load(in_ppd(7, "Ohio ERS", 1_000_000), in_table("Town Plan", size)))) == expected


def test_a_crosswalk_that_names_no_plan_is_refused(load, home):
    (home.root / "crosswalk.toml").write_text("[[same]]\nplan = 'ppd:8'\nother = 'ppd:7'")
    with pytest.raises(InputError, match=r"crosswalk\.toml: no source has a plan ppd:8"):
        load(in_ppd(7, "Ohio ERS", 1_000_000), [])


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("part = [{plan = 'ppd:1', whole = 'ppd:2'}, {plan = 'ppd:2', whole = 'ppd:1'}]", "a part of itself: ppd:"),
        ("part = [{plan = 'ppd:1', whole = 'ppd:1'}]", "a part of itself: ppd:1 in ppd:1"),
        (
            "same = [{plan = 'ppd:2', other = 'ppd:1', year_shift = 1}, "
            "{plan = 'ppd:3', other = 'ppd:2', year_shift = 1}]",
            "year_shift of ppd:3 against ppd:2",
        ),
        (
            "same = [{plan = 'ppd:2', other = 'ppd:1', year_shift = 1}, {plan = 'ppd:2', other = 'ppd:1'}]",
            "year_shift of ppd:2 against ppd:1",
        ),
    ],
)
def test_a_crosswalk_that_cannot_be_followed_is_refused(load, home, rules, words):
    (home.root / "crosswalk.toml").write_text(rules)
    with pytest.raises(InputError, match=words):
        load([row for n in (1, 2, 3) for row in in_ppd(n, f"Plan {n}", 10 ** (4 + n))], [])


@pytest.mark.parametrize(
    ("in_source", "used", "rule", "words"),
    [
        (0.07, 0.065, "corrected", "page 12"),
        (0.065, 0.065, "correction_unused", "remove the correction"),
        (0.06, 0.06, "correction_unused", "expects 0.07"),
    ],
)
def test_a_correction_applies_only_while_the_source_has_the_fault(load, home, in_source, used, rule, words):
    (home.root / "corrections.toml").write_text(
        "[[correction]]\nplan_id = 'oh-example-ers'\nsource = 'filings_table'\nfiscal_year = 2019\n"
        "field = 'discount_rate'\nfound = 0.07\nvalue = 0.065\nreason = 'the report says 6.5% on page 12'"
    )
    assert load([], [filing(discount_rate=in_source)])["discount_rate"].to_list() == [used]
    ((found_rule, detail),) = table(home, "reconcile_findings").select("rule", "detail").rows()
    assert found_rule == rule
    assert words in detail


def test_one_sources_own_name_for_a_fast_growing_plan_links_its_editions():
    def edition(key, year, assets):
        facts = dict.fromkeys(PLAN_COLUMNS) | {"state": "TX"}
        return Series("texas_prb", key, facts, ("Elm Fire Fund",), frozenset(), {year: Amounts(0, assets, 0)})

    assert weigh(edition("old", 2010, 10**7), edition("7", 2024, 10**8), "TX").is_match
    assert not weigh(edition("old", 2010, 10**7), edition("7", 2024, 10**10), "TX").is_match


def test_an_abbreviation_with_the_same_amounts_to_the_digit_is_the_same_plan(load):
    ppd = [ppd_row(7, 2019, 15_110_647, 9_519_930, "Ohio State Employees")]
    assert list(counted(load(ppd, [filing("OSERS", 2019, 15_110_646_537, 9_519_930_080)]), 2019)) == ["ppd-7"]


def test_one_amount_that_agrees_to_many_digits_is_a_doubt(load, home):
    ppd = [ppd_row(7, 2019, 15_110_647, 9_519_931, "Ohio State Employees")]
    assert len(counted(load(ppd, [filing("OSERS", 2019, 16_000_000_000, 9_519_931_080)]), 2019)) == 2
    assert table(home, "doubtful_matches").height == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Affton Fire Protection District", "Monarch Fire Protection District"),
        ("Hartford Employees", "West Hartford Employees"),
        ("Palm Beach Police", "Palm Beach Gardens Police"),
        ("St. Louis Employees", "St. Louis County Employees"),
    ],
)
@pytest.mark.parametrize("sizes", [(99_000_000, 60_000_000), (88_000_000, 62_000_000)])
def test_neighbours_of_like_size_are_neither_one_plan_nor_part_and_whole(load, one, other, sizes):
    assert len(counted(load([ppd_row(7, 2019, 100_000, 70_000, one)], [filing(other, 2019, *sizes)]), 2019)) == 2


@pytest.mark.parametrize(("names", "plans"), [(("Ash", "Elm", "Oak"), 3), (("Oak Police", "Oak Fire", "Oak"), 1)])
def test_round_amounts_that_add_up_in_one_year_make_a_whole_only_with_kindred_names(load, names, plans):
    sizes = (65_800_000, 41_000_000), (20_100_000, 12_300_000), (85_900_000, 53_300_000)
    rows = [filing(name, 2019, *size) for name, size in zip(names, sizes, strict=True)]
    assert len(counted(load([], rows), 2019)) == plans
