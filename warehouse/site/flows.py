"""Contributions paid against those required, returns against those assumed, and money in against money out."""

from collections.abc import Sequence

from warehouse.site.charts import Yearly, chart, differences, ratios, series
from warehouse.site.edition import Row

# States often pay outside the employers' column, so what was paid is taken as all that members did not pay.
PLAN_FLOWS = """
SELECT plan_id, fiscal_year, y.in_totals, y.benefit, y.assets_usd, y.contributions_usd, y.benefit_payments_usd,
    y.expected_return, investment_return, nullif(required_contribution_usd, 0) AS required_usd,
    CASE WHEN ppd.contributions_usd >= employee_contributions_usd
        THEN ppd.contributions_usd - employee_contributions_usd END AS paid_usd
FROM plan_years AS y
JOIN plans USING (plan_id)
LEFT JOIN ppd_plan_years AS ppd USING (ppd_id, fiscal_year)
"""
_GROUPS = {
    "payments": ("paid_usd", "required_usd"),
    "returns": ("investment_return", "expected_return"),
    "cash": ("contributions_usd", "benefit_payments_usd"),
}
_NEAR_BEST = 0.95


def _over_plans(group: str, column: str) -> str:
    """Over the plans that give both figures of `group`, and only in years in which about as many do as ever.

    In other years the missing plans would look like a fall.
    """
    given = f"{' + '.join(_GROUPS[group])} IS NOT NULL"
    share, own = f"sum(assets_usd) FILTER ({given}) / sum(assets_usd)", f"if({given}, {column}, NULL)"
    total = f"sum({own})" if column.endswith("_usd") else f"weighted_avg({own}, assets_usd)"
    return f"if({share} >= {_NEAR_BEST} * max({share}) OVER (PARTITION BY state), {total}, NULL) AS {column}"


# $1 and $2 are lists: the areas and the years to draw. A row without a state is the nation's.
AREA_FLOWS = f"""
WITH flows AS (
    FROM ({PLAN_FLOWS}) JOIN (SELECT plan_id, unnest([state, 'US']) AS area FROM plans) USING (plan_id)
    SEMI JOIN (SELECT unnest($1::VARCHAR[]) AS area, unnest($2::BIGINT[]) AS fiscal_year) USING (area, fiscal_year)
    WHERE in_totals AND benefit = 'pension' AND assets_usd > 0
)
SELECT state, fiscal_year, {_over_plans("cash", "assets_usd")},
    {", ".join(_over_plans(group, column) for group, columns in _GROUPS.items() for column in columns)}
FROM (SELECT nullif(area, 'US') AS state, * FROM flows)
GROUP BY state, fiscal_year
ORDER BY fiscal_year
"""


def flows(rows: Sequence[Row]) -> Row | None:
    """The section's charts and the figures of its heading. `rows` are one subject's, in order of year."""
    filed = Yearly(rows)
    if len(filed.years) < 2:
        return None
    net = differences(filed["contributions_usd"], filed["benefit_payments_usd"])
    paid = [_bars("Paid", filed["paid_usd"]), series("Required", "ink", filed["required_usd"])]
    returns = [_bars("Earned", filed["investment_return"]), series("Assumed", "ink", filed["expected_return"])]
    cash = [
        series("Paid in", "reported", filed["contributions_usd"]),
        series("Paid out", "ink", filed["benefit_payments_usd"]),
    ]
    drain = [_bars("Contributions less benefits", ratios(net, filed["assets_usd"]))]
    charts = [
        chart("Employers’ and the state’s contributions", "usd", filed.years, paid, legend=True),
        any(filed["investment_return"]) and chart("Return on investments", "tenths", filed.years, returns, legend=True),
        chart("All contributions, and benefits", "usd", filed.years, cash),
        chart("Net cash flow, as a share of assets", "tenths", filed.years, drain, legend=True),
    ]
    both = [row for row in rows if row["paid_usd"] is not None and row["required_usd"]]
    return {"charts": drawn, "payments": both} if (drawn := list(filter(None, charts))) else None


def _bars(name: str, values: Sequence[float | None]) -> Row:
    return series(name, "reported", values, form="bars", opacity=0.7)
