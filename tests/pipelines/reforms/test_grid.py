"""The stored grid and the command, on a few invented plans."""

import datetime as dt
from dataclasses import replace

import polars as pl
import pytest

from models.errors import InputError
from pipelines.core.home import Home
from pipelines.reforms.answer import answer_reform
from pipelines.reforms.grid import reform_grid
from pipelines.reforms.inputs import Inputs
from pipelines.reforms.study import Study
from pipelines.restate.market import Market
from tests.support.inputs import filing, query, write_csv, write_yields
from warehouse.reader import Warehouse

COLAS = {"Akron": "3%", "Canton": "ad hoc", "Dayton": "depends on investment returns", "Kent": None}


@pytest.fixture(scope="module")
def ohio(tmp_path_factory, build):
    folder = tmp_path_factory.mktemp("ohio")
    plans = [
        filing(f"{town} Retirement System", liability=10 * size, assets=7 * size)
        | {
            "covered_payroll": 2 * size,
            "benefit_payments": size // 2,
            "service_cost": size // 4,
            "contributions": size // 2,
        }
        for town, size in zip(COLAS, range(10**8, 10**9, 37 * 10**6), strict=False)
    ]
    plans.append(filing("Xenia Retirement System", year=2015))
    rules = [{"plan": f"{town} Retirement System", "state": "OH", "cola": cola} for town, cola in COLAS.items() if cola]
    files = (
        write_csv(folder / "plans.csv", plans),
        write_csv(folder / "rules.csv", rules),
        write_yields(folder / "yields.csv"),
    )
    (folder / "home").mkdir()
    assert build(Home(folder / "home"), *files).refused == []
    return Home(folder / "home")


@pytest.fixture
def warehouse(ohio):
    with Warehouse(ohio.warehouse) as opened:
        yield opened


def test_a_saving_is_stored_only_for_a_cola_that_is_promised(ohio):
    akron, canton, dayton, kent = query(
        ohio,
        "SELECT abo_change_usd, yearly_saving_usd, own_basis_saving_usd FROM reform_results JOIN plans USING (plan_id)"
        " WHERE reform = 'cola_cut_1pct_all' ORDER BY plan_name",
    )
    assert akron[0] < 0 < akron[2] < akron[1]
    assert (canton, dayton, kent) == ((0, 0, 0), (None,) * 3, (None,) * 3)
    total = (
        "SELECT abo_change_usd, plans_with_cola FROM reform_totals WHERE area = 'OH' AND reform = 'cola_cut_1pct_all'"
    )
    assert query(ohio, total) == [(akron[0], 2)]


def test_the_model_has_the_reported_normal_cost_and_the_restated_liability(ohio):
    costs = query(
        ohio,
        "SELECT normal_cost_usd / reported_liability_usd FROM cohort_liabilities JOIN cohort_fits USING (plan_id)"
        " WHERE basis = 'reported' AND cost_method = 'ean'",
    )
    assert [cost for (cost,) in costs] == pytest.approx([0.025] * 4, rel=1e-3)
    gaps = "SELECT ean_usd - market_liability_usd FROM reform_results JOIN market_values USING (plan_id)"
    assert query(ohio, f"{gaps} WHERE reform = 'status_quo'") == [(0,)] * 4


def test_the_saving_on_the_plans_own_basis_is_its_actuarys_sum(warehouse):
    def own(**options):
        rows = answer_reform(warehouse, "Akron", rate="7%", show="liabilities", **options).rows
        return rows.filter(basis="reported", cost_method="ean").select("model_liability_usd", "normal_cost_usd").row(0)

    (liability, cost), (cut_liability, cut_cost) = (own(cola=cola, settings=["fit=false"]) for cola in ("3%", "2%"))
    cut = answer_reform(warehouse, "Akron", cola_cut="1%", settings=["fit=false"]).rows.row(1, named=True)
    payroll_annuity = sum(1.031**year / 1.07 ** (year + 0.5) for year in range(30))
    # Not exactly: a reform keeps the shares that entry age normal gave to past and future service before it.
    assert cut["own_basis_change_usd"] == pytest.approx(cut_liability - liability, rel=0.01)
    assert cut["own_basis_saving_usd"] == pytest.approx(
        cost - cut_cost + (liability - cut_liability) / payroll_annuity, rel=0.01
    )


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("Akron", "3.00% a year, fixed and compounded (source: you)"),
        ("Canton", "only ad hoc"),
        ("Dayton", "a Treasury rate overstates what is guaranteed"),
        ("Kent", "no saving is given"),
        ("Ohio", "leaves out 1 pension plan with figures only for other years"),
        ("Ohio", "It is not known for Kent Retirement System."),
    ],
)
def test_the_caveats_say_what_is_known_of_the_cola(warehouse, name, said):
    assert said in " ".join(answer_reform(warehouse, name, cola_cut="1%").caveats)


def test_an_unknown_cola_may_be_given_or_inferred_with_a_range(warehouse):
    given, inferred = (
        answer_reform(warehouse, "Kent", end_cola=True, **how).rows.row(1, named=True)
        for how in ({"cola": "2%"}, {"infer_cola": True})
    )
    assert given["abo_change_low_usd"] == given["abo_change_high_usd"] < 0
    assert inferred["abo_change_low_usd"] < given["abo_change_usd"] < inferred["abo_change_high_usd"]
    with pytest.raises(InputError, match="there is no option cut"):
        answer_reform(warehouse, "Kent", cut="1%")


@pytest.mark.parametrize("more", [("--cola-cut", "1%"), ("--cola-cut", "1%", "--show", "plans"), ()])
def test_the_report_fits_a_terminal(cli, ohio, monkeypatch, more):
    monkeypatch.setenv("COLUMNS", "80")
    result = cli("reform", "Ohio", *more, home=ohio)
    assert "On the plan's own basis" in result.out and "includes 4 pension plans" in result.err
    assert max(map(len, (result.out + result.err).splitlines())) <= 80


def test_only_a_plan_that_changed_is_valued_again(warehouse, tmp_path, monkeypatch):
    valued, value, cache = [], Study.value, tmp_path / "grid.parquet"
    monkeypatch.setattr(
        Study, "value", lambda self, facts, **how: valued.append(facts["plan_name"][0]) or value(self, facts, **how)
    )

    def redone(inputs):
        clean = reform_grid(inputs)
        valued.clear()
        assert all(rows.equals(clean[name]) for name, rows in reform_grid(inputs, cache).items())
        return "".join(sorted(valued))

    inputs, yields, spots = (
        Inputs.from_warehouse(warehouse),
        *map(warehouse.frame, ("FROM treasury_yields", "FROM spot_rates")),
    )
    assert redone(inputs) == "ACDKX"
    new_day = yields.filter(curve_date=dt.date(2023, 6, 28)).with_columns(curve_date=dt.date(2023, 6, 29))
    assert redone(replace(inputs, market=Market(pl.concat([yields, new_day]), spots))) == ""
    is_kent = pl.col("plan_name").str.starts_with("Kent")
    assert redone(replace(inputs, rows=inputs.rows.with_columns(pl.col("payroll_usd") + is_kent))) == "K"
    assert redone(replace(inputs, rows=inputs.rows.filter(~is_kent))) == ""
    assert redone(replace(inputs, market=Market(yields.with_columns(pl.col("par_yield") + 0.01), spots))) == "ACDK"
    cache.write_bytes(cache.read_bytes()[:500])
    assert redone(inputs) == "ACDKX"


def test_the_abo_beside_the_headline_is_the_models_and_todays_adds_up(ohio):
    filed = query(
        ohio,
        "SELECT market_abo_low_usd, market_abo_usd, abo_usd, market_abo_high_usd, market_liability_usd"
        " FROM accrued_values JOIN reform_results USING (plan_id, fiscal_year) WHERE reform = 'status_quo'",
    )
    assert len(filed) == 4
    for low, abo, model, high, headline in filed:
        assert low < abo < high <= headline and abs(abo - model) <= 2
    today = query(ohio, "SELECT market_abo_usd, market_liability_usd FROM current_accrued_values")
    # Yields have not moved, so neither has the ratio by much.
    assert sorted(abo / headline for abo, headline in today) == pytest.approx(
        sorted(row[1] / row[4] for row in filed), abs=0.005
    )
    total = query(ohio, "SELECT market_abo_usd FROM current_accrued_totals WHERE area = 'US'")
    assert total == [(sum(abo for abo, _ in today),)]


def test_a_plan_read_alone_has_the_facts_that_it_has_among_all(warehouse):
    every = Inputs.from_warehouse(warehouse).rows.partition_by("plan_id", as_dict=True)
    assert len(every) == 5
    for (plan_id,), rows in every.items():
        assert Inputs.from_warehouse(warehouse, plan_id).rows.equals(rows)
