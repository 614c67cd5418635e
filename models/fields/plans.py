"""Plans, and how they relate to one another."""

from models.field import fraction, integer, text
from models.states import STATES

FIELDS = (
    text("plan_id", "Stable id of the plan. It does not change when sources are added."),
    text("plan_name", "Name of the plan."),
    text("state", "Postal code of the state.", *STATES),
    text("benefit", "What the plan pays: pensions, or other post-employment benefits.", "pension", "opeb"),
    integer("ppd_id", "The plan's id in the Public Plans Database."),
    integer("prb_id", "The plan's id at the Texas Pension Review Board."),
    text("plan_class", "Class of the plan at its state board, such as Statewide or TLFFRA."),
    text("employee_type", "Whom the plan mainly covers.", "general", "teacher", "safety"),
    text("sponsor_level", "Level of the government that runs the plan.", "state", "local"),
    text("sponsor_name", "The government that sponsors the plan or files the report."),
    text("other_name", "A second name that the source gives the plan."),
    text(
        "part_of", "The plan that this one is within, by its source: its name or source:source_key, or both with '; '."
    ),
    text("source_plan_name", "Name of the plan in the source."),
    integer("year_shift", "Years added to the source's years and dates to line them up with the plan's.", -1, 1),
    text("evidence", "Why the two are taken to be one plan, or a part and its whole."),
    text("whole_plan_id", "The plan that contains this one."),
    text("relation", "Whether the whole's parts add up to it, or are only some of it.", "sum", "part"),
    text("reference", "What crosswalk.toml calls the plan in a source: source:source_key."),
    text("other_reference", "The same for the plan that it resembles."),
    text("other_plan_id", "The plan that this one resembles."),
    text("other_plan_name", "Name of the plan that this one resembles."),
    fraction("name_similarity", "Share of their meaningful words that two names have in common.", 0, 1),
    fraction("amount_gap", "Typical relative gap between two plans' amounts.", 0),
)
