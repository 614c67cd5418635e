"""Which of Michigan's pension systems are units of MERS, the Municipal Employees' Retirement System.

Few say so. But MERS pools its units' assets, so they all report its returns and assume its rate.
"""

import re
from collections import Counter
from typing import Any

import polars as pl

MERS = "ppd:52; Michigan Municipal"

_NAMED = re.compile(r"\bmers\b|\bm(?:unicipal|ichigan) employee\S* retirement sys", re.IGNORECASE)
_RETURNS = ("return_1y", "return_5y", "return_10y")
_FEWEST_IN_A_POOL = 10
# A rate that more of the other systems assume than this is no sign of MERS.
_RARE = 0.05


def is_in_mers(rows: pl.DataFrame) -> list[bool]:
    """For one year's pension systems. One with a name of its own needs both signs, as MERS also invests for others."""
    named = [bool(_NAMED.search(name or "")) for name in rows["system_name"]]
    returns, rates = rows.select(_RETURNS).rows(), rows["expected_return"].to_list()
    pools = _common(returns, named)
    # One of the three may be mistyped.
    pooled = [any(sum(a == b for a, b in zip(own, pool, strict=True) if a) >= 2 for pool in pools) for own in returns]
    pool_rates = _common(
        *([each for each, inside in zip(values, pooled, strict=True) if inside] for values in (rates, named))
    )
    others = Counter(rate for rate, inside in zip(rates, pooled, strict=True) if not inside)
    telling = {rate for rate in pool_rates if others[rate] <= _RARE * others.total()}
    return [
        says_so or (inside and rate in pool_rates if has_name else inside or rate in telling)
        for says_so, inside, rate, has_name in zip(named, pooled, rates, rows["system_name"].is_not_null(), strict=True)
    ]


def _common(values: list[Any], named: list[bool]) -> set[Any]:
    """Those that many systems share, or else the commonest among the systems that name MERS."""
    shared = {value for value, count in Counter(values).items() if count >= _FEWEST_IN_A_POOL}
    stated = Counter(value for value, says_so in zip(values, named, strict=True) if says_so).most_common(1)
    return (shared or {value for value, _ in stated}) - {None}
