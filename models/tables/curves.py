"""Tables of market interest rates."""

from models.table import PROVENANCE, Table

# Treasury's real long-term rate averages all TIPS with over ten years to run. It is filed under this maturity.
LONG_TERM_MATURITY = 20.0

TREASURY_YIELDS = Table(
    "treasury_yields",
    "Treasury's daily par yields: one row per curve, day and maturity.",
    ("curve", "curve_date", "maturity_years", "par_yield", *PROVENANCE),
    key=("curve", "curve_date", "maturity_years"),
    required=("curve", "curve_date", "maturity_years", "par_yield"),
)

SPOT_RATES = Table(
    "spot_rates",
    "Spot curves from the user's files, such as HQM or FTSE: one row per curve, date and maturity.",
    ("curve", "curve_date", "maturity_years", "spot_rate", *PROVENANCE),
    key=("curve", "curve_date", "maturity_years"),
    required=("curve", "curve_date", "maturity_years", "spot_rate"),
)
