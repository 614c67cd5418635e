import datetime as dt

import numpy as np
import polars as pl
import pytest

from models.bases import BASES, METHODS, Basis
from models.errors import InputError
from models.tables.curves import SPOT_RATES, TREASURY_YIELDS
from models.tables.filings import FILINGS, PLAN_YEARS
from pipelines.core.files import write_frame
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.restate.market import Market
from pipelines.restate.restate import restate
from pipelines.restate.steps import STEPS

FRIDAY = dt.date(2019, 6, 28)
BILLION = 10**9


def filing(year=2019, *, duration=None, ratio=1.6, **changes):
    """A plan of $1bn at 7%. With a `duration`, it has a triple whose convexity is ratio · duration²."""
    row = {
        "plan_id": "a",
        "fiscal_year": year,
        "benefit": "pension",
        "source": "filings_table",
        "in_totals": True,
        "measurement_date": dt.date(year, 6, 30),
        "discount_rate": 0.07,
        "liability_usd": BILLION,
        "assets_usd": 600_000_000,
    }
    if duration:
        for name, shift in (("down", -0.01), ("up", 0.01)):
            share = 1 - duration * shift + ratio * (duration * shift) ** 2 / 2
            row[f"liability_rate_{name}_usd"] = round(BILLION * share)
    return row | changes


def at_4pct(*filings, method="cashflow", **options):
    findings = Findings()
    rows = restate(PLAN_YEARS.frame(filings), None, {"4%": Basis(rate=0.04)}, [method], findings=findings, **options)
    return rows.to_dicts(), findings.frame().select("fiscal_year", "rule").rows()


def yields(*quotes):
    """Flat par curves, from (curve, day, yield)."""
    return TREASURY_YIELDS.frame(
        {"curve": curve, "curve_date": day, "maturity_years": years, "par_yield": level}
        for curve, day, level in quotes
        for years in ((20,) if curve == "real_long_term" else (5, 10))
    )


def spots(day, level, file="f", maturities=(1, 10, 30)):
    return SPOT_RATES.frame(
        {"curve": "corporate", "curve_date": day, "maturity_years": years, "spot_rate": level, "file_sha256": file}
        for years in maturities
    )


def test_every_basis_and_method_gives_one_row_in_order():
    market = Market(yields(("nominal", FRIDAY, 0.02), ("real", FRIDAY, 0.005)), spots(dt.date(2019, 6, 30), 0.035))
    plan = filing(duration=12, inflation_rate=0.025, municipal_bond_rate=0.03)
    rows = restate(PLAN_YEARS.frame([plan]), market)
    assert rows.select("basis", "method").rows() == [(basis, method) for basis in BASES for method in METHODS]
    rates = np.repeat([1.01**2 - 1, 1.0025**2 * 1.025 - 1, 1.0175**2 - 1, 0.05, 0.04, 0.04], len(METHODS))
    assert rows["market_rate"].to_list() == pytest.approx(rates)
    biggs = rows.filter(method="duration_15")
    expected = BILLION * (1.07 / (1 + rates[:: len(METHODS)])) ** 15
    assert biggs["market_liability_usd"].to_list() == pytest.approx(expected, abs=1)
    assert biggs["market_funded_ratio"].to_list() == pytest.approx(600_000_000 / expected)


def test_durations_are_reported_carried_or_estimated_with_ever_wider_ranges():
    rows, found = at_4pct(
        filing(duration=14), filing(2018), filing(2015), filing(plan_id="b", benefit_payments_usd=55_000_000)
    )
    assert [(row["duration_source"], row["carried_from_year"]) for row in rows] == [
        ("reported", None),
        ("carried", 2019),
        ("carried", 2019),
        ("estimated", None),
    ]
    assert [row["duration"] for row in rows[:2]] == pytest.approx([14, 14], rel=0.01)
    widths = [row["duration_high"] / row["duration_low"] for row in rows]
    assert 1 == widths[0] < widths[1] < widths[2] < widths[3]
    for row in rows[1:]:
        assert row["market_liability_low_usd"] < row["market_liability_usd"] < row["market_liability_high_usd"]
    assert not found


def test_a_carried_duration_follows_a_change_of_rate():
    """Texas ERS printed a duration of 14.2 at 3.62% in 2020, and of 11.0 at 7% in 2021."""
    rows, _ = at_4pct(filing(2021, duration=11.0), filing(2020, discount_rate=0.0362))
    assert rows[1]["duration_low"] < 14.2 < rows[1]["duration_high"]


def test_a_mature_plan_is_estimated_shorter_than_a_young_one():
    rows, _ = at_4pct(*(filing(plan_id=str(paid), benefit_payments_usd=paid * 10**6) for paid in (10, 50, 110)))
    young, usual, closed = (row["duration"] for row in rows)
    assert young > 15 and 10 < usual < 13 and closed < 9


@pytest.mark.parametrize("ratio", [-1, 0.5, 3])
def test_an_unsound_convexity_is_replaced_and_the_duration_kept(ratio):
    (row,), found = at_4pct(filing(duration=12, ratio=ratio))
    assert (row["duration"], row["duration_source"], row["convexity_estimated"]) == (12, "reported", True)
    assert 1.5 < row["convexity"] / 144 < 1.7
    assert row["market_liability_low_usd"] < row["market_liability_usd"] < row["market_liability_high_usd"]
    assert found == [(2019, "unsound_convexity")]


@pytest.mark.parametrize(("ratio", "estimated"), [(2.5, False), (0.5, True)])
def test_perc_takes_any_possible_convexity_as_printed(ratio, estimated):
    (row,), _ = at_4pct(filing(duration=12, ratio=ratio), method="perc_2021")
    assert row["convexity_estimated"] == estimated
    assert (row["convexity"] == pytest.approx(ratio * 144)) != estimated
    assert row["market_liability_usd"] == pytest.approx(BILLION * (1 + 12 * 0.03 + row["convexity"] / 4 * 0.03**2))


@pytest.mark.parametrize("odd", [{"duration": 8}, {"duration": 8.5, "ratio": 9}], ids=["copied", "mistyped"])
def test_a_triple_at_odds_with_the_years_around_it_gives_way_to_them(odd):
    rows, found = at_4pct(filing(2018, duration=11), filing(2019, **odd), filing(2020, duration=11))
    assert rows[1]["duration_source"] == "carried"
    assert rows[1]["duration"] == pytest.approx(11, rel=0.01)
    assert found == [(2019, "implausible_duration")]


@pytest.mark.parametrize(("durations", "source"), [([9, 9.2], "carried"), ([9], "estimated"), ([9, 13], "estimated")])
def test_unsound_triples_are_carried_only_if_they_agree(durations, source):
    rows, _ = at_4pct(filing(2020), *(filing(2019 - n, duration=d, ratio=3) for n, d in enumerate(durations)))
    assert rows[0]["duration_source"] == source
    assert 1.5 < rows[0]["convexity"] / rows[0]["duration"] ** 2 < 1.9


def test_a_lasting_change_of_duration_is_believed():
    rows, found = at_4pct(filing(2018, duration=14), filing(2019, duration=10), filing(2020, duration=10))
    assert [row["duration"] for row in rows] == pytest.approx([14, 10, 10])
    assert not found


@pytest.mark.parametrize(("paid", "flagged"), [(15, True), (150, True), (900, True), (None, False)])
def test_one_year_of_odd_benefit_payments_does_not_move_the_duration(paid, flagged):
    millions = {2015: 55, 2016: 55, 2017: paid, 2018: 55, 2019: 55}
    rows, found = at_4pct(*(filing(year, benefit_payments_usd=m and m * 10**6) for year, m in millions.items()))
    assert len({row["duration"] for row in rows}) == 1
    assert found == [(2017, "implausible_payout")] * flagged


def test_opeb_has_its_own_estimate_and_needs_a_rate():
    plans = filing(), filing(plan_id="b", benefit="opeb"), filing(plan_id="c", benefit="opeb", discount_rate=None)
    (pension, opeb, no_rate), _ = at_4pct(*plans)
    assert opeb["duration_high"] / opeb["duration_low"] > pension["duration_high"] / pension["duration_low"]
    assert "opeb_discount_rate" in no_rate["reason"]
    (_, _, assumed), _ = at_4pct(*plans, opeb_discount_rate=0.07)
    assert assumed["rate_assumed"] and not opeb["rate_assumed"]
    assert assumed["market_liability_usd"] == opeb["market_liability_usd"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"liability_usd": None}, "no usable liability"),
        ({"liability_usd": -1}, "not above zero"),
        ({"discount_rate": None}, "no usable discount rate"),
        ({"discount_rate": 7.0}, "at most 15%"),
        ({"discount_rate": float("nan")}, "at most 15%"),
        ({"assets_usd": None}, "no usable assets"),
        ({"liability_usd": 9 * 10**17}, "check the filing's units"),
    ],
)
def test_a_row_that_cannot_be_restated_says_why_and_spares_the_others(change, reason):
    (bad, good), _ = at_4pct(filing(**change), filing(plan_id="b"))
    assert reason in bad["reason"]
    assert bad["market_liability_usd"] is None
    assert good["reason"] is None and good["market_liability_usd"] > BILLION


def test_inflation_comes_from_the_nearest_year_or_the_basis_and_is_marked():
    plans = PLAN_YEARS.frame([filing(2010, inflation_rate=0.035), filing(2018, inflation_rate=0.02), filing()])
    plans = plans.vstack(PLAN_YEARS.frame([filing(plan_id="b")]))
    rows = restate(plans, None, {"own": Basis(real_rate=0.01, default_inflation=0.03)}, ["taylor"])
    assert rows.select("market_rate", "inflation_assumed").rows() == [
        (0.045, False),
        (0.03, False),
        (0.03, True),
        (0.04, True),
    ]


def test_the_curve_is_that_of_the_last_trading_day_within_a_week():
    market = Market(yields(("nominal", dt.date(2019, 6, 27), 0.03), ("nominal", FRIDAY, 0.02)))
    assert {market.quote("treasury", FRIDAY + dt.timedelta(days)).curve_date for days in (0, 2, 7)} == {FRIDAY}
    for day in (FRIDAY + dt.timedelta(8), dt.date(2019, 6, 26)):
        with pytest.raises(InputError, match=f"no treasury curve .* {day}"):
            market.quote("treasury", day)


def test_the_long_term_rate_is_the_real_curve_before_2003_and_its_long_end_after():
    early, later = dt.date(2002, 6, 28), dt.date(2003, 6, 30)
    market = Market(yields(("real_long_term", early, 0.03), ("real_long_term", later, 0.025), ("real", later, 0.015)))
    assert market.quote("tips", early).curve.zero_rates([1, 50], "semiannual") == pytest.approx([0.03, 0.03])
    short, long = market.quote("tips", later).curve.zero_rates([5, 20], "semiannual")
    assert short == pytest.approx(0.015) and long > 0.025


def test_a_monthly_spot_curve_serves_its_month_and_two_files_are_never_mixed():
    day = dt.date(2019, 6, 30)
    market = Market(None, pl.concat([spots(day, 0.03), spots(day, 0.05, "older", (2, 20, 40))]))
    assert market.quote("corporate", dt.date(2019, 6, 3)).curve.zero_rates(20, "semiannual") == pytest.approx(0.03)
    with pytest.raises(InputError, match="no corporate curve"):
        market.quote("corporate", dt.date(2019, 5, 31))


def run_step(folder, *filings, settings=""):
    (step,) = STEPS
    curves = yields(("nominal", dt.date(2018, 6, 29), 0.03), ("nominal", FRIDAY, 0.02))
    frames = {
        PLAN_YEARS: PLAN_YEARS.frame(filings),
        FILINGS: FILINGS.frame(),
        TREASURY_YIELDS: curves,
        SPOT_RATES: SPOT_RATES.frame(),
    }
    store = Store(Home(folder))
    store.home.settings_file.write_text(settings)
    for table, rows in frames.items():
        write_frame(store.path(table), rows)
    store.run(step)
    return {table.name: store.read(table) for table in step.outputs}


def test_the_step_accounts_for_every_plan_year_on_every_basis(tmp_path):
    plans = filing(), filing(2001), filing(plan_id="b", liability_usd=None)
    tables = run_step(tmp_path, *plans, settings="[bases.mine]\ncurve = 'treasury'\nspread = 0.01")
    key = ("plan_id", "fiscal_year", "basis")
    restated = tables["restatements"].filter(method="cashflow")
    seen = restated.select(key).rows() + tables["not_restated"].select(key).rows()
    assert sorted(seen) == sorted((p["plan_id"], p["fiscal_year"], b) for p in plans for b in (*BASES, "mine"))
    assert restated.filter(basis="mine")["market_rate"].item() == pytest.approx(1.01**2 - 1 + 0.01)


def test_what_the_step_derives_ties_to_the_restatements(tmp_path):
    tables = run_step(tmp_path, filing(2018, duration=12), filing(duration=12, assets_usd=650_000_000))
    before, now = tables["restatements"].filter(basis="treasury", method="cashflow").to_dicts()
    stream = tables["payment_streams"].select(pl.col("rebuilt_payment_usd") * 1.07 ** (0.5 - pl.col("years_ahead")))
    assert stream.sum().item() == pytest.approx(BILLION, rel=1e-7)
    keys = tables["key_rate_durations"].filter(fiscal_year=2019)
    assert keys["key_rate_duration"].sum() == pytest.approx(now["market_duration"])
    change = tables["market_changes"].row(0, named=True)
    assert change["change_from_assets_usd"] == -50_000_000
    assert change["change_from_liabilities_usd"] == pytest.approx(0, abs=1)
    assert change["change_from_rates_usd"] == pytest.approx(
        now["market_liability_usd"] - before["market_liability_usd"], abs=1
    )


@pytest.mark.parametrize("filings", [[], [filing(liability_usd=None)]])
def test_the_step_with_nothing_to_restate(tmp_path, filings):
    tables = run_step(tmp_path, *filings)
    assert tables["restatements"].is_empty()
    assert tables["not_restated"].height == len(BASES) * len(filings)
