"""Plants faults in the real filings, one at a time: `python -m benchmarks.planted_faults [FAULTS [SEED]]`.

A fault is dealt with if it brings a new finding about its plan and year, or leaves the totals as they were. It is
planted after each source's checks of its own rows, so that only the witnesses can catch it. Plans are matched within
their state, so one pass tries a fault in each state, and rechecks only those states.
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from benchmarks._commands import INBOX
from benchmarks._race import verdict
from models.settings import Settings
from models.tables.economy import STATE_GDP
from models.tables.filings import FILINGS, PLAN_YEARS, SOURCE_FILINGS
from models.tables.identity import PLAN_SOURCES
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.step import StepInput
from pipelines.core.store import Store
from pipelines.orchestration.refresh import refresh_archive
from pipelines.reconcile.choice import IS_USABLE
from pipelines.reconcile.witnesses import RULES

_LEAST_DEALT_WITH, _MOST_FLAGGED = 0.99, 0.01
_RECONCILE = next(step for step in all_steps() if step.name == "reconcile")
_YEAR, _RATE = pl.col("fiscal_year"), pl.col("discount_rate")
_LIABILITIES, _AMOUNTS = pl.col("^.*liability.*_usd$"), pl.col("^.*_usd$")

Row = dict[str, Any]
Plant = Callable[[pl.DataFrame, Row, random.Random], pl.DataFrame]


def _is_series(row: Row) -> pl.Expr:
    return (pl.col("source") == row["source"]) & (pl.col("source_key") == row["source_key"])


def _changed(rows: pl.DataFrame, where: pl.Expr, change: pl.Expr) -> pl.DataFrame:
    return pl.concat([rows.filter(~where), rows.filter(where).with_columns(change).cast(rows.schema)])


def _scaled(columns: pl.Expr, *factors: float, years: int = 1) -> Plant:
    def plant(rows: pl.DataFrame, row: Row, chance: random.Random) -> pl.DataFrame:
        where = _is_series(row) & ((_YEAR - row["fiscal_year"]).abs() < years)
        return _changed(rows, where, (columns * float(chance.choice(factors))).round())

    return plant


def _rate_moved(*points: float, start: str = "discount_rate") -> Plant:
    def plant(rows: pl.DataFrame, row: Row, chance: random.Random) -> pl.DataFrame:
        moved = (pl.col(start) + chance.choice(points) / 100).alias("discount_rate")
        return _changed(rows, _is_series(row) & (row["fiscal_year"] == _YEAR), moved)

    return plant


def _copied(rows: pl.DataFrame, row: Row, chance: random.Random) -> pl.DataFrame:
    """In one to three years, in the same file or another, with the same assets or a little less."""
    years = _YEAR.is_between(row["fiscal_year"] - chance.randrange(3), row["fiscal_year"])
    copy = rows.filter(_is_series(row), years).with_columns(
        (pl.col("assets_usd", "smoothed_assets_usd") * chance.choice([1, 0.97])).round(),
        *(pl.lit(None).alias(name) for name in ("ppd_id", "prb_id", "other_name")),
        source=pl.lit("filings_table"),
        source_key=pl.lit(f"{row['state']} planted"),
        plan_name=pl.lit("Larkspur Successor Program"),
        file_sha256=pl.lit(chance.choice([row["file_sha256"], "another"])),
    )
    return pl.concat([rows, copy.cast(rows.schema)])


_ANY, _FUNDED = pl.lit(True), pl.col("assets_usd") > 0
# Each kind of fault, and the rows in which it can be planted.
_KINDS: dict[str, tuple[Plant, pl.Expr]] = {
    "a row in the wrong unit": (_scaled(_AMOUNTS, 1e3, 1e-3, 1e6), _ANY),
    "three years in the wrong unit": (_scaled(_AMOUNTS, 1e3, 1e-3, years=2), _ANY),
    "a whole series a thousandfold": (_scaled(_AMOUNTS, 1e3, years=100), _ANY),
    "a liability with digits lost or added": (_scaled(_LIABILITIES, 10, 0.1, 1e3, 1e-3), _ANY),
    "assets with digits lost or added": (_scaled(pl.col("assets_usd"), 10, 0.1, 1e3, 1e-3), _FUNDED),
    "assets of zero": (_scaled(pl.col("assets_usd"), 0), _FUNDED & (pl.col("years") > 1)),
    "the same dollars under another name": (_copied, _ANY),
    "a rate that another source contradicts": (_rate_moved(-2, -1, -0.5, -0.25, 0.25, 0.5, 1), pl.col("sources") > 1),
    "a GASB rate above the assumed return": (
        _rate_moved(0.5, 1, 1.5, 2, start="expected_return"),
        (pl.col("liability_measure") == "gasb") & (pl.col("expected_return") > 0),
    ),
    "a liability that jumps at one rate": (_scaled(_LIABILITIES, 0.6, 0.75, 1.3, 1.5, 2), pl.col("years") > 1),
}


class _Outcome(NamedTuple):
    totals: dict[str, list[tuple[Any, ...]]]
    findings: set[tuple[Any, ...]]
    plan_of: dict[tuple[str, str], str]
    filings: pl.DataFrame


def _reconciled(rows: pl.DataFrame, gdp: pl.DataFrame) -> _Outcome:
    with tempfile.TemporaryDirectory() as folder:
        given = StepInput({SOURCE_FILINGS: rows, STATE_GDP: gdp}, Settings(), Home(Path(folder)))
        made = _RECONCILE.compute(given)
    sums = (
        made[PLAN_YEARS]
        .filter("in_totals", IS_USABLE)
        .group_by("state", "benefit", _YEAR)
        .agg(
            pl.col("liability_usd", "assets_usd").sum(),
            (pl.col("liability_usd") * _RATE).cast(pl.Int64).sum().alias("r"),
        )
        .sort(pl.all())
    )
    # A conflict of rates is logged on the filing that loses, and its wording holds the rate that wins.
    rival = pl.when(rule="rate_conflict").then("detail")
    return _Outcome(
        sums.rows_by_key("state"),
        set(given.findings.frame().select("plan_id", _YEAR, "rule", "field", "value", rival, "action").iter_rows()),
        {
            (source, key): plan
            for source, key, plan in made[PLAN_SOURCES].select("source", "source_key", "plan_id").rows()
        },
        made[FILINGS],
    )


def _real_filings() -> tuple[pl.DataFrame, pl.DataFrame]:
    needed = {SOURCE_FILINGS, STATE_GDP}
    for step in reversed(all_steps()):
        if needed.intersection(step.outputs):
            needed |= set(step.inputs)
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder))
        refresh_archive(home, [INBOX / name for name in ("ppd", "filings", "texas", "missouri", "economy")])
        for step in all_steps():
            if needed.intersection(step.outputs):
                Store(home).run(step)
        return Store(home).read(SOURCE_FILINGS), Store(home).read(STATE_GDP)


def _draw(filings: pl.DataFrame, count: int, chance: random.Random) -> dict[str, list[tuple[str, Row]]]:
    """For each state, its faults: a kind, and the chosen filing in which to plant it."""
    liability = pl.col("liability_usd")
    usable = filings.filter(IS_USABLE).drop_nulls("state")
    same = (liability.max() <= 1.001 * liability.min()).over("plan_id", _YEAR)
    chosen = usable.with_columns(
        years=_YEAR.n_unique().over("plan_id"), sources=pl.when(same).then(pl.len().over("plan_id", _YEAR))
    ).filter("is_chosen")
    places = {kind: chosen.filter(where).sort("plan_id", _YEAR) for kind, (_, where) in _KINDS.items()}
    faults = defaultdict(list)
    for number in range(count):
        kind = list(_KINDS)[number % len(_KINDS)]
        row = places[kind].row(chance.randrange(places[kind].height), named=True)
        faults[row["state"]].append((kind, row | {"fiscal_year": row["stated_year"], "year": row["fiscal_year"]}))
    return faults


def _judge(row: Row, before: _Outcome, after: _Outcome) -> str:
    if after.totals.get(row["state"]) == before.totals.get(row["state"]):
        return "totals unchanged"
    keys = (row["source"], row["source_key"]), ("filings_table", f"{row['state']} planted")
    plans, years = {after.plan_of.get(key) for key in keys}, (None, row["year"] - 1, row["year"], row["year"] + 1)
    new = [action for plan, year, *_, action in after.findings - before.findings if plan in plans and year in years]
    if not new:
        return "missed"
    return "flagged" if all(action.startswith("kept") for action in new) else "flagged and acted on"


def main(count: int = 1000, seed: int = 1) -> None:
    rows, gdp = _real_filings()
    before, chance = _reconciled(rows, gdp), random.Random(seed)
    plan_years = before.filings["is_chosen"].sum()
    flagged = len({(plan, year) for plan, year, rule, *_ in before.findings if rule in RULES})

    faults, states = _draw(before.filings, count, chance), rows.partition_by("state", as_dict=True)
    outcomes: dict[str, Counter[str]] = {kind: Counter() for kind in _KINDS}
    while tried := [own.pop() for own in faults.values() if own]:
        after = _reconciled(pl.concat(_KINDS[kind][0](states[row["state"],], row, chance) for kind, row in tried), gdp)
        for kind, row in tried:
            outcomes[kind][outcome := _judge(row, before, after)] += 1
            if outcome == "missed":
                print(f"Missed {kind}: {row['plan_name']}, {row['year']}, ${row['liability_usd']:,}", flush=True)

    for kind, counts in outcomes.items():
        print(f"{kind}: " + ", ".join(f"{number} {outcome}" for outcome, number in sorted(counts.items())))
    dealt_with, share = 1 - sum(counts["missed"] for counts in outcomes.values()) / count, flagged / plan_years
    print(f"{dealt_with:.1%} of {count:,} faults dealt with; {verdict(dealt_with >= _LEAST_DEALT_WITH)}")
    print(f"{flagged} of {plan_years:,} untouched plan-years flagged ({share:.2%}); {verdict(share <= _MOST_FLAGGED)}")
    sys.exit(dealt_with < _LEAST_DEALT_WITH or share > _MOST_FLAGGED)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
