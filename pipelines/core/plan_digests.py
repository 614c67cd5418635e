"""Tells a step which plans a change has reached, so that it can leave the others' rows as they are stored."""

import polars as pl

_NONE = pl.DataFrame(schema={"plan_id": pl.String, "digest": pl.UInt64})


class PlanDigests:
    """`before` has a hash of what each stored plan was computed from, with the same code and settings as now."""

    def __init__(self, before: pl.DataFrame | None = None) -> None:
        self._before = _NONE if before is None else before
        self.now: pl.DataFrame | None = None

    def to_redo(self, *facts: pl.DataFrame) -> pl.Series:
        """In order, the plans that are new or whose `facts` have changed. The step returns rows for these alone.

        `facts` must hold all that a plan's rows depend on, in every one of the step's tables.
        """
        hashes = [rows.select("plan_id").with_columns(digest=rows.hash_rows(seed)) for seed, rows in enumerate(facts)]
        self.now = pl.concat(hashes).group_by("plan_id").sum().sort("plan_id")
        return self.now.join(self._before, on=self.now.columns, how="anti", maintain_order="left")["plan_id"]

    @property
    def kept(self) -> pl.Series:
        """The plans whose stored rows still hold. None do unless the step has asked."""
        return (_NONE if self.now is None else self.now).join(self._before, on=_NONE.columns, how="semi")["plan_id"]

    @property
    def is_unchanged(self) -> bool:
        return self.now is not None and self.now.height > 0 and self.now.equals(self._before)
