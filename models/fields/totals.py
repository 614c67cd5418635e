"""Sums over plans, and comparisons between sources."""

from models.field import fraction, integer, text, usd

FIELDS = (
    integer("plans_covered", "Number of plans in the total."),
    integer("plans_missing", "Number of plans that have figures in some year but are not in this total."),
    fraction(
        "liability_coverage",
        "Share of all known plans' reported liability that is in the total. A missing plan is weighed by its last "
        "known liability, or else its assets. Compare two years only if their coverage is alike.",
        0,
        1,
    ),
    fraction("estimated_duration_share", "Share of the reported liability whose duration comes from the model.", 0, 1),
    usd(
        "nearest_liability_usd",
        "The plan's reported liability in the year, or else its last before or first after. Null if it never has one.",
    ),
    usd("nearest_size_usd", "nearest_liability_usd, or else the plan's assets, found in the same way."),
    text("other_source", "The source of the filing that was not chosen."),
    usd("other_liability_usd", "Liability in the filing that was not chosen."),
    usd("other_assets_usd", "Assets in the filing that was not chosen."),
    fraction("other_discount_rate", "Discount rate in the filing that was not chosen.", 0, 0.15),
    text("other_file", "File of the filing that was not chosen."),
    integer("other_row", "Its row.", 1),
    integer("other_page", "Its page.", 1),
    fraction("liability_gap", "The other liability over the chosen one, less one."),
    fraction("assets_gap", "The other assets over the chosen ones, less one."),
)
