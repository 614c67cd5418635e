"""The same dollars under two names."""

from collections.abc import Collection

import numpy as np
import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.evidence import agreeing_digits

_YEAR, _STATE = pl.col("fiscal_year"), pl.col("state")
_PAIR = ("plan_id", "other_plan_id")
_DESCRIBED = ("plan_id", "plan_name", "source", "source_key")
# Two plans are copies if their amounts agree to more digits than chance would give once in 1,000 to any two plans
# of the state. Agreement in fewer digits than the least is between round numbers, and counts for nothing.
_DIGITS_BEYOND_CHANCE, _LEAST_DIGITS, _LEAST_DIGITS_IN_ALL = 3.5, 4, 6
# A pair that falls short by less than this is flagged, and both count.
_DIGITS_OF_DOUBT = 1.5
_NEIGHBOURS_IN_SIZE = (1, 2)
_IN_ONE_STATE = (pl.col("other_state") == _STATE).fill_null(True)


def find_copies(
    rows: pl.DataFrame, known_apart: Collection[tuple[str, str]], findings: Findings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`rows` with `is_copy`, and the pairs of plans. The plan with the better source, or more years, is the original.

    It is a copy only in the years in which the liabilities agree, and only if the two can be in one state.
    Agreement a year apart is only flagged, as a plan may have taken over from the other.
    """
    filings = (
        rows.filter(pl.col("liability_usd") > 0, pl.col("assets_usd").is_not_null(), _YEAR.is_not_null())
        .select(
            "_index",
            "_plan",
            "_plan_year",
            "_rank",
            *_DESCRIBED,
            "benefit",
            _STATE,
            _YEAR,
            "liability_usd",
            "assets_usd",
            "discount_rate",
            "is_doubted",
            "is_confirmed",
        )
        .with_columns(best=pl.col("_rank").min().over("_plan"), years=_YEAR.n_unique().over("_plan"))
        .sort(
            "is_doubted",
            pl.col("discount_rate").is_null(),
            "best",
            -pl.col("years").cast(pl.Int64),
            "_plan",
            "_rank",
            "_index",
        )
    )
    pairs = _decisive(_alike(filings), filings)
    apart = [f"{one} {other}" for pair in known_apart for one, other in (pair, pair[::-1])]
    pairs = pairs.filter(~pl.concat_str(_PAIR, separator=" ").is_in(apart), ~pl.col("is_confirmed"))
    pairs = pairs.with_columns(
        is_copy=_IN_ONE_STATE & (pl.col("lacking") <= 0) & (pl.col("other_fiscal_year") == _YEAR)
    )

    marks = pairs.sort(~pl.col("is_copy"), "other_plan_id").unique("_plan_year", keep="first")
    marks = marks.select("_plan_year", "is_copy", "other_plan_name", "other_state")
    rows = rows.join(marks, on="_plan_year", how="left", maintain_order="left")
    detail = pl.format("is also the liability of {}", "other_plan_name")
    for where, action, words in (
        (pl.col("is_copy"), "left out of totals", detail),
        (~pl.col("is_copy"), "kept", pl.concat_str(detail, "other_state", separator=", in ", ignore_nulls=True)),
    ):
        findings.flag(rows.filter(where), "liability_usd", rule="counted_twice", action=action, detail=words)
    named = pairs.filter(_IN_ONE_STATE).select(*_DESCRIBED, *(f"other_{name}" for name in _DESCRIBED))
    rows = rows.with_columns(pl.col("is_copy").fill_null(False)).drop("other_plan_name", "other_state")
    return rows, named.sort(pl.all()).unique(_PAIR, keep="first", maintain_order=True)


def _alike(filings: pl.DataFrame) -> pl.DataFrame:
    """Pairs of filings whose liabilities agree, with the digits to which they do. The `other_` one comes first."""
    distinct = filings.with_row_index().unique(["_plan_year", "liability_usd"], keep="first", maintain_order=True)
    by_size = distinct.select(
        "index", "_plan", _YEAR, "liability_usd", pl.col("benefit", "state").rank("dense").fill_null(0)
    ).sort("liability_usd", maintain_order=True)
    index, plan, year, liability, benefit, state = by_size.to_numpy().T
    pairs = []
    for grouped_by in ([benefit, year, state], [benefit, year], [benefit, state]):
        group = 10_000 ** np.arange(len(grouped_by)) @ np.array(grouped_by)
        order = np.argsort(group, kind="stable")
        for lag in _NEIGHBOURS_IN_SIZE:
            small, large = order[:-lag], order[lag:]
            is_near = (
                (group[small] == group[large])
                & (plan[small] != plan[large])
                & (np.abs(year[small] - year[large]) <= 1)
                & (liability[large] / liability[small] - 1 <= 10.0 ** (1 - _LEAST_DIGITS))
            )
            ends = index[small[is_near]], index[large[is_near]]
            pairs.append(np.maximum(*ends) * filings.height + np.minimum(*ends))
    copy, original = np.divmod(np.unique(np.concatenate(pairs)), filings.height)

    def digits(column: str) -> np.ndarray:
        amounts = filings[column].to_numpy()
        agreeing = agreeing_digits(amounts[copy], amounts[original])
        return np.where(agreeing >= _LEAST_DIGITS, agreeing, 0)

    own = digits("liability_usd")
    agree = own > 0
    originals = filings[original[agree]].select(pl.col(*_DESCRIBED, "state", "fiscal_year").name.prefix("other_"))
    return filings[copy[agree]].hstack(originals).with_columns(digits=(own + digits("assets_usd"))[agree])


def _decisive(pairs: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    # The larger the plan, the fewer there are to agree with by chance.
    larger = pl.col("liability_usd").rank("dense", descending=True)
    crowds = filings.select(
        "_index", in_state=larger.over("benefit", _YEAR, _STATE), in_nation=larger.over("benefit", _YEAR)
    )
    crowd = 1 + pl.when(_STATE.eq_missing(pl.col("other_state"))).then("in_state").otherwise("in_nation")
    # Any of the plans' years may hold the coincidence.
    chances = crowd.cast(pl.Float64) ** 2 / 2 * pl.col("years")
    needed = (chances.log10() + _DIGITS_BEYOND_CHANCE).clip(_LEAST_DIGITS_IN_ALL)
    # Two plans that are near in size in one year are so in the next, so only the finer digits are new evidence.
    fresh = pl.col("digits") - (_LEAST_DIGITS - 1)
    return (
        pairs.sort(-pl.col("digits"), "_index", pl.col("other_fiscal_year") != _YEAR, maintain_order=True)
        .unique([*_PAIR, "fiscal_year"], keep="first", maintain_order=True)
        .join(crowds, on="_index", maintain_order="left")
        .with_columns(lacking=needed - (fresh.sum().over(_PAIR) + _LEAST_DIGITS - 1))
        .filter(pl.col("lacking") <= _DIGITS_OF_DOUBT)
    )
