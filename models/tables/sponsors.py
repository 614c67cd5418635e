"""Governments' own pension and OPEB liabilities. They overlap with plans' figures, and never add to plan totals."""

from dataclasses import replace

from models.table import PROVENANCE, Table

SPONSOR_LIABILITIES = Table(
    "sponsor_liabilities",
    "Net pension and OPEB liabilities as governments report them: one row per government and year. Not restated, "
    "and no part of any plan total.",
    (
        "sponsor_id",
        "fiscal_year",
        "state",
        "sponsor_name",
        "government_type",
        "net_pension_liability_usd",
        "net_opeb_liability_usd",
        "net_pension_asset_usd",
        "net_opeb_asset_usd",
        "sponsor_total_liabilities_usd",
        "sponsor_revenue_usd",
        "population",
        "report_url",
        *PROVENANCE,
        "is_consolidated",
    ),
    key=("sponsor_id", "fiscal_year"),
    required=("sponsor_id", "fiscal_year", "sponsor_name", "government_type"),
)

SPONSOR_LISTINGS = replace(
    SPONSOR_LIABILITIES,
    name="sponsor_listings",
    description="Governments as the compiled tables list them, with those that have only a surplus. A consolidated "
    "city and county is here twice.",
    key=("sponsor_id", "fiscal_year", "government_type", "state"),
)
