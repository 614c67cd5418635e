"""The accrued liability (ABO) beside the headline, which is an entry age normal one."""

from models.field import fraction, integer, number, text, usd

FIELDS = (
    usd("market_abo_usd", "Accumulated benefit obligation (ABO) at Treasury yields: benefits earned on today's pay."),
    usd("market_abo_low_usd", "Low end of the 90% range of market_abo_usd."),
    usd("market_abo_high_usd", "High end of the 90% range of market_abo_usd."),
    usd("market_abo_unfunded_usd", "market_abo_usd less assets.", signed=True),
    fraction("abo_ratio", "The ABO over the entry age normal liability, both at market value."),
    fraction("own_abo_ratio", "The ABO over the reported liability, both at the plan's own discount rate."),
    number(
        "abo_elasticity",
        "At any other rate, abo_ratio = own_abo_ratio * (market liability / reported liability) ^ abo_elasticity.",
    ),
    text(
        "abo_source",
        "Whether the ratio is modelled for this plan and year, carried from the plan's nearest modelled year, or "
        "typical of other plans.",
        "modelled",
        "carried",
        "typical",
    ),
    integer("plans_with_abo", "Number of pension plans in the figure."),
)
