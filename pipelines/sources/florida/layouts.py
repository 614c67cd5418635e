"""The headings of Florida's appendices, which change from year to year."""

import re
from functools import lru_cache

from pipelines.tables import Column, Layout

PUBLISHER = r"112\.?664|city ?(?:or|/) ?district|cityname|typ[ _]?sys|florida"

_PLAN = (
    Column(
        "city",
        ("City or District", "City/District", "CityName", "City", "District", "Plan sponsor", "Sponsor"),
        "text",
        required=True,
    ),
    Column("type", ("TYP SYS", "Plan type", "TxtPlanType", "Type of system", "System type"), "text", required=True),
)
_DATES = ("Valuation date", "Val date", "TxtValuationDate", "Actuarial valuation date", "Measurement date")

# Section 112.664(1) of the Florida Statutes asks for each figure at the plan's rate, (a), and two points lower, (b).
_BASES = {
    "valuation": r"valuation(?: basis)?$|^valuation|funding basis",
    "lower": r"\(1\) ?\(b\)|664\W*1?\W*b\b|^txt.*2$|(?:[-–−]|minus|less) ?2(?:\.0+)? ?%|2 ?% (?:lower|less|decrease)"
    r"|200 ?b",
    "own": r"",
}
_FIGURES = {
    None: r"years|run ?out|contribution|erc|ratio|date",
    "rate": r"rate|assumed return",
    "net": r"net pension liab|npl|unfunded",
    "liability": r"liab|tpl",
    "assets": r"asset|net position|market value",
}
_COLUMNS = {
    ("own", "rate"): "discount_rate",
    ("own", "liability"): "liability_usd",
    ("own", "assets"): "market_assets_usd",
    ("own", "net"): "net_liability_usd",
    ("lower", "rate"): "second_rate",
    ("lower", "liability"): "liability_second_rate_usd",
    ("lower", "assets"): "second_assets_usd",
    ("valuation", "rate"): "expected_return",
}


@lru_cache(maxsize=1024)
def _disclosed(heading: str) -> str | None:
    text = heading.casefold().replace("_", " ")
    figure = next((name for name, pattern in _FIGURES.items() if re.search(pattern, text)), None)
    basis = next(name for name, pattern in _BASES.items() if re.search(pattern, text))
    return _COLUMNS.get((basis, figure or ""))


DISCLOSURES = Layout(
    "florida_disclosures",
    (
        *_PLAN,
        # In 2016 the headings were the names of the report writer's text boxes.
        Column("measurement_date", (*_DATES, "Text327"), required=True),
        *(
            Column(name, required=name in ("discount_rate", "liability_usd", "liability_second_rate_usd"))
            for name in _COLUMNS.values()
        ),
    ),
    key="city",
    publisher=PUBLISHER,
    name_of=_disclosed,
)

HOLDINGS = {
    "equity_share": {
        "foreign_equity": "Equity: International",
        "home_equity": "Equity: Domestic",
        "equity": "Equities",
    },
    "fixed_income_share": {
        "foreign_bonds": "Fixed Income: International",
        "home_bonds": "Fixed Income: Domestic",
        "bonds": "Fixed Income",
    },
    "real_estate_share": {"property": "Real Estate"},
    "cash_share": {"cash": "Cash & Equivalents"},
    "other_alternatives_share": {"alternatives": "Alternative Investments"},
    "other_assets_share": {"other_holdings": "Other Assets"},
}
APPENDICES = {
    "accrued": ("accrued_benefits_usd",),
    "contributions": ("funding_unfunded_usd", "retired_payroll_usd", "funding_normal_cost_usd"),
    "assets": ("home_equity", "equity", "cash"),
    "assumptions": ("cost_method_name", "expected_return"),
    "members": ("active_members",),
}
"""The columns by which each is known."""

VALUATIONS = Layout(
    "florida_valuations",
    (
        *_PLAN,
        Column("measurement_date", _DATES),
        Column("revised", ("REV",), "text"),
        Column("market_assets_usd", ("Total Market Assets", "Market Value of Assets", "Market Assets", "MVA")),
        Column("funding_unfunded_usd", ("UAAL", "Unfunded Actuarial Accrued Liability", "Unfunded Liability")),
        Column("payroll_usd", ("Valuation Payroll", "Covered Payroll", "Annual Payroll", "Active Payroll")),
        Column("retired_payroll_usd", ("Retired Payroll", "Retiree Payroll", "Ret Payroll")),
        Column("funding_normal_cost_usd", ("Normal Cost", "Total Normal Cost")),
        Column("required_total_usd", ("Reqd Cont", "Required Contribution", "Total Required Contribution")),
        *(Column(name, (heading,), "money") for held in HOLDINGS.values() for name, heading in held.items()),
        Column("accrued_benefits_usd", ("Total PVAB", "PVAB", "Present Value of Accrued Benefits")),
        Column("accrued_retired_usd", ("Liability for Ret & Ben", "Liability for Retirees and Beneficiaries")),
        Column("cost_method_name", ("Funding Method", "Cost Method", "Actuarial Cost Method")),
        Column("expected_return", ("Int Assump", "Interest Assumption", "Int Assmp", "Assumed Return"), unit="percent"),
        Column("investment_return", ("MV Actual", "Market Value Actual"), unit="percent", usual=(0.0001, 0.4)),
        Column("active_members", ("Actives",)),
        Column("deferred_members", ("Terminated Members", "Terminated Vested Members")),
        Column("beneficiaries", ("Retired Members", "Retirees")),
    ),
    any_of=(tuple(name for names in APPENDICES.values() for name in names),),
    key="city",
    publisher=PUBLISHER,
    # Appendix B1, of benefit rules, is read with the other tables of those.
    foreign=("COL", "COLA"),
)
