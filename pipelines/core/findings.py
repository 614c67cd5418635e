"""Findings: the rows of `data_issues`, collected wherever a value is dropped, replaced or doubted."""

from typing import Any

import polars as pl

from models.tables.provenance import DATA_ISSUES


class Findings:
    def __init__(self, *frames: pl.DataFrame) -> None:
        self._frames = [DATA_ISSUES.conform(frame) for frame in frames]
        self._rows: list[dict[str, Any]] = []

    def add(self, *, rule: str, action: str, detail: str, value: object = None, **place: Any) -> None:
        """One finding. `place` takes the other columns of `data_issues`: row, page, field, fiscal_year, ..."""
        shown = None if value is None else str(value)
        self._rows.append({"rule": rule, "action": action, "detail": detail, "value": shown, **place})

    def flag(self, rows: pl.DataFrame, field: str, *, rule: str, action: str, detail: str | pl.Expr) -> None:
        """One finding for each of `rows`, about its column `field`, placed by whatever place columns it has."""
        if rows.height:
            found = rows.with_columns(
                field=pl.lit(field),
                value=pl.col(field).cast(pl.String),
                rule=pl.lit(rule),
                action=pl.lit(action),
                detail=pl.lit(detail) if isinstance(detail, str) else detail,
            )
            self._frames.append(DATA_ISSUES.conform(found))

    def blank(
        self, rows: pl.DataFrame, field: str, where: pl.Expr, *, rule: str, detail: str | pl.Expr
    ) -> pl.DataFrame:
        """`rows` with `field` set to null where `where` holds, and a finding for each value so lost."""
        where = where.fill_null(False) & pl.col(field).is_not_null()
        self.flag(rows.filter(where), field, rule=rule, action="value ignored", detail=detail)
        return rows.with_columns(pl.when(~where).then(pl.col(field)).alias(field))

    def extend(self, other: "Findings") -> None:
        self._frames.append(other.frame())

    def frame(self) -> pl.DataFrame:
        return pl.concat([*self._frames, DATA_ISSUES.frame(self._rows)])
