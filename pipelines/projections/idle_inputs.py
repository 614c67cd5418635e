"""Which of the plan inputs that a user replaced made no difference.

That depends on the policies, the economy and the analysis together, so it is found by trying without each.
"""

from dataclasses import replace

from models.errors import InputError
from pipelines.projections.analyses.base import Analysis, Report
from pipelines.projections.study import Study


def idle_inputs(analysis: Analysis, study: Study, report: Report) -> list[str]:
    """A scenario's own plan is a description, not a set of changes, and may say more than one analysis needs."""
    if not (study.scenario.plans and study.scenario.plan):
        return []
    plan_ids = dict.fromkeys(run.start.plan_id for run in study.runs)

    def is_same_without(key: str, plan_id: str) -> bool:
        others = {name: value for name, value in study.scenario.plan.items() if name != key}
        without = replace(study, values=study.values | {"plans": [plan_id], "plan": others}, left_out={}, areas={})
        try:
            rows = analysis.report(without).rows
        except InputError:
            return False
        return rows == [row for row in report.rows if row["plan_id"] == plan_id]

    return [key for key in study.scenario.plan if all(is_same_without(key, plan_id) for plan_id in plan_ids)]
