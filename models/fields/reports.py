"""What an annual financial report discloses."""

from models.field import flag, fraction, integer, text, usd

FIELDS = (
    integer("disclosure", "Number of the triple or schedule within its report, in page order.", 1),
    text(
        "varies",
        "The rate that the triple moves by a point. Null for a schedule of funding progress.",
        "discount",
        "trend",
    ),
    text(
        "measure",
        "What the amounts are: a plan's net liability, an employer's share of one, the total liability of a plan "
        "without assets, or the unfunded liability in a valuation or a funding schedule.",
        "net",
        "share",
        "total",
        "funding",
    ),
    usd("rate_down_usd", "The amount with the rate one point lower. An asset is negative.", signed=True),
    usd("current_usd", "The amount at the rate that the plan uses. An asset is negative.", signed=True),
    usd("rate_up_usd", "The amount with the rate one point higher. An asset is negative.", signed=True),
    text("status", "Whether the row passed every check, or a person must look at its page.", "ok", "review"),
    text(
        "role",
        "Whether the row counts, or is a comparative year, a sum of other rows, or a repeat: a second figure for a "
        "plan that counts already, such as its trust's of a year later.",
        "current",
        "prior",
        "sum",
        "repeat",
    ),
    text(
        "owed_by",
        "Whose debt it is: the reporting government's, its state's on its behalf, or that of all the plan's "
        "employers or of another of them.",
        "sponsor",
        "state",
        "employers",
    ),
    text("plan_type", "How the plan pools its employers.", "single_employer", "agent", "cost_sharing"),
    integer("report_year", "Year in which the report's fiscal year ends.", 1900, 2200),
    fraction("proportion", "The employer's proportion of a cost-sharing plan.", 0, 1),
    fraction("plan_funded_ratio", "The plan's assets over its liability, as the report gives them.", 0),
    fraction("trend_rate", "The first year's health-care cost trend rate, where the table prints it.", 0, 0.2),
    usd("printed_unit_usd", "What one unit printed in the table is worth: 1, 1,000 or 1,000,000."),
    flag("is_ocr", "True if the page was read from its image."),
    text(
        "component_unit",
        "The legally separate body whose debt this is, where the report includes one. Null for the government itself.",
    ),
    flag("is_tied", "True if the report's statement of net position bears the amount out."),
    flag(
        "tied_out",
        "Whether the plans found add up, within 1%, to the pension and OPEB amounts in the report's statement of net "
        "position. Null if the report prints no such statement.",
    ),
    *(
        field
        for benefit, name in (("pension", "pension"), ("opeb", "OPEB"))
        for field in (
            usd(
                f"statement_{benefit}_usd",
                f"Net {name} liabilities less assets in the statement of net position, with the component units "
                "whose plans the notes describe.",
                signed=True,
            ),
            usd(f"unexplained_{benefit}_usd", f"statement_{benefit}_usd less the plans found.", signed=True),
        )
    ),
    text(
        "scaled_by",
        "Where the total liability behind a net amount came from: the report's own figure, the plan's funded ratio in "
        "the report or in the warehouse, or an estimate from the shape of the triple.",
        "components",
        "report_ratio",
        "warehouse_ratio",
        "estimate",
    ),
    usd("market_unfunded_low_usd", "Low end of the range of market_unfunded_usd.", signed=True),
    usd("market_unfunded_high_usd", "High end of the range of market_unfunded_usd.", signed=True),
    usd(
        "not_restated_usd",
        "Reported debt of the plans that have no market value, and are left out of the other sums.",
        signed=True,
    ),
)
