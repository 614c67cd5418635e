"""A figure that its witnesses contradict is flagged, and kept out of totals where it would distort them."""

import random
from types import SimpleNamespace

import polars as pl
import pytest

from models.bases import BASES
from models.settings import Settings
from models.states import STATES
from models.tables.economy import STATE_GDP
from models.tables.filings import PLAN_YEARS, SOURCE_FILINGS
from models.tables.identity import DOUBTFUL_MATCHES
from pipelines.core.step import StepInput
from pipelines.reconcile.choice import IS_USABLE
from pipelines.reconcile.steps import STEPS
from pipelines.reconcile.witnesses import RULES
from pipelines.reconcile.witnesses.economy import SEATS
from pipelines.restate.table import restate_table
from tests.support.inputs import document, filing, write_csv

YEARS = range(2015, 2022)


def series(name="Elm ERS", size=1_234_567_891, years=YEARS, source="filings_table", by_year=None, **changes):
    """A plan that grows by 4.5% a year. `by_year` changes single years, where `times` scales all the amounts."""
    rows = []
    for year in years:
        own = changes | (by_year or {}).get(year, {})
        liability = size * 1.045 ** (year - 2015) * own.pop("times", 1)
        row = {"source": source, "source_key": name, "plan_name": name, "state": "OH", "benefit": "pension"}
        row |= {"fiscal_year": year, "liability_measure": "gasb", "discount_rate": 0.07}
        row |= {"liability_usd": round(liability * own.pop("owed", 1)), "assets_usd": round(0.7 * liability)}
        rows.append(row | own)
    return rows


@pytest.fixture
def reconcile(home):
    def reconcile(*plans, gdp=(), **settings):
        rows = SOURCE_FILINGS.frame(row for plan in plans for row in plan)
        given = StepInput({SOURCE_FILINGS: rows, STATE_GDP: STATE_GDP.frame(gdp)}, Settings(**settings), home)
        made = STEPS[1].compute(given)
        years, found = PLAN_YEARS.conform(made[PLAN_YEARS]).sort(PLAN_YEARS.key), given.findings.frame()
        failed = found.filter(pl.col("rule").is_in(RULES)).sort("fiscal_year")
        return SimpleNamespace(
            made=made,
            years=years,
            counted=years.filter("in_totals", IS_USABLE)["fiscal_year"].to_list(),
            rates=dict(years.select("fiscal_year", "discount_rate").rows()),
            found=found,
            failed=list(dict.fromkeys(failed.select("fiscal_year", "rule").rows())),
        )

    return reconcile


def but(*years):
    return [year for year in YEARS if year not in years]


def test_every_state_has_its_seats():
    assert SEATS.keys() <= STATES.keys()
    assert (len(SEATS), sum(SEATS.values())) == (51, 435 + 1)


@pytest.mark.parametrize(
    ("wrong", "change"),
    [
        ([2018], {"times": 1000}),
        ([2019, 2020, 2021], {"times": 0.001}),
        ([2021], {"owed": 10}),
        ([2018], {"assets_usd": 900_000_000_000}),
        ([2021], {"assets_usd": 1_100_000}),
        ([2018], {"assets_usd": 0}),
        ([2019, 2020, 2021], {"assets_usd": 0}),
    ],
)
def test_a_figure_unlike_the_plans_other_years_costs_only_its_own(reconcile, wrong, change):
    outcome = reconcile(series(size=12_345_678, by_year=dict.fromkeys(wrong, change)))
    assert outcome.counted == but(*wrong)
    assert sorted({year for year, _ in outcome.failed}) == wrong


def test_a_second_source_stands_in_for_a_filing_that_fails(reconcile):
    outcome = reconcile(series(source="ppd", by_year={2017: {"times": 0.001}, 2019: {"owed": 1.4}}), series())
    assert outcome.counted == list(YEARS)
    assert outcome.years.filter(source="filings_table")["fiscal_year"].to_list() == [2017, 2019]


def test_of_two_years_a_thousandfold_apart_neither_counts(reconcile):
    assert reconcile(series(size=12_345_678, years=[2015, 2016], by_year={2016: {"times": 1000}})).counted == []


def test_what_real_plans_do_passes(reconcile):
    running_dry = {year: {"assets_usd": max(0, 2018 - year) * 9_000_000} for year in YEARS}
    blended = {2018: {"discount_rate": 0.05, "owed": 1.28}}
    trust_opened = {year: {"assets_usd": 0} for year in (2015, 2016)}
    outcome = reconcile(
        series("Ash Judges", 98_765_432, by_year=running_dry),
        series("Elm Police", by_year=blended, expected_return=0.07),
        series("Oak Health", 55_555_555, benefit="opeb", by_year=trust_opened | {2021: {"owed": 0.6}}),
        series("Yew Closed", 7_654_321, payroll_usd=2_000, benefit_payments_usd=700_000, expected_return=0.0685),
    )
    assert (outcome.failed, len(outcome.counted)) == ([], 4 * len(YEARS))


def test_a_plan_larger_than_its_states_economy_is_not_restated(reconcile):
    assert reconcile(series(size=31_450_000_000_000, years=[2015], state="WY")).counted == []
    large = series(size=50_000_000_000, years=[2015], state="WY")
    assert reconcile(large).counted == [2015]
    outcome = reconcile(large, gdp=[{"state": "WY", "data_year": 2014, "gdp_usd": 40_000_000_000}])
    assert (outcome.counted, outcome.failed) == ([], [(2015, "exceeds_economy")])


def test_a_liability_out_of_proportion_to_payroll_and_benefits_is_left_out(reconcile):
    outcome = reconcile(series(years=[2015], payroll_usd=300_000, benefit_payments_usd=70_000))
    assert (outcome.counted, outcome.failed) == ([], [(2015, "unlike_payroll_and_benefits")])


def test_a_jump_is_flagged_and_kept_but_a_doubling_for_one_year_is_left_out(reconcile):
    outcome = reconcile(series(by_year={2017: {"owed": 2}, 2021: {"owed": 1.3}}))
    assert (outcome.failed, outcome.counted) == ([(2017, "liability_spike"), (2021, "liability_jump")], but(2017))


def test_a_confirmed_filing_counts(reconcile, home):
    rows = series(by_year={2021: {"times": 8}})
    assert reconcile(rows).counted == but(2021)
    (home.root / "corrections.toml").write_text(
        "[[confirm]]\nplan_id = 'oh-elm-ers'\nsource = 'filings_table'\nfiscal_year = 2021\n"
        f"liability_usd = {rows[-1]['liability_usd']}\nreason = 'a merger'"
    )
    assert reconcile(rows).counted == list(YEARS)


@pytest.mark.parametrize("years", [[2020], [2020, 2021]])
def test_the_same_dollars_under_two_names_count_once_unless_declared_two(reconcile, home, years):
    plans = series(file_sha256="a"), series("New Hire Program", years=years, assets_usd=10**9, file_sha256="a")
    outcome = reconcile(*plans)
    assert outcome.counted == list(YEARS)
    assert outcome.made[DOUBTFUL_MATCHES].select("plan_id", "other_plan_id").rows() == [
        ("oh-new-hire-program", "oh-elm-ers")
    ]
    (home.root / "crosswalk.toml").write_text(
        "[[separate]]\nplan = 'filings_table:Elm ERS'\nother = 'filings_table:New Hire Program'"
    )
    assert len(reconcile(*plans).counted) == len(YEARS) + len(years)


def test_equal_round_amounts_are_no_copy(reconcile):
    assert reconcile(*(series(name, 125_000_000, [2015], file_sha256="a") for name in ("Ash", "Elm"))).failed == []


def test_a_stale_gasb_rate_gives_way_to_the_return_that_the_liability_is_at(reconcile):
    """Kentucky ERS, in millions: the PPD's GASB liability, funding liability, blended rate and assumed return."""
    figures = {
        2015: (13255, 13255, 0.075, 0.075),
        2016: (14299, 14161, 0.075, 0.068),
        2017: (16543, 16713, 0.075, 0.05317),
    }
    names = ("liability_usd", "funding_liability_usd", "discount_rate", "expected_return")
    by_year = {
        year: dict(zip(names, (a * 10**6, b * 10**6, *rates), strict=True)) for year, (a, b, *rates) in figures.items()
    }
    assert reconcile(series(years=figures, by_year=by_year)).rates == {2015: 0.075, 2016: 0.068, 2017: 0.05317}


@pytest.mark.parametrize(
    ("changes", "rate", "actions"),
    [
        ({"discount_rate": 0.085}, 0.07, ["assumed return used"]),
        ({"expected_return": 0.05}, 0.07, ["kept"]),
        ({"discount_rate": 0.055}, 0.07, ["rate of the years around it used"]),
        ({"expected_return": 0.065}, 0.07, []),
    ],
)
def test_the_years_around_it_say_whether_a_rate_or_the_return_is_wrong(reconcile, changes, rate, actions):
    outcome = reconcile(series(expected_return=0.07, by_year={2018: changes}))
    assert outcome.rates[2018] == rate
    assert outcome.found.filter(field="discount_rate")["action"].to_list() == actions


@pytest.mark.parametrize(
    ("stated", "used", "why"), [(0.055, 0.07, "fit only that rate"), (0.069, 0.069, "printed with the liability's")]
)
def test_a_conflict_of_rates_is_settled_by_evidence_and_says_why(reconcile, stated, used, why):
    table = series(by_year={2018: {"discount_rate": stated}})
    for row in table:
        owed = row["liability_usd"]
        row |= {"liability_rate_down_usd": round(1.13 * owed), "liability_rate_up_usd": round(0.89 * owed)}
    outcome = reconcile(series(source="ppd"), table)
    assert outcome.rates[2018] == used
    assert why in outcome.found.filter(rule="rate_conflict")["detail"].item()


@pytest.mark.parametrize(
    ("stated", "settings", "used", "rules"),
    [
        (0.0725, {}, 0.068, ["corrected"]),
        (0.075, {}, 0.068, ["corrected"]),
        (0.069, {}, 0.069, ["correction_retired"]),
        (0.0725, {"built_in_corrections": False}, 0.0725, []),
    ],
)
def test_calpers_rate_is_corrected_while_the_publisher_has_it_wrong(reconcile, stated, settings, used, rules):
    calpers = series("California PERF", years=[2021], source="ppd", state="CA", discount_rate=stated)
    outcome = reconcile(calpers, **settings)
    assert (outcome.rates, outcome.found.filter(field="discount_rate")["rule"].to_list()) == ({2021: used}, rules)


def test_a_stated_part_counts_only_where_its_whole_does_not(reconcile):
    whole = series("Michigan Municipal", 15_000_000_001, [2015], "ppd", state="MI")
    unit = series(
        "Elm", 3_456_789, [2015, 2016], "michigan", state="MI", discount_rate=None, part_of="Michigan Municipal"
    )
    assert reconcile(whole, unit).counted == [2015]
    counted = reconcile(whole, unit, michigan_discount_rate=0.07).years.filter("in_totals")
    assert counted.select("source", "fiscal_year", "rate_assumed").rows() == [
        ("michigan", 2016, True),
        ("ppd", 2015, False),
    ]


def test_equal_payroll_joins_a_plans_two_measures_under_its_initials(reconcile):
    payrolls = {year: {"payroll_usd": 392_849_000 + 1000 * year} for year in YEARS}
    funding = series("PSERS Plan 2", 1_260_000_000, source="ppd", by_year=payrolls)
    assert reconcile(funding, series("Public Safety Employees", by_year=payrolls)).counted == list(YEARS)


def test_a_crowded_state_keeps_its_matches_and_sums_in_any_order(reconcile):
    chance = random.Random(1)
    towns = {f"Town{a}{b}": round(10 ** chance.uniform(6, 9)) for a in "abcdefgh" for b in "abcdefghij"}

    def uneven(name, size, source):
        own = random.Random(size)
        return series(name, size, source=source, by_year={year: {"times": own.uniform(0.96, 1.04)} for year in YEARS})

    plans = [uneven(f"{town} Police", size, source) for town, size in towns.items() for source in ("ppd", "florida")]
    plans += [
        series(name, size) for name, size in (("Oak", 99_000_003), ("Oak Fire", 90_000_001), ("Oak Clerks", 9_000_002))
    ]
    outcome = reconcile(*plans)
    assert len(outcome.counted) == (len(towns) + 1) * len(YEARS)
    rows = [row for plan in plans for row in plan]
    chance.shuffle(rows)
    assert reconcile(rows).years.equals(outcome.years)


def test_restate_hears_the_same_witnesses(tmp_path):
    rows = [filing("Elm", year, 3_120_456_789 + year, assets) for year, assets in ((2019, 2 * 10**9), (2020, 0))]
    rows += [filing("Oak", 2019, 3_120_456_789 + 2019), filing("Ash", 2019, 31 * 10**12, 22 * 10**12)]
    restated, remarks = restate_table(document(write_csv(tmp_path / "a.csv", rows)), "fixed", BASES["fixed_4pct"])
    assert restated["market_liability_usd"].is_null().to_list() == [False, True, False, True]
    assert restated["in_totals"][0::2].to_list() == [True, False]
    assert "net_position: 0 is taken for a blank" in restated["reason"][1]
    assert "whole economy of OH" in restated["reason"][3]
    assert "row 4: total_liability: 3120458808 is also the liability of Elm" in "\n".join(remarks)
