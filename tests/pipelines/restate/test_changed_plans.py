"""The restating step redoes only the plans that a change reaches, and stores what a clean build would."""

import datetime as dt
import shutil

import polars as pl
import pytest

from models.tables.curves import TREASURY_YIELDS
from models.tables.filings import PLAN_YEARS
from models.tables.restatements import RESTATEMENTS
from pipelines.core.home import Home
from pipelines.core.store import Store
from pipelines.restate import steps

(STEP,) = steps.STEPS


@pytest.fixture
def store(sample_home, tmp_path):
    shutil.copytree(sample_home.tables, tmp_path / "kept" / "tables")
    return Store(Home(tmp_path / "kept"))


@pytest.fixture
def redo(store, monkeypatch):
    """Runs the step, checks its tables against a clean run's, and gives the plans that it valued."""
    restate, valued = steps._restate, set()

    def noting(book, *more):
        valued.update(book.rows["plan_id"], book.refused["plan_id"])
        return restate(book, *more)

    def redo():
        with monkeypatch.context() as patch:
            patch.setattr(steps, "_restate", noting)
            assert store.run(STEP)
        found = [store.read(table) for table in STEP.outputs]
        (store.home.tables / f"{STEP.name}.stamp").unlink()
        assert store.run(STEP)
        assert [t.name for t, rows in zip(STEP.outputs, found, strict=True) if not rows.equals(store.read(t))] == []
        return valued

    return redo


def plans_of(store):
    return store.read(PLAN_YEARS)["plan_id"].unique().sort().to_list()


@pytest.mark.parametrize("column", ["liability_usd", "assets_usd"])
def test_one_dollar_more_redoes_that_plan_alone(store, redo, column):
    plan = plans_of(store)[1]
    store.write(PLAN_YEARS, store.read(PLAN_YEARS).with_columns(pl.col(column) + (pl.col("plan_id") == plan)))
    assert redo() == {plan}


def test_a_plan_that_loses_its_rate_leaves_the_restatements(store, redo):
    plan = plans_of(store)[0]
    rows = store.read(PLAN_YEARS).with_columns(pl.when(pl.col("plan_id") != plan).then("discount_rate"))
    store.write(PLAN_YEARS, rows)
    assert redo() == {plan}
    assert plan not in store.read(RESTATEMENTS)["plan_id"]


def test_a_plan_that_is_gone_takes_its_rows_along(store, redo):
    plan = plans_of(store)[0]
    store.write(PLAN_YEARS, store.read(PLAN_YEARS).filter(pl.col("plan_id") != plan))
    assert redo() == set()
    assert plan not in store.read(RESTATEMENTS)["plan_id"]


def test_a_later_day_of_yields_redoes_no_plan(store, redo):
    yields = store.read(TREASURY_YIELDS)
    later = yields.filter(curve_date=pl.max("curve_date")).with_columns(pl.col("curve_date") + dt.timedelta(days=400))
    store.write(TREASURY_YIELDS, pl.concat([yields, later]))
    assert redo() == set()


def test_a_revised_yield_redoes_the_plans_priced_on_it(store, redo):
    priced = store.read(RESTATEMENTS).filter(basis="treasury")
    day = priced["curve_date"].min()
    revised = pl.col("par_yield") + 0.0001 * (pl.col("curve_date") == day)
    store.write(TREASURY_YIELDS, store.read(TREASURY_YIELDS).with_columns(revised))
    assert redo() == set(priced.filter(curve_date=day)["plan_id"])


def test_new_settings_redo_every_plan(store, redo):
    store.home.settings_file.write_text("opeb_discount_rate = 0.05")
    assert redo() == set(plans_of(store))


def test_no_row_is_kept_from_a_table_that_was_meddled_with(store, redo):
    store.write(RESTATEMENTS, store.read(RESTATEMENTS).with_columns(pl.col("market_liability_usd") + 1))
    assert redo() == set(plans_of(store))
