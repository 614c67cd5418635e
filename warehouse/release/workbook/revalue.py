"""The sheet on which a typed rate revalues any plan, by formulas over the sheet of payments."""

import re
from collections import Counter
from typing import Any

import polars as pl

from models.states import STATES
from warehouse.release.workbook import cells
from warehouse.release.workbook.cells import Column, Page
from warehouse.release.workbook.long_sheets import LongSheets
from warehouse.site.areas import Areas
from warehouse.site.edition import Row

_YEARS = 120
_START_RATE = 0.04
# Today's stream where a plan has a value today, and else that of its last filing.
_PLANS = """
WITH streams AS (
    SELECT plan_id, years_ahead, rebuilt_payment_usd FROM current_payments
    UNION ALL
    SELECT plan_id, years_ahead, rebuilt_payment_usd FROM payment_streams ANTI JOIN current_values USING (plan_id)
),
valuations AS (
    SELECT plan_id, as_of, 'Estimated' AS kind, assets_usd, market_rate, market_liability_usd, reported_rate,
        rolled_liability_usd AS reported_liability_usd
    FROM current_values
    UNION ALL BY NAME
    SELECT plan_id, measurement_date AS as_of, 'Filed' AS kind, any_value(assets_usd) AS assets_usd,
        any_value(market_rate) FILTER (basis = 'treasury') AS market_rate,
        any_value(market_liability_usd) FILTER (basis = 'treasury') AS market_liability_usd,
        any_value(reported_rate) AS reported_rate, any_value(reported_liability_usd) AS reported_liability_usd
    FROM restatements SEMI JOIN payment_streams USING (plan_id, fiscal_year) ANTI JOIN current_values USING (plan_id)
    WHERE method = 'cashflow' GROUP BY plan_id, measurement_date
)
FROM plans JOIN valuations USING (plan_id) JOIN (
    SELECT plan_id, list(years_ahead) AS years, list(rebuilt_payment_usd) AS amounts FROM streams GROUP BY plan_id
) USING (plan_id)
ORDER BY state, plan_name, plan_id
"""
_FACTS = {
    "label": Column("Plan", "General", 56),
    "as_of": Column("Valued on", cells.DAY, 13),
    "kind": Column("Filed or estimated", "General", 12),
    "assets_usd": Column("Assets", cells.USD, 20),
    "market_rate": Column("Treasury yields, as one rate", cells.RATE, 13),
    "market_liability_usd": Column("Liability at market value", cells.USD, 20),
    "reported_rate": Column("Own rate", cells.RATE, 10),
    "reported_liability_usd": Column("Liability at own rate", cells.USD, 20),
}
_NOTE = (
    "Payments fall at mid-year. They are rebuilt from the liability and its sensitivity to rates, and are not an "
    "actuary's own projection. Only the liability moves with your rate: the assets are held as they are."
)


def streams(areas: Areas, nation: str) -> list[Row]:
    """The areas and then the plans, each with a label of its own and its payments."""
    totals = [
        {**row, "label": f"{STATES[state] if state else nation}: all pension plans", "kind": "Estimated"}
        for state, row in sorted(areas.now.items(), key=lambda pair: STATES.get(pair[0] or "", ""))
        if row["payments"]
    ]
    plans = areas.warehouse.records(_PLANS)
    for plan in plans:
        # MATCH takes * ? and ~ for wildcards, and fails on long text. The state in front makes it no formula.
        plan["label"] = f"{plan['state'] or 'No state'}: {re.sub('[*?~]', ' ', plan['plan_name'])[:120]}"
        by_year = dict(zip(plan.pop("years"), plan.pop("amounts"), strict=True))
        plan["payments"] = [by_year.get(ahead, 0) for ahead in range(1, max(by_year) + 1)]
    uses = Counter(plan["label"].casefold() for plan in plans)
    for plan in plans:
        plan["label"] += f" ({plan['plan_id'][:120]})" * (uses[plan["label"].casefold()] > 1)
    return totals + plans


def write_payments(sheets: LongSheets, rows: list[Row]) -> None:
    years = {
        f"Paid in year {ahead + 1}": pl.col("payments").list.get(ahead, null_on_oob=True) for ahead in range(_YEARS)
    }
    frame = pl.DataFrame({name: [row[name] for row in rows] for name in (*_FACTS, "payments")})
    columns = [*_FACTS.values(), *(Column(heading, cells.USD, 18) for heading in years)]
    sheets.add("Payments", columns, frame.select(*_FACTS, **years))


def write_revalue(book: Any, rows: list[Row]) -> None:
    """Every formula is stored with its result, for the viewers that do not calculate."""
    page, first = Page(book, "Revalue", (26, 24, 24, 24)), rows[0]
    sheet, last = page.sheet, len(rows) + 1
    book.define_name("PlanNames", f"=Payments!$A$2:$A${last}")
    book.define_name("PlanRows", f"=Payments!$A$2:$DX${last}")
    book.define_name("ChosenPlan", "=Revalue!$B$4")
    book.define_name("YourRate", "=Revalue!$B$5")
    page.paragraph("Revalue any plan at your own rate", **cells.TITLE)
    page.paragraph("Choose a plan or a state, and type a rate, in the two yellow cells.", **cells.NOTE)

    def put(cell: str, formula: str, number_format: str, value: Any, **look: Any) -> None:
        style = page.look(**{"num_format": number_format, "align": "right", **look})
        sheet.write_formula(cell, formula, style, "" if value is None else value)

    def fact(name: str) -> str:
        found = f"INDEX(PlanRows,$B$7,{list(_FACTS).index(name) + 1})"
        return f'=IF({found}="","",{found})'

    typed = {"bg_color": "#fff4c2", "border": 1, "bold": True, "align": "left"}
    sheet.write_string("A4", "Plan or state")
    sheet.merge_range("B4:D4", "", page.look(**typed))
    sheet.write_string("B4", first["label"], page.look(**typed))
    sheet.data_validation("B4", {"validate": "list", "source": "=PlanNames"})
    sheet.write_string("A5", "Your discount rate")
    sheet.write_number("B5", _START_RATE, page.look(**typed, num_format=cells.RATE))
    limits = {"criteria": "between", "minimum": -0.02, "maximum": 0.2, "error_message": "Give a rate from -2% to 20%."}
    sheet.data_validation("B5", {"validate": "decimal", **limits})
    sheet.write_string("A6", "Valued on")
    day = first["as_of"] and (first["as_of"] - cells.EPOCH).days
    put("B6", fact("as_of"), cells.DAY, day, align="left")
    put("C6", fact("kind"), "General", first["kind"], align="left")
    sheet.write_string("A7", "Place on the sheet Payments", page.look(font_color=cells.MUTED))
    put("B7", "=MATCH(ChosenPlan,PlanNames,0)", "0", 1, align="left", font_color=cells.MUTED)

    payments = [*first["payments"], *[0] * _YEARS][:_YEARS]
    factors = [(1 + _START_RATE) ** -(ahead + 0.5) for ahead in range(_YEARS)]
    worths = [payment * factor for payment, factor in zip(payments, factors, strict=True)]
    page.row = 8
    page.headings("", "At your rate", "At market value", "At own rate")
    liabilities = [sum(worths), first["market_liability_usd"], first["reported_liability_usd"]]
    assets = first["assets_usd"]
    results: list[tuple[str, str, list[str], list[Any]]] = [
        (
            "Discount rate",
            cells.RATE,
            ["=YourRate", fact("market_rate"), fact("reported_rate")],
            [_START_RATE, first["market_rate"], first["reported_rate"]],
        ),
        (
            "Liability",
            cells.USD,
            [f"=SUM(D37:D{36 + _YEARS})", fact("market_liability_usd"), fact("reported_liability_usd")],
            liabilities,
        ),
        ("Assets", cells.USD, [fact("assets_usd")] * 3, [assets] * 3),
        (
            "Debt",
            cells.USD,
            [f'=IF({c}11="","",{c}11-{c}12)' for c in "BCD"],
            [owed and owed - assets for owed in liabilities],
        ),
        (
            "Funded ratio",
            cells.PERCENT,
            [f'=IF({c}11="","",{c}12/{c}11)' for c in "BCD"],
            [owed and assets / owed for owed in liabilities],
        ),
    ]
    for row, (name, number_format, formulas, values) in enumerate(results, 10):
        look = {"bold": name == "Debt", "bottom": 1, "bottom_color": cells.RULE}
        sheet.write_string(f"A{row}", name, page.look(**look))
        for column, formula, value in zip("BCD", formulas, values, strict=True):
            put(f"{column}{row}", formula, number_format, value, **look)
    page.row = 15
    page.paragraph(_NOTE, **cells.NOTE)
    page.row = 35
    page.headings("Year ahead", "Payment", "Discount factor", "Worth at your rate")
    for ahead, (payment, factor, worth) in enumerate(zip(payments, factors, worths, strict=True), 1):
        row = 36 + ahead
        sheet.write_number(f"A{row}", ahead, page.look(align="left"))
        put(f"B{row}", f"=N(INDEX(PlanRows,$B$7,{len(_FACTS)}+A{row}))", cells.USD, payment)
        put(f"C{row}", f"=(1+YourRate)^(0.5-A{row})", "0.0000", factor)
        put(f"D{row}", f"=B{row}*C{row}", cells.USD, worth)

    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    for name, column, colour, values in (("Paid", "B", cells.MUTED, payments), ("Worth", "D", cells.MARKET, worths)):
        chart.add_series(
            {
                "name": f"{name} {'in the year' if name == 'Paid' else 'at your rate'}",
                "categories": "=Revalue!$A$37:$A$126",
                "categories_data": list(range(1, 91)),
                "values": f"=Revalue!${column}$37:${column}$126",
                "values_data": values[:90],
                "line": {"color": colour, "width": 2},
            }
        )
    cells.style_chart(chart, "Benefits by year ahead", 700, {"min": 0, "max": 90, "major_unit": 10})
    sheet.insert_chart("A18", chart)
