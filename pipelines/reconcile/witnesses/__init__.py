"""Sets every figure of a filing against figures that reached us another way."""

from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from models.tables.economy import STATE_GDP
from pipelines.core.findings import Findings
from pipelines.reconcile.choice import SOURCE_RANK
from pipelines.reconcile.witnesses.copies import find_copies
from pipelines.reconcile.witnesses.jumps import check_jumps
from pipelines.reconcile.witnesses.rates import check_rates
from pipelines.reconcile.witnesses.sizes import check_sizes

RULES = (
    "exceeds_economy",
    "unlike_other_years",
    "zero_assets",
    "implausible_funded_ratio",
    "unlike_payroll_and_benefits",
    "rate_unlike_return",
    "rate_unlike_other_years",
    "liability_spike",
    "liability_jump",
    "counted_twice",
)
"""The findings that say that a filing fails its witnesses. Where two sources differ, the rule is `rate_conflict`."""
_OPTIONAL = {
    "is_confirmed": pl.lit(False),
    "rate_corrected": pl.lit(False),
    "funding_liability_usd": pl.lit(None, pl.Int64),
}


class Hearing(NamedTuple):
    filings: pl.DataFrame
    """The same rows in order, with amounts that cannot be right null, rates settled, and three verdicts.

    `is_outvoted`: another source's filing has the better evidence. `is_doubted` and `is_copy`: the filing may be
    restated, but must stay out of totals. `_plan_year` is a number for each plan and year, in their order.
    """
    copies: pl.DataFrame
    """Pairs of plans with the same dollars: `plan_id`, `other_plan_id`, and each one's source, key and name."""


def hear_witnesses(
    filings: pl.DataFrame,
    findings: Findings,
    state_gdp: pl.DataFrame | None = None,
    known_apart: Collection[tuple[str, str]] = (),
) -> Hearing:
    """`filings` have passed `check_filings`, and have `plan_id`, `plan_name`, `state` and `benefit`.

    Nothing overrules a row that `is_confirmed`, nor the rate of one with `rate_corrected`. The pairs of plan ids in
    `known_apart` may have the same dollars.
    """
    rows = filings.with_columns(
        *(absent.alias(name) for name, absent in _OPTIONAL.items() if name not in filings.columns),
        is_doubted=False,
        is_outvoted=False,
        # Whole numbers sort, group and join several times faster than texts and sets of columns.
        _index=pl.int_range(pl.len()),
        _plan=pl.col("plan_id").rank("dense").cast(pl.Int64),
        _rank=SOURCE_RANK,
    ).with_columns(_plan_year=pl.col("_plan") * 10_000 + pl.col("fiscal_year"))
    # Sizes go first: a figure in the wrong unit would be a false witness in all that follows.
    rows = check_sizes(rows, STATE_GDP.frame() if state_gdp is None else state_gdp, findings)
    rows = check_jumps(check_rates(rows, findings), findings)
    rows, copies = find_copies(rows, known_apart, findings)
    return Hearing(rows.drop("_index", "_plan", "_rank"), copies)
