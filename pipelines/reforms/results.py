"""What a study finds, packed into one row for each plan-year that it tried, and the tables that unpack from it.

A packed row is what the cache keeps. Nothing here imports the model, so that a run from the cache is quick.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models.cohort import COST_METHODS
from models.reforms import Reform
from models.tables.reforms import COHORT_FITS, COHORT_LIABILITIES, COHORT_PAYMENTS, NOT_MODELLED
from valuation.curves import Floats

# Facts are missing for some plans, so a ratio of sums needs the payroll of just those that have them.
PAYROLL_BASES = ("dc_contributions", "dc_payroll", "increase_payroll", "saving_payroll")
LEVELS = (
    *("assets_usd", "payroll_usd", *(f"{method}_usd" for method in COST_METHODS), "abo_service_cost_usd"),
    *("contribution_increase_usd", "wage_risk_increase_usd", "service_cost_increase_usd", "increase_payroll"),
)
SAVINGS = (
    *("abo_change_usd", "abo_change_low_usd", "abo_change_high_usd", "yearly_saving_usd"),
    *("own_basis_change_usd", "own_basis_saving_usd", "dc_contributions", "dc_payroll", "saving_payroll"),
)
AMOUNTS = (*LEVELS, *SAVINGS)
LIABILITY_PARTS = ("active_liability_usd", "deferred_liability_usd", "retired_liability_usd", "normal_cost_usd")

_FITS = {**COHORT_FITS.dtypes, "plan_name": pl.String(), "state": pl.String(), "curve_date": pl.Date()}
PACKED = {**_FITS, "reason": pl.String(), **dict.fromkeys(("amounts", "liabilities", "payments"), pl.Binary())}
"""`amounts` is by [reform, AMOUNTS], `liabilities` by [basis, method, LIABILITY_PARTS], and `payments` as
`Projection.all_payments` gives them. A row with a `reason` has none of them."""

_NAMING = ("plan_id", "fiscal_year", "uses_default_profile")


def pack(dollars: Floats) -> bytes:
    return np.rint(dollars).tobytes()


def fits(packed: pl.DataFrame) -> pl.DataFrame:
    """As `cohort_fits`, with each plan's name, state and curve date."""
    return packed.select(*_FITS, "reason").filter(pl.col("reason").is_null()).drop("reason")


def not_modelled(packed: pl.DataFrame) -> pl.DataFrame:
    return NOT_MODELLED.conform(packed).drop_nulls("reason")


def amounts(packed: pl.DataFrame, reforms: Sequence[Reform]) -> pl.DataFrame:
    """Whole dollars that can be added over plans: one row per plan-year and reform, the status quo first."""
    names = [("status_quo", "Status quo"), *((reform.name, reform.description) for reform in reforms)]
    named = pl.DataFrame(names, schema=["reform", "reform_description"], orient="row")
    plans = fits(packed).select(
        *_NAMING, "plan_name", "state", "is_latest", "in_totals", "curve_date", "cola_known", "reported_liability_usd"
    )
    dollars = _dollars(_unpack(packed["amounts"]), AMOUNTS)
    return plans.join(named, how="cross", maintain_order="left_right").hstack(dollars)


def liabilities(packed: pl.DataFrame, basis: str) -> pl.DataFrame:
    cases = [(name, method) for name in (basis, "reported") for method in COST_METHODS]
    named = pl.DataFrame(cases, schema=["basis", "cost_method"], orient="row")
    plans = packed.select(_NAMING).filter(packed["liabilities"].is_not_null())
    rows = plans.join(named, how="cross", maintain_order="left_right")
    rows = rows.hstack(_dollars(_unpack(packed["liabilities"]), LIABILITY_PARTS)).drop_nulls("active_liability_usd")
    return COHORT_LIABILITIES.conform(rows.with_columns(model_liability_usd=pl.sum_horizontal(LIABILITY_PARTS[:3])))


def payments(packed: pl.DataFrame) -> pl.DataFrame:
    packed = packed.select(*_NAMING, "payments").drop_nulls("payments")
    if packed.is_empty():
        return COHORT_PAYMENTS.frame()
    paid = _unpack(packed["payments"]).reshape(packed.height, len(COST_METHODS) + 2, -1).astype(np.int64)
    plan, method, year = np.nonzero(paid[:, :-2] + paid[:, -2:].sum(axis=1, keepdims=True))
    rows = packed.select(_NAMING)[plan].with_columns(
        cost_method=pl.Series(COST_METHODS)[method],
        years_ahead=year + 1,
        active_payment_usd=paid[plan, method, year],
        deferred_payment_usd=paid[plan, -2, year],
        retired_payment_usd=paid[plan, -1, year],
    )
    return COHORT_PAYMENTS.conform(rows)


def _unpack(column: pl.Series) -> Floats:
    return np.frombuffer(b"".join(column.drop_nulls()))


def _dollars(values: Floats, names: Sequence[str]) -> pl.DataFrame:
    columns = values.reshape(-1, len(names)).T
    return pl.DataFrame(dict(zip(names, columns, strict=True)), nan_to_null=True).cast(pl.Int64)
