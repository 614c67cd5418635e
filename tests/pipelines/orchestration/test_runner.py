"""Working ahead, on two cores or in batches, gives the tables of the plain way."""

from contextlib import closing

import pytest

from models.errors import InputError
from pipelines.core.graph import all_steps
from pipelines.core.store import Store
from pipelines.core.workers.isolation import Worker
from pipelines.orchestration.outcomes import build
from pipelines.orchestration.refresh import refresh_archive
from pipelines.orchestration.runner import Runner, _longest_chain_first, _Task
from pipelines.orchestration.warehouse_file import steps_due


def run(home, worker=None):
    refresh_archive(home)
    due = steps_due(home)
    with closing(Runner(home, worker)) as runner:
        runner.work_ahead(due)
        assert all(runner.compute(step).recomputed for step in due)
        assert build(home).rebuilt


def differing(home, other):
    tables = [table for step in all_steps() if step.job == "main" for table in step.outputs]
    return [table.name for table in tables if not Store(home).read(table).equals(Store(other).read(table))]


def test_a_worker_makes_the_same_tables(home, sample_home):
    run(home, Worker())
    assert differing(home, sample_home) == []


def test_the_step_with_the_longest_chain_behind_it_is_taken_first():
    needs = {"alone": set(), "short": set(), "long": set(), "middle": {"long"}, "end": {"middle", "short"}}
    tasks = _longest_chain_first([_Task(name, print, own) for name, own in needs.items()])
    assert [task.name for task in tasks] == ["long", "short", "middle", "alone", "end"]


def test_batches_make_the_same_tables(home, sample_home, monkeypatch):
    monkeypatch.setattr("pipelines.restate.steps._BATCH_YEARS", 3)
    monkeypatch.setattr("pipelines.reforms.grid._PAYMENTS_AT_ONCE", 1)
    run(home)
    assert differing(home, sample_home) == []
    assert not list(home.tables.glob(".*"))


def test_an_error_in_the_worker_is_raised_here_and_no_warehouse_is_built(home):
    (home.root / "corrections.toml").write_text("no toml")
    with pytest.raises(InputError, match=r"corrections\.toml"):
        run(home, Worker())
    assert not home.warehouse.exists()
