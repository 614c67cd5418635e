"""Plans, and how they relate to one another."""

from models.field import integer, text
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
)
