"""How fast today's value is: `python -m benchmarks.today.speed`.

It races the valuing of every plan at every month end since 2001, sets `value` against `show`, and times the steps that
one more day of prices repeats. Then it values 31,000 plans, made by copying those of the warehouse.
"""

import statistics
import sys
import time

import numpy as np
import polars as pl

from benchmarks._commands import pensionmark
from benchmarks._race import best_in_turns, peak_megabytes, verdict
from models.table import Table
from models.tables.today import INDEX_RETURNS, MARKET_INDICES, PLAN_POSITIONS
from pipelines.core.graph import all_steps
from pipelines.core.home import Home
from pipelines.core.step import Step, StepInput
from pipelines.core.store import Store
from pipelines.restate.market import Market
from pipelines.restate.today.frames import indices_from, ledger_from, quotes_from
from pipelines.restate.today.history import month_end_factors, spans
from pipelines.restate.today.ledger import Ledger
from pipelines.restate.today.steps import STEPS
from pipelines.restate.today.totals import Groups
from valuation.curves import Floats
from valuation.today.history import SUMS, value_months, valuing_order
from valuation.today.indices import YEAR, Days, month_ends
from valuation.today.ranges import Doubts, widths
from valuation.today.roll import Positions, accumulate

MANY_PLANS = 31_000
Frames = dict[Table, pl.DataFrame]


def in_numpy(
    ledger: Ledger,
    plans: Positions,
    payments: Floats,
    doubts: Doubts,
    days: Days,
    factors: Floats,
    until: Days,
    groups: Days,
) -> Floats:
    """All positions take their first month together, then their second. The longest come first, so none is copied."""
    indices, count = ledger.indices, len(Groups.of(ledger).labels["state"])
    first, last = np.searchsorted(days, [plans.day, until])
    market, bills, unpriced = indices.factors(days), indices.bill_level(days), indices.unpriced(days)
    liability, assets, at, level = plans.liability, plans.assets, plans.day, indices.level(plans.loadings, plans.day)
    flows = np.array([plans.service_cost * np.sqrt(1 + plans.rate), plans.benefits, plans.contributions])
    growth = np.array([plans.service_cost_growth, plans.benefit_growth, plans.contribution_growth])
    force, at_start = np.log1p(plans.rate) + plans.drift, indices.unpriced(plans.day)
    sums = np.zeros((len(SUMS), count * len(days)))
    for step in range((last - first).max()):
        n = np.count_nonzero(last - first > step)
        month = first[:n] + step
        years, at, before = (days[month] - at[:n]) / YEAR, days[month], level[:n]
        level = bills[month] + np.einsum("pk,pk->p", plans.loadings[:n], market[month])
        later = flows[:, :n] * np.exp(growth[:, :n] * years)
        (earned, paid, contributed), flows = (flows[:, :n] + later) / 2 * years, later
        liability = np.maximum(accumulate(liability[:n], np.exp(force[:n] * years), earned - paid), 0)
        assets = np.maximum(accumulate(assets[:n], np.exp(level - before), contributed - paid), 0)
        ratio = np.einsum("pt,pt->p", payments[:n], factors[month])
        own, age = Doubts(*(part[..., :n] for part in doubts)), (at - plans.day[:n]) / YEAR
        spread = widths(ledger.model.errors, own, age, unpriced[month] - at_start[:n], liability, ratio, assets)
        cells = month * count + groups[:n]
        for total, values in zip(sums, (liability, liability * ratio, assets, *spread), strict=True):
            total += np.bincount(cells, values, len(total))
    return sums.T.reshape(len(days), count, len(SUMS))


def month_end_race(frames: Frames) -> bool:
    by_name = {table.name: frame for table, frame in frames.items()}
    ledger = ledger_from(frames[PLAN_POSITIONS], by_name["plans"], indices_from(frames[MARKET_INDICES]))
    quotes, groups = quotes_from(Market(by_name["treasury_yields"])), Groups.of(ledger)
    days = month_ends(*np.array(["2001-01-01", quotes.dates("treasury")[-1]], "datetime64[D]").astype(np.int64))
    factors, until = month_end_factors(quotes, days), spans(ledger, days)
    months = np.searchsorted(days, until) - np.searchsorted(days, ledger.days["position_date"])
    # Each side is handed the positions in the order that suits it.
    live = np.flatnonzero(months > 0)
    by_length = live[np.argsort(-months[live], kind="stable")]
    in_order = live[valuing_order(ledger.days["position_date"][live], until[live], groups.of_plan[ledger.owners[live]])]
    ours_in, theirs_in = ((ledger.state(r), ledger.payments(r), ledger.doubts(r)) for r in (in_order, by_length))
    of_plan = np.repeat(groups.of_plan[:, None], len(days), axis=1).astype(np.int32)

    def ours() -> Floats:
        sums = np.zeros((len(days), len(groups.labels["state"]), len(SUMS)))
        market = ledger.model.errors, ledger.indices, days, factors
        value_months(*ours_in, *market, ledger.owners[in_order], until[in_order], of_plan, sums)
        return sums

    def theirs() -> Floats:
        return in_numpy(ledger, *theirs_in, days, factors, until[by_length], groups.of_plan[ledger.owners[by_length]])

    if not np.allclose(ours(), theirs(), rtol=1e-8, atol=1):
        sys.exit("NumPy gives another answer")
    # One stream a plan, as many as give the same number of values. It neither rolls them nor adds them up.
    streams = ours_in[1][: months[in_order].sum() // len(days)]
    seconds, numpy = best_in_turns([ours, theirs], 150)
    # These come last, since BLAS's threads spin for a while after a product and slow whatever follows.
    product, whole_product = best_in_turns([lambda: streams @ factors.T, lambda: ours_in[1] @ factors.T], 15)
    is_met = numpy / seconds >= 10 or seconds / product <= 1.2
    print(f"{months[in_order].sum():,} values of plans at {len(days)} month ends, with ranges: {1000 * seconds:.1f} ms")
    print(f"  batched NumPy takes {numpy / seconds:.1f} times as long; the target is 10: {verdict(is_met)}")
    print(
        f"  a bare product of every filing's stream and every curve takes {whole_product / seconds:.1f} times as long"
    )
    print(f"  a bare product for as many values, one stream a plan, takes {product / seconds:.2f} times as long")
    return is_met


def against_show(home: Home) -> bool:
    commands = ("value", "Texas"), ("show", "Texas")
    times = [[pensionmark(home.root, *command).seconds for command in commands] for _ in range(7)]
    value, show = map(statistics.median, zip(*times, strict=True))
    print(f"`value Texas` takes {value:.2f} s, {value / show:.2f} times `show Texas`: {verdict(value <= 1.5 * show)}")
    return value <= 1.5 * show


def compute(steps: list[Step], frames: Frames, home: Home) -> float:
    """CPU seconds."""
    start = time.process_time()
    for step in steps:
        made = step.compute(StepInput(frames, home.settings(), home))
        frames |= {table: table.validate(made[table]) for table in step.outputs}
    return time.process_time() - start


def after_new_prices() -> list[Step]:
    changed, steps = {INDEX_RETURNS}, []
    for step in all_steps():
        if changed.intersection(step.inputs) and step.stage == "restate":
            steps.append(step)
            changed.update(step.outputs)
    return steps


def copied(frames: Frames, plans: int) -> Frames:
    times = -(-plans // next(frame.height for table, frame in frames.items() if table.name == "plans"))
    ids, copies = pl.col("^(whole_)?plan_id$"), pl.DataFrame({"copy": range(times)})
    return {
        table: frame.join(copies, how="cross").with_columns(ids + "-" + pl.col("copy").cast(pl.String)).drop("copy")
        if "plan_id" in frame.columns
        else frame
        for table, frame in frames.items()
    }


def main() -> None:
    home, daily = Home.from_environment(), after_new_prices()
    frames = {table: Store(home).read(table) for step in (*STEPS, *daily) for table in step.inputs}
    results = [month_end_race(frames), against_show(home)]

    seconds = min(compute(daily, frames, home) for _ in range(3))
    print(f"One more day of prices ({', '.join(step.name for step in daily)}): {seconds:.2f} s of CPU")

    inputs = {table for step in STEPS for table in step.inputs} - {table for step in STEPS for table in step.outputs}
    many = copied({table: frames[table] for table in inputs}, MANY_PLANS)
    seconds = compute(list(STEPS), many, home)
    megabytes = peak_megabytes()
    print(f"{MANY_PLANS:,} plans, {many[PLAN_POSITIONS].height:,} positions: {seconds:.1f} s, {megabytes:,.0f} MB")
    if not all(results):
        sys.exit(1)


if __name__ == "__main__":
    main()
