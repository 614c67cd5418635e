"""Values at every month end: the totals since 2001, and the largest plans' last years."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import polars as pl

from models.tables.today import PLAN_VALUE_HISTORY, VALUE_HISTORY
from pipelines.restate.today.frames import frame_of
from pipelines.restate.today.ledger import STREAMS_AT_A_TIME, Ledger, Rows
from pipelines.restate.today.rates import Quotes
from pipelines.restate.today.totals import Groups, coverage, ranges
from valuation.curves import Floats
from valuation.stream_shape import TIMES
from valuation.today.history import SUMS, value_months, valuing_order
from valuation.today.indices import Days, month_ends
from valuation.today.ranges import Widths

_FIRST_DAY = int(np.datetime64("2001-01-31").astype(np.int64))
_PLAN_MONTHS = 60


def histories(ledger: Ledger, quotes: Quotes, as_of: dt.date, plans: Rows) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`value_history`, and `plan_value_history` for `plans`. A month end with no Treasury curve is left out."""
    first = max(_FIRST_DAY, int(ledger.days["position_date"].min()))
    days = month_ends(first, max(first, int(np.datetime64(as_of).astype(np.int64))))
    days = days[days.astype("datetime64[D]") <= as_of]
    factors = month_end_factors(quotes, days)
    months = np.flatnonzero(factors[:, 0] > 0)
    if not months.size:
        return VALUE_HISTORY.frame(), PLAN_VALUE_HISTORY.frame()

    groups, weights, panel = Groups.of(ledger), [], []
    summed_in = np.full((len(ledger.first_rows), len(days)), -1, dtype=np.int32)
    shown_in = summed_in.copy()
    is_counted_today = ledger.standing(int(days[-1])).is_counted
    for month, day in zip(months, days[months].tolist(), strict=True):
        standing = ledger.standing(day)
        summed_in[:, month] = np.where(standing.is_counted, groups.of_plan, -1)
        if month >= len(days) - _PLAN_MONTHS:
            shown_in[plans, month] = np.where(standing.is_live[plans], np.arange(len(plans)), -1)
        to_come = ~standing.has_filed & is_counted_today & ~ledger.has_relative(standing.is_counted)
        weights.append(groups.weigh(ledger, standing.row, standing.is_counted, standing.is_missing, day))
        panel.append(groups.weigh(ledger, standing.row, standing.is_counted, standing.is_missing | to_come, day))

    count = len(groups.labels["state"])
    sums = Groups.with_nation(_month_sums(ledger, days, factors, summed_in, count))
    columns = {name: np.tile(labels, len(months)) for name, labels in groups.labels.items()}
    each_day = np.repeat(days[months], count)
    columns |= coverage(np.concatenate(weights), ledger.indices, each_day)
    columns["panel_coverage"] = coverage(np.concatenate(panel), ledger.indices, each_day)["liability_coverage"]
    totals = frame_of(columns | _amounts(sums[:, months], days[months])).filter(pl.col("plans_covered") > 0)
    own = _amounts(_month_sums(ledger, days, factors, shown_in, len(plans))[:, -_PLAN_MONTHS:], days[-_PLAN_MONTHS:])
    own["plan_id"] = np.tile(ledger.positions["plan_id"][ledger.first_rows[plans]], len(days[-_PLAN_MONTHS:]))
    return VALUE_HISTORY.conform(totals), PLAN_VALUE_HISTORY.conform(
        frame_of(own).filter(pl.col("rolled_liability_usd") > 0)
    )


def month_end_factors(quotes: Quotes, days: Days) -> Floats:
    """Treasury discount factors, or zeros for a day with no curve."""
    dates: Sequence[dt.date] = days.astype("datetime64[D]").tolist()
    curves, factors = quotes.on("treasury", dates), np.zeros((len(days), len(TIMES)))
    for row, date in zip(factors, dates, strict=True):
        if date in curves:
            row[:] = curves[date][1].discount_factors(TIMES)
    return factors


def spans(ledger: Ledger, days: Days) -> Days:
    """For each position, the first day on which it is no longer valued."""
    is_last = np.append(np.diff(ledger.owners) != 0, True)
    superseded = np.where(is_last, days[-1] + 1, np.roll(ledger.days["position_date"], -1))
    return np.asarray(np.minimum(ledger.days["lapses_on"], superseded))


def _month_sums(ledger: Ledger, days: Days, factors: Floats, groups: np.typing.NDArray[np.int32], count: int) -> Floats:
    """`value_months` for the ledger, as `count` groups × day × `SUMS`."""
    start, owners, until = ledger.days["position_date"], ledger.owners, spans(ledger, days)
    needed = np.flatnonzero((start < until) & (groups.max(axis=1) >= 0)[owners])
    needed = needed[valuing_order(start[needed], until[needed], groups.max(axis=1)[owners[needed]])]
    sums = np.zeros((len(days), count, len(SUMS)))
    for rows in np.split(needed, range(STREAMS_AT_A_TIME, len(needed), STREAMS_AT_A_TIME)):
        plans = ledger.state(rows), ledger.payments(rows), ledger.doubts(rows)
        value_months(
            *plans, ledger.model.errors, ledger.indices, days, factors, owners[rows], until[rows], groups, sums
        )
    return sums.transpose(1, 0, 2)


def _amounts(sums: Floats, days: Days) -> dict[str, np.typing.NDArray[np.generic]]:
    """Month by month, each with all its groups."""
    rolled, market, assets, *widths = sums.transpose(2, 1, 0).reshape(len(SUMS), -1)
    return {
        "as_of": np.repeat(days, len(sums)).astype("datetime64[D]"),
        **ranges(rolled, market, assets, Widths(*widths)),
    }
