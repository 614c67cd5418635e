"""The headings under which state boards print a plan's figures."""

from pipelines.sources.filings_table.headings import NET, TOTAL, YEAR_ALONE
from pipelines.sources.filings_table.triples import triple_columns
from pipelines.tables import Column, Layout

# The Guide has amounts under the same headings in its financial tables.
_NOT_A_RATE = r"^(?:varies|variable|\(?\$.*|[\d,]{7,})$"


def _money(name: str, *headers: str, dash_is_zero: bool = False) -> Column:
    return Column(name, headers, "money", dash_is_zero=dash_is_zero)


PLAN_NAME = Column(
    "plan_name",
    (
        *("plan name", "retirement system", "system name", "retirement system name", "name of plan", "fund name"),
        *("public retirement system", "retirement plan", "pension plan", "plan", "system", "fund"),
        *("political subdivision name", "political subdivision", "name"),
    ),
    required=True,
)

_COLUMNS = (
    PLAN_NAME,
    Column("state"),
    Column("benefit"),
    Column("plan_class", ("plan classification", "classification", "class", "section", "category", "plan type")),
    Column("fiscal_year", ("plan year", "FY", "valuation year", "year")),
    Column(
        "valuation_date",
        ("actuarial valuation date", "effective date", "AV effective date", "AV date", "date of valuation", "date"),
        remark=YEAR_ALONE,
    ),
    Column(
        "fiscal_year_end",
        ("measurement date", "FYE", "fiscal year end date", "plan year end", "year end", "as of date", "as of"),
        remark=YEAR_ALONE,
    ),
    _money(
        "market_assets_usd",
        *("market value of assets", "MVA", "market value", "assets market value", "assets at market value"),
        *("net total assets", "total net assets", "net assets", "fair value of assets", "MV assets", "market"),
        dash_is_zero=True,
    ),
    _money("net_position_usd", "fiduciary net position", "plan fiduciary net position", "FNP", dash_is_zero=True),
    _money(
        "smoothed_assets_usd",
        *("actuarial value of assets", "AVA", "actuarial value", "actuarial assets", "assets actuarial value"),
        *("smoothed value", "smoothed value of assets", "valuation assets", "assets actuarial", "assets smoothed"),
        dash_is_zero=True,
    ),
    _money("some_assets", "assets", "total assets", "plan assets", dash_is_zero=True),
    _money(
        "funding_liability_usd",
        *("actuarial accrued liability", "AAL", "accrued liability", "actuarial liability"),
        *("actuarially accrued liability", "total actuarial liability", "liabilities AAL", "liability"),
    ),
    _money(
        "funding_unfunded_usd",
        *("unfunded actuarial accrued liability", "UAAL", "unfunded actuarial liability", "UAL", "unfunded AAL"),
        *("unfunded accrued liability", "unfunded liability", "unfunded"),
    ),
    _money("gasb_liability_usd", *TOTAL),
    _money("net_liability_usd", *NET),
    *triple_columns("net_rate"),
    Column("discount_rate", ("single discount rate", "blended discount rate", "GASB discount rate", "blended rate")),
    Column(
        "expected_return",
        (
            *("investment rate of return", "assumed rate of return", "assumed return", "assumed investment return"),
            *("investment return assumption", "return assumption", "interest", "interest rate", "assumed interest"),
            *("interest assumption", "actuarial assumptions interest", "assumptions interest", "assumed rate"),
            *("assumed interest rate", "expected rate of return", "long-term expected rate of return"),
        ),
    ),
    Column(
        "inflation_rate",
        ("inflation", "inflation assumption", "assumed inflation", "price inflation", "inflation rate assumption"),
    ),
    Column("municipal_bond_rate"),
    Column("printed_funded_ratio", ("funded ratio", "funding ratio", "funded", "NPL funded ratio"), usual=(0.03, 2.5)),
    Column(
        "amortization_years",
        (
            *("effective amortization period", "funding period", "amortization period"),
            *("effective amortization period years", "funding period years", "amortization period years"),
        ),
        remark=r"^(?:inf(?:inite|inity)?\b\.?|never|∞|\d+ ?/ ?\d+|[>≥] ?\d+|\d+ ?\+)|(?<=\d) ?y(?:ea)?rs?\.?$",
    ),
    Column("normal_cost_rate", ("normal cost", "total normal cost"), usual=(0.011, 0.6), remark=_NOT_A_RATE),
    Column(
        "employee_contribution_rate",
        (
            "contributions member",
            "contributions employee",
            "member contribution",
            "member contribution rate",
            "employee contribution",
        ),
        usual=(0.004, 0.3),
        remark=_NOT_A_RATE,
    ),
    Column(
        "employer_contribution_rate",
        ("contributions employer", "employer contribution"),
        usual=(0.011, 1),
        remark=_NOT_A_RATE,
    ),
    Column("cost_method_name", ("actuarial cost method", "cost method")),
    Column("amortization_method_name", ("amortization method",)),
    Column("asset_method", ("asset valuation method",)),
    _money("benefit_payments_usd", "benefits paid", "benefit payments & withdrawals", "benefit payments and refunds"),
    _money("contributions_usd", "total contributions", "actual contribution"),
    _money(
        "required_contribution_usd", "annual required contribution", "actuarially determined contribution", "ARC", "ADC"
    ),
    _money("payroll_usd", "covered payroll", "total payroll"),
    _money("service_cost_usd"),
)

_SUBSTANCE = (
    *("market_assets_usd", "net_position_usd", "smoothed_assets_usd", "funding_liability_usd", "funding_unfunded_usd"),
    *("gasb_liability_usd", "net_liability_usd", "expected_return", "discount_rate", "amortization_years"),
)


def board_layout(name: str, publisher: str, sections: str, *own_columns: Column) -> Layout:
    columns = (*_COLUMNS, *own_columns)
    return Layout(name, columns, (_SUBSTANCE,), sections=sections, publisher=publisher, foreign=("ppd id",))
