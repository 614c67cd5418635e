"""What a restatement finds."""

from models.field import flag, fraction, integer, number, text, usd

FIELDS = (
    text("basis", "The rule that sets the market rates, such as treasury or fixed_4pct."),
    text(
        "method",
        "How the liability is moved from the reported rate to the market rates.",
        "cashflow",
        "taylor",
        "perc_2021",
        "duration_15",
        "duration_13",
    ),
    fraction("reported_rate", "The rate at which the reported liability is discounted, compounded yearly.", 0, 0.15),
    flag("rate_assumed", "True if the filing gave no rate, and one from settings.toml stood in."),
    usd("reported_liability_usd", "Total liability as reported, at reported_rate."),
    fraction(
        "market_rate",
        "The one rate, compounded yearly, that stands for the basis. For cashflow it gives the same value as the "
        "whole curve; for other methods it is the zero rate at the liability's duration.",
    ),
    usd("market_liability_usd", "Total liability restated on the basis."),
    usd("market_liability_low_usd", "Low end of the 90% range of market_liability_usd."),
    usd("market_liability_high_usd", "High end of the 90% range of market_liability_usd."),
    usd("reported_unfunded_usd", "Reported liability less assets.", signed=True),
    usd("market_unfunded_usd", "Restated liability less assets.", signed=True),
    fraction("reported_funded_ratio", "Assets over the reported liability.", 0),
    fraction("market_funded_ratio", "Assets over the restated liability.", 0),
    number("duration", "Modified duration at the reported rate: (L(r - 1%) - L(r + 1%)) / (2% x L(r)).", "years", 0),
    number("duration_low", "Low end of the 90% range of duration.", "years", 0),
    number("duration_high", "High end of the 90% range of duration.", "years", 0),
    text(
        "duration_source",
        "Whether the duration comes from this filing's sensitivities, from those of the plan's nearest other filing, "
        "or from the duration model.",
        "reported",
        "carried",
        "estimated",
    ),
    integer("carried_from_year", "Fiscal year of the filing from which the duration was carried.", 1900, 2200),
    number("convexity", "Convexity at the reported rate: (L(r - 1%) + L(r + 1%) - 2 L(r)) / (1%^2 x L(r)).", "years²"),
    flag("convexity_estimated", "True unless the convexity comes from this filing's own sensitivities."),
    number("market_duration", "Modified duration of the rebuilt payments at the basis's rates.", "years", 0),
    flag("inflation_assumed", "True if the basis needs the plan's inflation assumption and the filing gave none."),
    number("key_rate_years", "Maturity of the zero rate that is moved.", "years", 0),
    number(
        "key_rate_duration",
        "Relative fall in the market liability per unit rise in this zero rate. They add up to market_duration.",
        "years",
        0,
    ),
    integer("years_ahead", "Year of payment: 1 is the twelve months after the measurement date.", 1),
    usd("rebuilt_payment_usd", "Benefits already earned that fall due in the year, as rebuilt; paid at mid-year."),
    usd("market_unfunded_change_usd", "Change in market_unfunded_usd from the year before.", signed=True),
    usd("change_from_rates_usd", "Part of the change that is due to the move in the Treasury curve.", signed=True),
    usd(
        "change_from_liabilities_usd",
        "Part of the change that is due to the payments: accrual, interest, benefits paid and new assumptions.",
        signed=True,
    ),
    usd("change_from_assets_usd", "Part of the change that is due to assets: negative if they grew.", signed=True),
)
