"""Governments, and what each owes."""

from models.field import flag, fraction, integer, text, usd

FIELDS = (
    text("government_id", "Id of the government, made from its state and name."),
    text("government_name", "Name of the government."),
    integer("debt_line", "Number of the debt among the government's, pensions first and the largest first.", 1),
    text(
        "debt_source",
        "What the figure rests on: the notes of the government's report, the filings of a plan that it sponsors, or "
        "its balance sheet as a compiled table lists it.",
        "report",
        "plans",
        "balance_sheet",
    ),
    fraction("plan_share", "The part of the plan's debt that is the government's. Null if it is valued apart.", 0, 1),
    flag("is_sole_sponsor", "False if the plan bears the government's name but may be another employer's."),
    flag("is_estimate", "True if the market value rests on a model of the plan's size or rate."),
    usd("current_unfunded_usd", "Debt at market value on as_of, rolled forward from the filing.", signed=True),
    usd("current_unfunded_low_usd", "Low end of the range of current_unfunded_usd.", signed=True),
    usd("current_unfunded_high_usd", "High end of the range of current_unfunded_usd.", signed=True),
    usd("unexplained_usd", "The statement of net position's amount less the plans found.", signed=True),
    integer("governments_covered", "Number of governments in the total."),
    integer("school_districts_covered", "Number of school districts among them."),
    fraction("restated_share", "Share of the reported debt that is restated from its own rate, not estimated.", 0, 1),
    flag("covers_nation", "True if the total has 40 state governments, and the local ones of most people."),
)
