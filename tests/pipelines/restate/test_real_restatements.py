import polars as pl
import pytest

from benchmarks.accuracy import federal_reserve_gaps, left_out_errors, summary
from pipelines.reproduce.figure import MissingData
from pipelines.reproduce.figures.restatements import FIGURES
from pipelines.restate.durations import stored_model, traits
from pipelines.restate.fit import as_triples, reported_triples, with_plausible_durations
from pipelines.sources.florida.source import SOURCE as FLORIDA
from tests.support.inputs import filings_of
from valuation.duration_fit import fit_pensions
from valuation.durations import estimate_duration
from warehouse.reader import Warehouse


@pytest.fixture(scope="module")
def warehouse(real_home):
    with Warehouse(real_home.warehouse) as opened:
        yield opened


@pytest.mark.parametrize("figure", [f for f in FIGURES if f.from_paper], ids=lambda figure: figure.id)
def test_figures_from_the_papers_own_numbers(figure):
    assert figure.from_paper() == pytest.approx(figure.published, abs=figure.tolerance)


@pytest.mark.parametrize("figure", [f for f in FIGURES if f.from_warehouse], ids=lambda figure: figure.id)
def test_figures_from_real_data(figure, warehouse):
    assert figure.from_warehouse(warehouse) == pytest.approx(figure.published, abs=figure.tolerance)


def test_the_sample_is_not_passed_off_as_real_data(sample_home):
    with Warehouse(sample_home.warehouse) as sample:
        for figure in (f for f in FIGURES if f.from_warehouse):
            with pytest.raises(MissingData):
                figure.from_warehouse(sample)


@pytest.fixture(scope="module")
def with_florida(warehouse, real_data):
    """The plans that the stored model rests on. Florida's are read apart, which spares a second warehouse."""
    florida, _ = filings_of(FLORIDA, *sorted((real_data / "more/florida").glob("*-[AH].*")))
    florida = florida.filter(pl.col("ppd_id").is_null(), pl.col("part_of").is_null())
    pairs = with_plausible_durations(florida.with_columns(plan_id="source_key"))
    return pl.concat([reported_triples(warehouse, "pension"), pairs], how="diagonal_relaxed")


def test_the_stored_model_is_what_the_real_data_gives(with_florida):
    fitted, plans = fit_pensions(as_triples(with_florida), stored_model()), traits(with_florida)
    for ours, stored in zip(estimate_duration(fitted, plans), estimate_duration(stored_model(), plans), strict=True):
        assert ours == pytest.approx(stored, rel=0.02)
    assert set(with_florida["file_sha256"]) == stored_model().fitted_on["pension"].keys()


def test_estimates_for_plans_left_out_of_the_fit(warehouse):
    errors = left_out_errors(reported_triples(warehouse, "pension")).filter("is_usual")
    estimated = summary(errors.filter("in_ppd", source="estimated"))
    assert estimated["plans"] >= 70
    assert estimated["duration_error"] <= 0.75
    assert estimated["liability_error"] <= 0.034
    assert 0.85 <= estimated["duration_held"] <= 0.95
    assert 0.85 <= estimated["liability_held"] <= 0.95
    carried = summary(errors.filter(source="carried"))
    assert carried["duration_error"] < estimated["duration_error"]
    assert 0.85 <= carried["duration_held"] <= 0.95


def test_values_are_close_to_those_on_the_federal_reserves_curve(warehouse, real_data):
    gaps = federal_reserve_gaps(warehouse, real_data / "reference")["gap"]
    assert len(gaps) > 4_650
    assert gaps.abs().mean() <= 0.015


def test_corporate_values_are_of_the_size_that_the_federal_reserve_finds(warehouse, real_data):
    """The Fed covers all state and local plans by its own method, so this checks only the order of magnitude."""
    fed = pl.read_csv(real_data / "reference" / "totals" / "fed-state-pensions-2002-2016.csv", null_values="--")
    fed = fed.filter(Region="United States").select(fiscal_year="Date", fed=pl.col("Pension liabilities (millions)"))
    ours = warehouse.frame(
        "SELECT fiscal_year, sum(market_liability_usd) / 1e6 AS ours FROM restatements JOIN plans USING (plan_id)"
        " WHERE basis = 'corporate' AND method = 'cashflow' AND benefit = 'pension' AND in_totals GROUP BY ALL"
    )
    ratios = fed.join(ours, on="fiscal_year").select(pl.col("ours") / pl.col("fed")).to_series()
    assert len(ratios) == 15
    assert ratios.is_between(0.7, 1.1).all()


def test_no_restatement_is_out_of_all_proportion(warehouse):
    wrong = warehouse.records(
        "FROM market_values WHERE market_liability_usd / reported_liability_usd NOT BETWEEN 0.5 AND 6"
        " OR market_liability_usd NOT BETWEEN market_liability_low_usd AND market_liability_high_usd"
        " OR market_rate NOT BETWEEN 0.005 AND 0.07"
        " OR (market_rate < reported_rate) != (market_liability_usd > reported_liability_usd)"
    )
    assert wrong == []
