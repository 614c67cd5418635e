"""From filings to today's values, on a few plans whose answers can be worked out by hand."""

import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest

from models.tables.identity import PLAN_RELATIONS, PLAN_SOURCES
from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.core.findings import Findings
from pipelines.restate.today.evidence import Filed, gather
from pipelines.restate.today.frames import frame_of, ledger_from
from pipelines.restate.today.history import histories
from pipelines.restate.today.ledger import stored_model
from pipelines.restate.today.positions import plan_positions
from pipelines.restate.today.rates import Quotes, Rates
from pipelines.restate.today.values import value_plans
from valuation.curves import ZeroCurve
from valuation.today.indices import Indices
from valuation.today.model import Habit

M = 1_000_000
DAYS = pl.date_range(dt.date(2010, 1, 1), dt.date(2027, 1, 1), eager=True).to_list()
YEARS = np.arange(len(DAYS)) / 365.25
# Everything earns 5% a year, whatever the mix, and no flow grows.
BILLS = Indices((DAYS[0] - dt.date(1970, 1, 1)).days, *[np.log(1.05) * YEARS] * 4, YEARS)
STILL = replace(
    stored_model(),
    habits=dict.fromkeys(stored_model().habits, Habit(0, 0)),
    size_effect=0,
    unforeseen_contributions=0,
)


def june(year):
    return dt.date(year, 6, 30)


def quotes(rate=lambda day: 0.07):
    return Quotes(lambda name: DAYS, lambda name, days: {day: ZeroCurve.flat(rate(day)) for day in days})


def filed(year=2020, plan_id="a", liability=1000, assets=700, **changes):
    """In millions. At 6% the liability is 13.15% more."""
    money = {
        "liability_usd": liability,
        "assets_usd": assets,
        "liability_rate_down_usd": liability and 1.1315 * liability,
        "liability_rate_up_usd": liability and 0.8915 * liability,
        "benefit_payments_usd": 60,
        "contributions_usd": 40,
        "service_cost_usd": 20,
    }
    row = {"plan_id": plan_id, "fiscal_year": year, "measurement_date": june(year), "discount_rate": 0.07}
    row |= {"benefit": "pension", "source": "report", "in_totals": True, "assets_measure": "market"} | money | changes
    return {name: round(M * value) if name.endswith("_usd") and value else value for name, value in row.items()}


def smoothed(year, assets, **changes):
    return filed(year, assets=assets, assets_measure="smoothed", smoothed_assets_usd=assets, **changes)


def ledger(*rows, parts=(), returns=(), indices=BILLS, model=STILL, findings=None):
    """`parts` are (part, whole, relation), and `returns` (plan, year, return)."""
    years = pl.DataFrame(rows, infer_schema_length=None)
    plans = years.select("plan_id", "benefit", plan_name="plan_id", state=pl.lit("OH")).unique()
    relations = PLAN_RELATIONS.frame([dict(zip(PLAN_RELATIONS.columns, part, strict=False)) for part in parts])
    keys = [{"plan_id": name, "source": "ppd", "source_key": name, "year_shift": 0} for name in plans["plan_id"]]
    own = [{"source_key": name, "fiscal_year": year, "investment_return": rate} for name, year, rate in returns]
    known = Filed(
        years, plan_relations=relations, plan_sources=PLAN_SOURCES.frame(keys), ppd_plan_years=PPD_PLAN_YEARS.frame(own)
    )
    positions = plan_positions(gather(known, Findings() if findings is None else findings), indices, model)
    return ledger_from(positions, plans, indices, relations, model)


def values(book, day, market=None, **choices):
    return frame_of(value_plans(book, Rates(market or quotes(), **choices), day).plans)


def value(book, day, *market, **choices):
    return values(book, day, *market, **choices).row(0, named=True)


def nation(book, day):
    return frame_of(value_plans(book, Rates(quotes()), day).totals()).row(0, named=True)


def about(millions, rel=5e-4):
    return pytest.approx(M * millions, rel=rel)


def test_a_year_on_the_liability_is_rolled_at_its_own_rate_and_priced_at_the_days():
    row = value(ledger(filed()), june(2021), quotes(lambda day: 0.06))
    rolled = (1000 + 20) * 1.07 - 60 * 1.07**0.5
    assert row["rolled_liability_usd"] == about(rolled)
    assert row["market_liability_usd"] == about(1.1315 * rolled)
    assert row["assets_usd"] == about(700 * 1.05 - 20 * 1.05**0.5)
    assert row["market_rate"] == pytest.approx(0.06)
    assert (row["liability_date"], row["assets_date"], row["returns_source"]) == (*[june(2020)] * 2, "treasury_bills")


def test_a_shift_moves_the_liability_as_the_plans_own_sensitivity_says():
    row = value(ledger(filed()), june(2020), shift=0.01)
    assert (row["market_liability_usd"], row["assets_usd"]) == (about(891.5, 1e-6), 700 * M)


def test_each_part_of_the_move_is_right_and_they_add_up_to_the_dollar():
    row = value(ledger(filed()), june(2021), quotes(lambda day: 0.07 if day.year == 2020 else 0.06))
    parts = {name[12:-4]: amount for name, amount in row.items() if name.startswith("change_from_")}
    by_hand = {
        "benefits_earned": 20,
        "interest": 0.07 * 1020 - 60 * (1.07**0.5 - 1),
        "contributions": -40,
        "rates": 0.1315 * 1029.34,
        "returns": -(0.05 * 700 - 20 * (1.05**0.5 - 1)),
        "smoothing": 0,
    }
    assert parts == {name: about(amount, 2e-3) for name, amount in by_hand.items()}
    assert row["filed_market_unfunded_usd"] == about(300, 1e-6)
    assert row["filed_market_unfunded_usd"] + sum(parts.values()) == row["market_unfunded_usd"]


def test_a_day_uses_nothing_measured_after_it():
    noise = np.random.default_rng(1).normal(0, 0.01, (3, len(DAYS))).cumsum(axis=1)
    day, names = dt.date(2019, 3, 31), "abcdef"
    rows = [
        filed(y, name, 1000 + 30 * n * (y - 2014), 700 + 9 * y % 50)
        for n, name in enumerate(names)
        for y in range(2014, 2023)
    ]
    returns = [(row["plan_id"], row["fiscal_year"], 0.01 * (n % 7 + 1)) for n, row in enumerate(rows)]

    def as_known(last_year, days):
        levels = [level[:days] for level in (BILLS.bills, *noise, 0 * YEARS)]
        book = ledger(
            *(row for row in rows if row["fiscal_year"] <= last_year),
            returns=[own for own in returns if own[1] <= last_year],
            indices=Indices(BILLS.first_day, *levels),
            model=stored_model(),
        )
        return values(book, day)

    then = as_known(2018, DAYS.index(day) + 1)
    assert then["liability_date"].to_list() == [june(2018)] * len(names)
    assert as_known(2022, None).equals(then)


def test_a_market_value_is_rolled_at_the_plans_own_return_rather_than_a_smoothed_one_used():
    book = ledger(filed(2020), smoothed(2021, 735), returns=[("a", 2021, 0.2)])
    row = value(book, june(2021))
    assert row["assets_usd"] == about(700 * 1.2 - 20 * 1.1)
    assert (row["assets_measure"], row["assets_date"], row["returns_date"]) == ("market", june(2020), june(2021))
    assert row["change_from_smoothing_usd"] == about(735 - 818)


def test_a_return_far_from_every_peers_is_not_used():
    rows = [row for name in "abcdef" for row in (filed(2020, name), smoothed(2021, 720, plan_id=name))]
    book = ledger(*rows, returns=[("a", 2021, -0.2), *((name, 2021, 0.1) for name in "bcdef")])
    assert values(book, june(2021))["assets_usd"][:2].to_list() == [about(735 - 20.5), about(770 - 21)]


def test_assets_that_are_newer_than_the_liability_are_used_unless_they_are_another_funds():
    row = value(ledger(filed(2020), filed(2022, liability=None, assets=800)), june(2022))
    assert (row["assets_usd"], row["assets_date"], row["liability_date"]) == (800 * M, june(2022), june(2020))

    findings = Findings()
    row = value(ledger(filed(2020), filed(2022, liability=None, assets=8000), findings=findings), june(2022))
    assert row["assets_date"] == june(2020)
    assert findings.frame()["rule"].to_list() == ["assets_of_another_fund"]


def test_a_leap_in_smoothed_assets_with_no_contributions_on_file_is_a_one_off_payment():
    book = ledger(filed(2020, smoothed_assets_usd=700), smoothed(2021, 1000, contributions_usd=None))
    # What 7% on 700 and the usual flows leave unexplained is added to the 714.5 that 5% gives.
    assert value(book, june(2021))["assets_usd"] == about(714.5 + (1000 - 728.3) * 1.025, 1e-3)


def test_a_market_value_gives_way_when_the_next_filing_is_of_a_wider_fund():
    row = value(ledger(filed(2020), smoothed(2021, 1100, liability=1500)), june(2021))
    assert (row["assets_measure"], row["assets_usd"]) == ("smoothed", 1100 * M)


@pytest.mark.parametrize("name", ["payroll_usd", "benefit_payments_usd", "contributions_usd", "service_cost_usd"])
def test_a_flow_many_times_the_liability_is_not_rolled_on(name):
    row = value(ledger(filed(**{"service_cost_usd": None, name: 100_000})), june(2021))
    assert row["rolled_liability_usd"] == about(1030, 0.02)
    assert row["assets_usd"] == about(715, 0.02)
    assert row["flows_estimated"]


def test_a_plan_that_pays_as_it_goes_is_not_drained():
    row = value(ledger(filed(assets=10, contributions_usd=None)), june(2024))
    assert row["assets_usd"] == about(10 * 1.05**4)


def test_ranges_widen_with_age_and_a_total_is_surer_than_its_plans_but_not_as_if_they_were_independent():
    def width(row):
        return row["market_unfunded_high_usd"] - row["market_unfunded_usd"]

    book = ledger(*(filed(plan_id=name) for name in "abcd"))
    by_age = [width(value(book, june(year))) for year in range(2020, 2026)]
    assert by_age == sorted(set(by_age))
    assert 2.2 * by_age[2] < width(nation(book, june(2022))) < 3.8 * by_age[2]


def test_a_plan_silent_for_over_six_years_is_missing():
    book = ledger(filed(2015), filed(2020, "b", liability=3000))
    assert nation(book, june(2021))["plans_covered"] == 2
    total = nation(book, dt.date(2021, 7, 1))
    assert (total["plans_covered"], total["plans_missing"], total["liability_coverage"]) == (1, 1, 0.75)


def test_a_plan_that_still_files_smoothed_assets_is_not_silent():
    book = ledger(filed(2015), smoothed(2018, 750))
    assert value(book, june(2023))["assets_date"] == june(2015)


def test_a_plan_that_has_closed_or_merged_is_missing_from_that_day():
    book = ledger(filed(2019), filed(2020, liability=0, assets=0), filed(2019, "b"))
    assert values(book, dt.date(2020, 6, 29))["plan_id"].to_list() == ["a", "b"]
    assert values(book, june(2020))["plan_id"].to_list() == ["b"]
    assert nation(book, june(2020))["plans_missing"] == 1


@pytest.mark.parametrize(
    ("years", "relation", "counted"),
    [
        ((2020, 2020, 2020), "sum", ["whole"]),
        ((2020, 2021, 2021), "sum", ["x", "y"]),
        ((2020, 2021, 2020), "sum", ["whole"]),
        ((2020, 2021, 2021), "part", ["whole"]),
        ((2012, 2020, 2020), "part", ["x", "y"]),
    ],
)
def test_each_dollar_counts_once(years, relation, counted):
    plans = zip(years, ("whole", "x", "y"), (1000, 600, 400), strict=True)
    rows = [filed(year, name, size, in_totals=name == "whole") for year, name, size in plans]
    book = ledger(*rows, parts=[("x", "whole", relation), ("y", "whole", relation)])
    in_totals = values(book, june(2022)).filter("in_totals")
    assert in_totals["plan_id"].to_list() == counted
    assert nation(book, june(2022))["market_unfunded_usd"] == in_totals["market_unfunded_usd"].sum()


def test_the_history_is_what_each_month_end_gives_alone():
    """There are more plans than the kernel has lanes, and they start, skip years and lapse."""
    noise = np.random.default_rng(2).normal(0, 0.01, (3, len(DAYS))).cumsum(axis=1)
    rows = [
        filed(year, f"p{n:02}", 1000 + n * (year - 2011), 10 * n, measurement_date=dt.date(year, n % 12 + 1, 28))
        for n in range(70)
        for year in range(2012 + n % 3, 2014 + n % 8, 1 + n % 2)
    ]
    book = ledger(*rows, indices=Indices(BILLS.first_day, BILLS.bills, *noise, YEARS / 5), model=stored_model())
    market = quotes(lambda day: 0.02 + day.month / 500)
    totals, plans = histories(book, market, dt.date(2023, 1, 15), np.array([7]))
    assert totals["as_of"].max() == dt.date(2022, 12, 31)
    for day in (dt.date(2013, 2, 28), dt.date(2019, 12, 31), dt.date(2022, 12, 31)):
        alone = value_plans(book, Rates(market), day)
        expected = frame_of(alone.totals()).row(0, named=True)
        month = (
            totals.filter(pl.col("state").is_null(), as_of=day)
            .select(cs.numeric() - cs.by_name("panel_coverage"))
            .row(0, named=True)
        )
        assert month == pytest.approx({name: expected[name] for name in month}, rel=1e-7)
    own = frame_of(alone.plans).filter(plan_id="p07")["market_unfunded_usd"].item()
    assert plans.filter(as_of=day)["market_unfunded_usd"].item() == pytest.approx(own, abs=2)
