"""Today's value of a plan or an area: its charts by month, what has moved it, and its value at other rates."""

from collections.abc import Sequence

from markupsafe import Markup

from warehouse.site.charts import band, chart, ratios, series
from warehouse.site.edition import Row, basis_name, basis_order
from warehouse.site.slider import equivalent_rate, slider

# The figures at a plan's own rate take the names of the filed ones, so that one table can show either.
AT_OWN_RATE = """rolled_liability_usd AS reported_liability_usd,
    rolled_liability_usd - assets_usd AS reported_unfunded_usd,
    assets_usd / nullif(rolled_liability_usd, 0) AS reported_funded_ratio"""
PLANS_TODAY = f"SELECT * EXCLUDE (reported_liability_usd), {AT_OWN_RATE} FROM current_values"

_LEAST_CHARTED = 0.75  # of the best share of the plans that any month holds
_SHIFTS = {-0.01: "A point lower", 0.01: "A point higher"}
_CAUSES = (
    ("Interest rates", "A new price for the same payments", "change_from_rates_usd"),
    ("Time passing", "The payments have come nearer", "change_from_interest_usd"),
    ("Benefits earned", "By members still at work", "change_from_benefits_earned_usd"),
    ("Contributions", "From members and employers", "change_from_contributions_usd"),
    ("Investment returns", "What the assets earned", "change_from_returns_usd"),
    ("Smoothing undone", "Smoothed assets, put at market value", "change_from_smoothing_usd"),
)


def today(now: Row, months: Sequence[Row], payments: Sequence[int] | None, others: Sequence[Row]) -> Row:
    """`now` with what its page needs. `others` are its liabilities by basis and shift."""
    months = [*(row for row in _comparable(months) if row["as_of"] < now["as_of"]), now]
    shifted = {
        row["rate_shift"]: row["market_liability_usd"]
        for row in others
        if row["basis"] == "treasury" and row["rate_shift"] in _SHIFTS
    }
    bases = sorted((row for row in others if not row["rate_shift"]), key=lambda row: basis_order(row["basis"]))
    return {
        # An area has no one rate of its own: this is the one that gives its plans' sum.
        "reported_rate": equivalent_rate(payments, now["rolled_liability_usd"]) if payments else None,
        **now,
        "months": months,
        "payments": payments,
        "charts": _charts(months),
        "causes": [] if now["change_from_rates_usd"] is None else _causes(now),
        "shifted": shifted,
        "bases": [{**row, "name": basis_name(row["basis"])} for row in bases],
        "slider": _slider(now, payments, shifted) if payments else None,
    }


def _comparable(months: Sequence[Row]) -> Sequence[Row]:
    """From the first month that has most of the plans: before it, their arrival would look like a rise in debt."""
    shares = [row.get("panel_coverage", 1) or 0 for row in months]
    enough = _LEAST_CHARTED * max(shares, default=0)
    return months[next((n for n, share in enumerate(shares) if share >= enough), 0) :]


def _charts(months: Sequence[Row]) -> list[Markup]:
    if len(months) < 2:
        return []

    def column(name: str) -> list[int]:
        return [row[name] for row in months]

    days, assets = column("as_of"), column("assets_usd")
    ends = band(column("market_unfunded_low_usd"), column("market_unfunded_high_usd"))
    debt = [series("Market", "market", column("market_unfunded_usd"), ends)]
    funded = [series("Market", "market", ratios(assets, column("market_liability_usd")))]
    if "rolled_liability_usd" in months[0]:
        own = column("rolled_liability_usd")
        debt.append(series("Own rates", "reported", [owed - held for owed, held in zip(own, assets, strict=True)]))
        funded.append(series("Own rates", "reported", ratios(assets, own)))
    return [
        chart("Debt at each month’s end, estimated", "usd", days, debt),
        chart("Funded ratio at each month’s end, estimated", "percent", days, funded),
    ]


def _causes(now: Row) -> list[tuple[str, str, int]]:
    return [(name, meaning, now[column]) for name, meaning, column in _CAUSES if now[column]]


def _slider(now: Row, payments: Sequence[int], shifted: dict[float, int]) -> Row:
    """Each preset is the one rate that gives the warehouse's own figure, so that the page and `value` agree."""
    worths = {
        "Treasury": now["market_liability_usd"],
        **{name: shifted[shift] for shift, name in _SHIFTS.items() if shift in shifted},
        "Own rates" if "plans_covered" in now else "Own rate": now["rolled_liability_usd"],
    }
    presets = {name: equivalent_rate(payments, worth) for name, worth in worths.items()}
    return slider(payments, now["assets_usd"], now["as_of"].year + 1, presets | {"Flat": 0.04})
