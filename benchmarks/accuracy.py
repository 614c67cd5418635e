"""How close restatements come to outside truth: `python -m benchmarks.accuracy`.

The duration model is tested on the warehouse in PENSIONMARK_HOME. The other figures also need the reference files
under PENSIONMARK_REAL_DATA.
"""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks._race import REAL_DATA
from models.bases import METHODS
from models.durations import DurationModel
from pipelines.cli.output import Format, print_rows
from pipelines.core.home import Home
from pipelines.restate.durations import stored_model
from pipelines.restate.fit import as_triples, reported_triples
from pipelines.restate.market import Market
from valuation.curves import Floats, ZeroCurve, present_value
from valuation.discounting import PlanCurves, rediscount
from valuation.duration_fit import Triples, leave_one_plan_out
from valuation.durations import Estimate, carry_duration, convexity_excess, estimate_convexity, estimate_duration
from valuation.methods import Liabilities, market_ratio
from valuation.sensitivities import STEP, USUAL_CONVEXITY_RATIOS, is_sound
from warehouse.reader import Warehouse

FLAT_RATES = (0.02, 0.03, 0.045, 0.06, 0.08, 0.1)
_REPORTED_RATE = 0.07
_FEWEST_PLANS = 15


def reference_streams(reference: Path) -> dict[str, Floats]:
    """Yearly payments as Texas TRS's and Florida's actuaries project them."""
    texas = pl.read_csv(reference / "cashflows" / "texas-trs-2024.csv", infer_schema_length=None)
    florida = pl.read_csv(reference / "cashflows" / "florida-frs-2022.csv", infer_schema_length=None)
    columns = {"texas": texas["benefit_payments"]} | {f"florida {c.name}": c for c in florida[:, 1:]}
    return {name: column.cast(pl.Float64).fill_null(0).to_numpy() for name, column in columns.items()}


def method_errors(streams: dict[str, Floats], curve: ZeroCurve) -> dict[str, float]:
    """Each method's worst relative error against exact discounting, given only each stream's triple."""

    def values(on: ZeroCurve) -> Floats:
        return np.array([present_value(paid, np.arange(len(paid)) + 0.5, on) for paid in streams.values()])

    down, current, up = (values(ZeroCurve.flat(_REPORTED_RATE + shift)) for shift in (-STEP, 0, STEP))
    plans = Liabilities.from_triples(_REPORTED_RATE, down, current, up)
    curves = PlanCurves.of([curve], np.zeros(len(streams)))
    return {m: float(np.abs(current * market_ratio(plans, curves, m) / values(curve) - 1).max()) for m in METHODS}


def federal_reserve_gaps(warehouse: Warehouse, reference: Path) -> pl.DataFrame:
    """For each row of the headline basis dated at a month's end: its value over that on the Fed's zero curve, − 1."""
    fed = pl.read_csv(reference / "curves" / "fed-nominal-zero-month-end.csv", try_parse_dates=True).drop_nulls()
    rows = warehouse.frame("FROM restatements WHERE basis = 'treasury' AND method = 'cashflow'").join(
        fed.select(curve_date="Date").with_row_index("curve"), on="curve_date"
    )
    curves = [
        ZeroCurve.from_spot_rates(range(1, 31), rates, "continuous") for rates in fed.drop("Date").to_numpy() / 100
    ]
    plans = Liabilities(*(rows[name].to_numpy() for name in ("reported_rate", "duration", "convexity")))
    on_fed = (
        rediscount(plans.payments, PlanCurves.of(curves, rows["curve"])) * rows["reported_liability_usd"].to_numpy()
    )
    return rows.select("fiscal_year", gap=pl.col("market_liability_usd") / on_fed - 1)


def left_out_errors(rows: pl.DataFrame) -> pl.DataFrame:
    """What the model says of each of `reported_triples` when its whole plan is left out of the fit.

    `estimated` rows know nothing of the plan's triples. `carried` rows start from each other sound triple of the plan.
    """
    triples, parts = as_triples(rows), []
    for own, model in leave_one_plan_out(triples, stored_model()):
        plan = triples[own]
        parts.append(_errors(model, own, plan, estimate_duration(model, plan.traits), 0.0, "estimated"))
        first, second = plan.pairs()
        usable = is_sound(plan.duration, plan.convexity)[first]
        anchors, targets = plan[first[usable]], plan[second[usable]]
        carried = carry_duration(model, targets.traits, anchors.traits, anchors.duration)
        excess = convexity_excess(model, anchors.duration, anchors.convexity)
        parts.append(_errors(model, own[second[usable]], targets, carried, excess, "carried"))
    ratio = pl.col("convexity") / pl.col("duration") ** 2
    facts = rows.select(
        "is_pair", in_ppd=pl.col("ppd_id").is_not_null(), is_usual=ratio.is_between(*USUAL_CONVEXITY_RATIOS)
    )
    return pl.concat(parts).join(facts.with_row_index(), on="index")


def _errors(
    model: DurationModel, index: Floats, truth: Triples, duration: Estimate, excess: Floats | float, source: str
) -> pl.DataFrame:
    """The true value at 4% is that of the triple's own stream, with the model's convexity if its own is unsound."""
    rate = truth.traits.rate
    at_4pct, lower = PlanCurves.flat(np.full(len(index), 0.04)), PlanCurves.flat(rate - 0.02)
    sound = is_sound(truth.duration, truth.convexity)
    convexity = np.where(sound, truth.convexity, estimate_convexity(model, truth.duration).value)
    stream = Liabilities(rate, truth.duration, convexity)
    streams = [Liabilities(rate, years, estimate_convexity(model, years, excess).value) for years in duration]
    true, cases = market_ratio(stream, at_4pct), np.array([market_ratio(each, at_4pct) for each in streams])
    return pl.DataFrame(
        {
            "index": index,
            "plan": truth.plan,
            "duration_error": duration.value - truth.duration,
            "liability_error": cases[0] / true - 1,
            "two_points_lower_error": market_ratio(streams[0], lower) / market_ratio(stream, lower) - 1,
            "duration_held": (duration.low <= truth.duration) & (truth.duration <= duration.high),
            "liability_held": (cases.min(axis=0) <= true) & (true <= cases.max(axis=0)),
        }
    ).with_columns(pl.col("index").cast(pl.UInt32), source=pl.lit(source))


def summary(errors: pl.DataFrame) -> dict[str, float]:
    return errors.select(
        pl.len().alias("cases"),
        pl.col("plan").n_unique().alias("plans"),
        pl.col("duration_error", "liability_error", "two_points_lower_error").abs().mean(),
        pl.col("liability_error").mean().alias("liability_bias"),
        pl.col("duration_held", "liability_held").mean(),
    ).row(0, named=True)


def _duration_groups(warehouse: Warehouse) -> Iterator[tuple[str, pl.DataFrame]]:
    estimated, carried = pl.col("source") == "estimated", pl.col("source") == "carried"
    groups = {
        "pension": {
            "estimated: PPD plans, sound triples": estimated & pl.col("in_ppd") & pl.col("is_usual"),
            "estimated: all plans, sound triples": estimated & pl.col("is_usual"),
            "estimated: all plans, all triples": estimated & ~pl.col("is_pair"),
            "estimated: second rates (Florida)": estimated & pl.col("is_pair"),
            "carried: all plans, sound triples": carried & pl.col("is_usual"),
        },
        "opeb": {"estimated: OPEB, all triples": estimated},
    }
    for benefit, filters in groups.items():
        rows = reported_triples(warehouse, benefit)
        if (plans := rows["plan_id"].n_unique()) < _FEWEST_PLANS:
            print(f"Only {plans} {benefit} plans in the warehouse have a triple: too few to test the model on.")
            continue
        errors = left_out_errors(rows)
        yield from (
            (name, errors.filter(where)) for name, where in filters.items() if errors.select(where.any()).item()
        )


def _show(title: str, rows: list[dict[str, object]]) -> None:
    if not rows:
        return
    print(f"\n{title}")
    shares = {name: "{:.2%}".format for name, value in rows[0].items() if isinstance(value, float)}
    styles = shares | {"duration_error": "{:.2f} years".format}
    print_rows(list(rows[0]), [list(row.values()) for row in rows], Format.table, styles)


def main() -> None:
    reference = REAL_DATA / "reference"
    with Warehouse(Home.from_environment().warehouse) as warehouse:
        groups = [{"group": name, **summary(errors)} for name, errors in _duration_groups(warehouse)]
        _show(
            "Durations, and liabilities at 4%, of plans left out of the fit: mean errors, and ranges that held", groups
        )
        if not (reference.is_dir() and warehouse.records("FROM treasury_yields WHERE curve_date = '2020-06-30'")):
            print(f"\nThe other figures need Treasury's yields, and reference files at {reference}.")
            return
        curves = {f"flat {rate:.1%}": ZeroCurve.flat(rate) for rate in FLAT_RATES}
        curves["Treasury, June 2020"] = Market.from_warehouse(warehouse).quote("treasury", dt.date(2020, 6, 30)).curve
        streams = reference_streams(reference)
        worst = [{"curve": name, **method_errors(streams, curve)} for name, curve in curves.items()]
        _show(f"Worst error against exact discounting, over {len(streams)} actuaries' streams", worst)
        gap, gaps = pl.col("gap"), federal_reserve_gaps(warehouse, reference)
        no_long_bond = pl.col("fiscal_year").is_between(2002, 2005)
        measures = {"rows": pl.len(), "mean": gap.abs().mean(), "worst": gap.abs().max(), "bias": gap.mean()}
        periods = {"all": gaps, "2002-05 (no 30-year yield)": gaps.filter(no_long_bond)}
        _show(
            "Treasury-basis values against those on the Federal Reserve's zero curve",
            [{"years": name, **part.select(**measures).row(0, named=True)} for name, part in periods.items()],
        )


if __name__ == "__main__":
    main()
