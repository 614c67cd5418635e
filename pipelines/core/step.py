"""What a step is: a function from tables to tables. A folder lists its own as `STEPS` in its `steps.py`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import polars as pl

from models.settings import Settings
from models.table import Table
from models.tables.provenance import DATA_ISSUES
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.core.plan_digests import PlanDigests

Stage = Literal["sources", "reconcile", "restate", "what_if", "warehouse"]
STAGES: tuple[Stage, ...] = get_args(Stage)
Tables = Mapping[Table, pl.DataFrame]


@dataclass(frozen=True)
class StepInput:
    frames: Tables
    settings: Settings
    home: Home
    findings: Findings = field(default_factory=Findings)
    plans: PlanDigests = field(default_factory=PlanDigests)

    def __getitem__(self, table: Table) -> pl.DataFrame:
        return self.frames[table]


@dataclass(frozen=True, eq=False)
class Step:
    """Each output becomes a Dagster asset and a warehouse table.

    A step is skipped while its inputs, the settings, its `user_files` and the code are unchanged, so `compute` must
    depend on nothing else.
    """

    name: str
    inputs: tuple[Table, ...]
    outputs: tuple[Table, ...]
    compute: Callable[[StepInput], Tables | Iterator[Tables]]
    """Tables too large for memory come in batches, each with later keys than the last."""
    user_files: tuple[str, ...] = ()
    """Files or folders in the home folder that the step reads."""
    job: Literal["main", "projections"] = "main"
    stage: Stage = "sources"
    """Its group in Dagster's UI. That of a folder's steps follows from the folder."""
    only: Mapping[Table, pl.Expr] = field(default_factory=dict)
    """The rows that it needs of a large input. The others are never read."""
    source: str | None = None
    """Of `archived_files`, the step sees only this source's rows, so that another source's file does not outdate it."""

    @property
    def findings_table(self) -> Table:
        """Where the step's findings wait for `data_issues`."""
        return replace(DATA_ISSUES, name=f"{self.name}_findings")
