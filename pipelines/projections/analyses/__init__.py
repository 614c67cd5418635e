"""What `pensionmark project --analysis` can work out."""

from collections.abc import Mapping
from typing import Any

from models.errors import InputError
from pipelines.projections.analyses import designs, funding, papers
from pipelines.projections.analyses.base import Analysis

ANALYSES: dict[str, type[Analysis]] = {
    "summary": funding.Summary,
    "years": funding.Years,
    "inputs": funding.Inputs,
    "odds": papers.Odds,
    "steady_state": papers.SteadyState,
    "targets": papers.Targets,
    "cost_methods": papers.CostMethods,
    "balance_sheet": papers.BalanceSheets,
    "margin": papers.Margins,
    "outlook": papers.Outlooks,
    "variable_account": papers.VariableAccount,
    "withdrawal": papers.Withdrawal,
    "designs": designs.Designs,
    "payout_fund": designs.Fund,
    "payouts": designs.Payouts,
}


def analysis(table: Mapping[str, Any]) -> Analysis:
    """From a scenario's `analysis` table."""
    name = table.get("name", "summary")
    if not isinstance(name, str) or name not in ANALYSES:
        raise InputError(f"there is no analysis {name}; the analyses are {', '.join(ANALYSES)}")
    return ANALYSES[name].parse({key: value for key, value in table.items() if key != "name"}, f"analysis {name}")
