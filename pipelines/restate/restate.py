"""Restates any frame of plan-years."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from models.bases import BASES, METHODS, Basis, Method
from models.errors import InputError
from models.field import MAX_USD
from models.tables.filings import FILINGS, PLAN_YEARS
from models.tables.restatements import RESTATEMENTS
from pipelines.core.findings import Findings
from pipelines.restate.durations import ENDS, TRIPLE, assign_durations, floats
from pipelines.restate.market import Market
from valuation.bases import basis_curve
from valuation.curves import ZeroCurve
from valuation.discounting import PlanCurves, modified_duration
from valuation.methods import Liabilities, market_rate, market_ratio

_NO_CURVE = ZeroCurve(np.ones(1), np.full(1, np.nan))

_LIABILITY, _RATE, _ASSETS = pl.col("liability_usd"), pl.col("discount_rate"), pl.col("assets_usd")
_OBSTACLES = (
    (_LIABILITY.is_null(), "the filing gives no usable liability"),
    (_LIABILITY <= 0, "the reported liability is not above zero"),
    (
        _RATE.is_null() & (pl.col("source") == "michigan"),
        "Michigan's file does not give the uniform rate that its liabilities are at; put the year's rate in "
        "settings.toml as `michigan_discount_rate`. It is not used for a system whose own rate is over two points "
        "lower; for such retiree health, `opeb_discount_rate` is",
    ),
    (
        _RATE.is_null() & (pl.col("benefit") == "opeb"),
        "the filing gives no discount rate; to assume one for such OPEB plans, put `opeb_discount_rate = 0.05` (or "
        "your own figure) in settings.toml",
    ),
    (_RATE.is_null(), "the filing gives no usable discount rate for its liability"),
    (~_RATE.is_between(0, 0.15, closed="right"), "the discount rate is not above 0 and at most 15%"),
    (_ASSETS.is_null(), "the filing gives no usable assets"),
)


def restate(
    plan_years: pl.DataFrame,
    market: Market | None = None,
    bases: Mapping[str, Basis] = BASES,
    methods: Sequence[Method] = METHODS,
    *,
    filings: pl.DataFrame | None = None,
    opeb_discount_rate: float | None = None,
    findings: Findings | None = None,
) -> pl.DataFrame:
    """One row for each row of `plan_years`, basis and method, in that order.

    `plan_years` has columns of PLAN_YEARS; those that it lacks are null, and keys may repeat. The result has the
    columns of `restatements`, `position` (the input row, from 0) and `reason`, which is null if the row was restated.
    Durations are carried between rows with one `plan_id`, and from `filings`.
    """
    book = Book.of(plan_years, filings=filings, opeb_discount_rate=opeb_discount_rate, findings=findings)
    market = market or Market()
    outcomes = [book.restate(name, book.price(basis, market), methods) for name, basis in bases.items()]
    frames = [frame for outcome in outcomes for frame in outcome]
    return pl.concat(frames).sort("position", maintain_order=True)


class Outcome(NamedTuple):
    restated: pl.DataFrame
    refused: pl.DataFrame


@dataclass(frozen=True, eq=False)
class Pricing:
    """One basis's curve for each row. `notes` has curve_date, inflation_assumed and, if there is no curve, reason."""

    curves: PlanCurves
    notes: pl.DataFrame


@dataclass(frozen=True, eq=False)
class Book:
    """Plan-years made ready to restate: `rows` have their durations, and `refused` a reason."""

    rows: pl.DataFrame
    refused: pl.DataFrame

    @classmethod
    def of(
        cls,
        plan_years: pl.DataFrame,
        *,
        filings: pl.DataFrame | None = None,
        opeb_discount_rate: float | None = None,
        findings: Findings | None = None,
        earlier_only: bool = False,
    ) -> "Book":
        """With `earlier_only`, no row's duration draws on a later year."""
        rows = PLAN_YEARS.conform(plan_years).with_row_index("position")
        # A triple on a row with an assumed rate is still that row's own, but is no anchor for others.
        anchors = pl.concat([FILINGS.conform(frame) for frame in (rows, filings) if frame is not None])
        anchors = anchors.unique(["plan_id", "fiscal_year", *TRIPLE, "second_rate"], keep="first", maintain_order=True)
        anchors = anchors.join(rows.select("plan_id", "benefit").unique("plan_id", keep="first"), on="plan_id")

        assumed = _RATE.is_null() & pl.col("benefit").eq_missing("opeb") & pl.lit(opeb_discount_rate is not None)
        rows = rows.with_columns(
            rate_assumed=assumed | pl.col("rate_assumed").fill_null(False),
            discount_rate=pl.when(assumed).then(pl.lit(opeb_discount_rate, pl.Float64)).otherwise(_RATE),
        ).with_columns(reason=pl.coalesce(pl.when(test).then(pl.lit(reason)) for test, reason in _OBSTACLES))
        rows = _with_nearest_inflation(rows)
        ready = rows.filter(pl.col("reason").is_null()).drop("reason")
        ready = assign_durations(ready, anchors, findings or Findings(), earlier_only=earlier_only)
        return cls(ready, rows.drop_nulls("reason"))

    def facts(self, market: Market) -> list[pl.DataFrame]:
        """All that each plan's restatements depend on, besides the bases."""
        days = self.rows["measurement_date"].drop_nulls().unique()
        quoted = pl.Series([market.as_quoted(day) for day in days], dtype=pl.String)
        curves = pl.DataFrame({"measurement_date": days, "quoted": quoted.hash()})
        return [part.drop("position") for part in (self.rows.join(curves, "measurement_date", "left"), self.refused)]

    def by_plans(self, plans: pl.Series, years: int) -> Iterator["Book"]:
        """These plans, in books of about so many plan-years each and in the order of `plan_id`. No plan is split."""
        ids = pl.concat(part.select("plan_id") for part in (self.rows, self.refused))
        counts = ids.filter(pl.col("plan_id").is_in(plans.implode())).group_by("plan_id").len()
        batches = counts.sort("plan_id").with_columns(batch=pl.col("len").cum_sum() // years)
        for batch in batches.partition_by("batch"):
            is_in = pl.col("plan_id").is_in(batch["plan_id"].implode())
            yield Book(self.rows.filter(is_in), self.refused.filter(is_in))

    @cached_property
    def liabilities(self) -> Liabilities:
        return _liabilities(self.rows, "")

    @cached_property
    def _range_ends(self) -> list[Liabilities]:
        return [_liabilities(self.rows, end) for end in ENDS[1:]]

    @cached_property
    def _printed(self) -> list[Liabilities]:
        return [_liabilities(_as_printed(self.rows), end) for end in ENDS]

    def _cases(self, method: Method) -> list[Liabilities]:
        """The liabilities, then the two ends of their range."""
        return self._printed if method == "perc_2021" else [self.liabilities, *self._range_ends]

    def price(self, basis: Basis, market: Market) -> Pricing:
        """Each distinct curve is built once."""
        inputs = self.rows.select(
            day=pl.when(basis.curve is not None).then("measurement_date"),
            inflation=pl.when(basis.needs_inflation).then(
                pl.coalesce("inflation_rate", "nearest_inflation", pl.lit(basis.default_inflation, pl.Float64))
            ),
            municipal_rate=pl.when(basis.municipal_tax_rate is not None).then(
                pl.col("municipal_bond_rate").replace(0, None)
            ),
            inflation_assumed=pl.col("inflation_rate").is_null() & basis.needs_inflation,
        )
        distinct = inputs.unique(maintain_order=True)
        curves: list[ZeroCurve] = []
        notes: list[tuple[dt.date | None, bool, str | None]] = []
        for day, inflation, municipal_rate, inflation_assumed in distinct.iter_rows():
            try:
                if basis.curve and day is None:
                    raise InputError("the filing gives no measurement_date on which to take the curve")
                quote = market.quote(basis.curve, day) if basis.curve else None
                quoted, curve_date = (quote.curve, quote.curve_date) if quote else (None, None)
                curves.append(basis_curve(basis, quoted, inflation=inflation, municipal_rate=municipal_rate))
                notes.append((curve_date, inflation_assumed, None))
            except InputError as error:
                curves.append(_NO_CURVE)
                notes.append((None, False, str(error)))
        index = inputs.join(distinct.with_row_index(), on=inputs.columns, nulls_equal=True, maintain_order="left")[
            "index"
        ]
        schema = {"curve_date": pl.Date, "inflation_assumed": pl.Boolean, "reason": pl.String}
        return Pricing(PlanCurves.of(curves, index.to_numpy()), pl.DataFrame(notes, schema, orient="row")[index])

    def restate(self, basis: str, pricing: Pricing, methods: Sequence[Method]) -> Outcome:
        """Every row by every method, with the columns that `restate` returns."""
        curves, reported = pricing.curves, floats(self.rows, "liability_usd")
        values = {
            method: np.rint([reported * market_ratio(case, curves, method) for case in self._cases(method)])
            for method in methods
        }
        too_large = pl.Series(np.max([cases.max(axis=0) for cases in values.values()], axis=0) > MAX_USD)
        beyond = pl.lit("the restated liability is beyond any real amount; check the filing's units")
        rows = self.rows.hstack(pricing.notes).with_columns(
            reason=pl.when(too_large).then(beyond).otherwise("reason"),
            market_duration=modified_duration(self.liabilities.payments, curves),
        )
        # Filtering before the loop lets all methods share one copy of the columns that they have in common.
        priced = rows["reason"].is_null().to_numpy()
        rows, unpriced = rows.filter(priced), rows.filter(~priced).drop("market_duration")
        shared, as_printed = _shaped(rows, basis), _as_printed(rows).select("convexity", "convexity_estimated")
        refused, restated = pl.concat([_shaped(unpriced, basis), _shaped(self.refused, basis)]), []
        value = pl.col("market_liability_usd")
        for method, cases in values.items():
            valued = shared.with_columns(
                *(as_printed if method == "perc_2021" else ()),
                method=pl.lit(method),
                market_rate=market_rate(self.liabilities, curves, method)[priced].round(10),
                market_liability_usd=cases[0, priced].astype(np.int64),
                market_liability_low_usd=cases.min(axis=0)[priced].astype(np.int64),
                market_liability_high_usd=cases.max(axis=0)[priced].astype(np.int64),
            )
            restated.append(
                valued.with_columns(
                    market_unfunded_usd=value - _ASSETS, market_funded_ratio=pl.when(value > 0).then(_ASSETS / value)
                )
            )
        return Outcome(pl.concat(restated), pl.concat(refused.with_columns(method=pl.lit(name)) for name in methods))


def _liabilities(rows: pl.DataFrame, end: str) -> Liabilities:
    return Liabilities(*(floats(rows, column) for column in ("discount_rate", f"duration{end}", f"convexity{end}")))


def _as_printed(rows: pl.DataFrame) -> pl.DataFrame:
    """PERC takes a triple's convexity as it stands, and `perc_2021` is there to give PERC's figures."""
    printed = pl.col("printed_convexity")
    return rows.with_columns(
        *(pl.coalesce(printed, f"convexity{end}").alias(f"convexity{end}") for end in ENDS),
        convexity_estimated=printed.is_null(),
    )


def _shaped(rows: pl.DataFrame, basis: str) -> pl.DataFrame:
    """The columns that `restate` returns, with those that depend on the method still null."""
    named = rows.with_columns(
        basis=pl.lit(basis),
        reported_rate=_RATE,
        reported_liability_usd=_LIABILITY,
        reported_unfunded_usd=_LIABILITY - _ASSETS,
        reported_funded_ratio=pl.when(_LIABILITY > 0).then(_ASSETS / _LIABILITY),
    )
    return RESTATEMENTS.conform(named).hstack(rows.select("position", "reason"))


def _with_nearest_inflation(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `nearest_inflation`: the plan's assumption in the nearest year that gives one. Zero is a placeholder."""
    rows = rows.with_columns(pl.col("inflation_rate").replace(0, None))
    known = rows.select("plan_id", year="fiscal_year", nearest_inflation="inflation_rate").drop_nulls()
    nearest = (
        rows.filter(pl.col("inflation_rate").is_null())
        .select("position", "plan_id", "fiscal_year")
        .join(known, on="plan_id")
        .sort((pl.col("year") - pl.col("fiscal_year")).abs(), "year", "nearest_inflation")
        .unique("position", keep="first")
    )
    return rows.join(nearest.select("position", "nearest_inflation"), on="position", how="left", maintain_order="left")
