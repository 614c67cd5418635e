"""What was read from actuarial valuations, and the COLAs that reports assume."""

from models.table import Table
from models.tables.benefit_rules import COLA_TERMS

_IN_REPORT = ("file", "file_sha256", "page", "disclosure")
_WHOSE = ("source_key", "plan_name", "state", "fiscal_year")

REPORT_VALUATIONS = Table(
    "report_valuations",
    "Each plan's figures in each actuarial valuation. `page` is the liability's. Only `status` ok is a filing.",
    (
        *(*_WHOSE, "benefit", "measurement_date", "status", "reason", "liability_usd", "discount_rate"),
        *("market_assets_usd", "smoothed_assets_usd", "normal_cost_usd", "normal_cost_rate"),
        *("ldrom_usd", "ldrom_rate", "ldrom_same_method", *_IN_REPORT),
    ),
    key=("file_sha256", "disclosure"),
    required=("source_key", "plan_name", "benefit", "status", *_IN_REPORT),
)

VALUATION_FIGURES = Table(
    "valuation_figures",
    "Each figure read from a valuation, with its page, its printed unit, and its witness or why it needs review.",
    (
        "plan_name",
        "fiscal_year",
        "figure",
        "figure_value",
        "printed_unit_usd",
        "status",
        "witness",
        "reason",
        *_IN_REPORT,
    ),
    key=("file_sha256", "disclosure", "figure"),
    required=("figure", "figure_value", "status", *_IN_REPORT),
)

REPORT_COLAS = Table(
    "report_colas",
    "The COLA that the liability assumes, for each pension plan in each valuation or GASB note that states one.",
    (*_WHOSE, *COLA_TERMS, "cola_terms", "status", "reason", *_IN_REPORT),
    key=("file_sha256", "disclosure"),
    required=("source_key", "plan_name", "cola_terms", "status", *_IN_REPORT),
)
