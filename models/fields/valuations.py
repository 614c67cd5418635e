"""What an actuarial valuation gives beside a filing's figures."""

from models.field import flag, fraction, number, text, usd

FIELDS = (
    flag("is_valuation", "True if the row is an actuarial valuation's own result."),
    usd(
        "ldrom_usd",
        "The low-default-risk obligation measure (LDROM): the actuary's own value of the earned benefits at the yield "
        "of safe bonds.",
    ),
    fraction("ldrom_rate", "The single rate at which the LDROM is discounted.", 0, 0.15),
    flag(
        "ldrom_same_method",
        "False if the LDROM is on another cost method than the accrued liability, so that the two differ by more than "
        "their rates.",
    ),
    text("figure_pages", "The page of each of a valuation's figures, and its unit unless that is dollars."),
    text("figure", "The column of report_valuations that holds the figure."),
    number("figure_value", "The figure as it was read: whole dollars, or a fraction for a rate."),
    text("witness", "What bears the figure out."),
)
