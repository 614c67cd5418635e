"""Policies side by side, year by year, and what they start from."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from models.errors import InputError
from models.fields.projections import PERCENTILES
from pipelines.projections.analyses.base import (
    MOST_SIDE_BY_SIDE,
    SIMULATED,
    THRESHOLDS,
    Analysis,
    Columns,
    Report,
    Unit,
)
from pipelines.projections.rows import Row, fan_row, fan_rows, risk_row, risk_rows, with_error
from pipelines.projections.study import Run, Study
from valuation.projection.results import HEADLINE, Case, Projection, project

MOST_DRAWN = 12
MAX_ROWS = 500_000

_SUMMARISED = (
    *HEADLINE,
    "benefit_level",
    "lowest_benefit_level",
    "peak_contribution_rate",
    "average_contribution_rate",
)
_IN_DOLLARS = {
    "first_contribution_rate": "first_contributions_usd",
    "average_contribution_rate_mean": "average_contributions_usd",
    "peak_contribution_rate_worst_fifth": "bad_peak_contributions_usd",
}
_PENSION_EXTREMES = ("lowest_benefit_level_worst_fifth", "benefit_level_p95")
_SAMPLED = ("funded_ratio_p50",), ("chance_run_out", "chance_funded_below", "chance_contribution_above")
_KEY = (
    "Contributions are those of employers, members and the state together. Their average weighs early years more, by "
    "present value. If the fund runs out, they rise to pay the benefits.",
    'The funded ratio is assets over liability. "If things go badly" is the average of the 1 in 5 outcomes that are '
    "worst on that line.",
)
_BRIEF: Columns = {
    "first_contribution_rate": ("pays", Unit.SHARE),
    "first_contributions_usd": ("a year", Unit.DOLLARS),
    "average_contribution_rate_mean": ("average", Unit.SHARE),
    "funded_ratio_p50": ("funded", Unit.SHARE),
    "chance_run_out": ("runs out", Unit.SHARE),
}
_BRIEF_KEY = (
    "Pays: the first year's contributions from all payers, as a share of pay and in dollars. Average: their share of "
    "pay over all the years. Funded: assets over liability at the end, in the middle outcome. Runs out: the chance "
    "that the fund is ever empty. --format csv gives the ranges and the other risks."
)


def _summarise(keep: bool, case: Case) -> tuple[Row, Projection | None]:
    """A large grid keeps one row a case."""
    projection = project(case, _SUMMARISED)
    fans = projection.fans
    row = with_error("first_contribution_rate", fans["contribution_rate"].mean, 0)
    for measure in _SUMMARISED:
        row |= {f"{measure}_{name}": value for name, value in fan_row(fans[measure]).items()}
    # On the first year's payroll, so that they can be set against today's budget.
    for rate, amount in _IN_DOLLARS.items():
        row[amount] = round(row[rate] * case.plan.payroll_usd)
    row |= risk_row(projection) | {"diverges": projection.diverges, "remarks": _remarks(projection)}
    return row, projection if keep else None


def _remarks(projection: Projection) -> str:
    return "; ".join(remark.text for remark in projection.remarks)


def _remark_notes(rows: Sequence[Row]) -> list[str]:
    notes = list(dict.fromkeys(f"{row['policy']}: {row['remarks']}." for row in rows if row["remarks"]))
    if len(notes) <= MOST_DRAWN:
        return notes
    diverging = sum(row["diverges"] for row in rows)
    return [f"The rule diverges in {diverging:,} of {len(rows):,} cases; --format csv gives the remarks on each."]


class Summary(Analysis):
    """Policies side by side: what they cost, where they end, and who bears the risk."""

    uses = (*SIMULATED, *THRESHOLDS)
    has_chart = True

    def report(self, study: Study) -> Report:
        done = list(study.compute(partial(_summarise, len(study.runs) <= MOST_DRAWN)))
        rows = [self.key(run) | row for run, (row, _) in done]
        moves = any(abs(row[name] - 1) > 1e-9 for row in rows for name in _PENSION_EXTREMES)
        side_by_side = len(rows) <= MOST_SIDE_BY_SIDE and len({row["plan_id"] for row in rows}) == 1
        columns = _spelt_out(study.runs, rows, moves) if side_by_side else dict(_BRIEF)
        notes = [*_KEY] if side_by_side else [_BRIEF_KEY]
        if moves and not side_by_side:
            columns["lowest_benefit_level_worst_fifth"] = "pension", Unit.SHARE
            notes.append("Pension: its lowest buying power over the promised one, in the worst fifth of outcomes.")
        median, chance = (100 * max(row[f"{name}_error"] for row in rows for name in names) for names in _SAMPLED)
        if median or chance:
            notes.append(
                f"Another seed would move the middle funded ratio by about {median:.1f} points, and a chance by "
                f"{chance:.1f} (the largest standard errors). Errors in the inputs can be far larger."
            )
        kept = [(run, projection) for run, (_, projection) in done if projection]
        drawn = (*HEADLINE, "benefit_level") if moves else HEADLINE
        return Report(rows, columns, [*notes, *_remark_notes(rows)], kept, drawn, side_by_side)


def _spelt_out(runs: Sequence[Run], rows: Sequence[Row], pensions_move: bool) -> dict[str, tuple[str, Unit]]:
    def threshold(name: str) -> str:
        values = {row[name] for row in rows}
        return f"{values.pop():.0%}" if len(values) == 1 else "its limit"

    horizons, start = {run.case.simulation.years for run in runs}, runs[0].start.fiscal_year
    years = horizons.pop()
    end = "at the end" if horizons else f"in {start + years}" if start else f"in year {years}"
    headings = {
        "first_contribution_rate": "Contributions in the first year, share of pay",
        "first_contributions_usd": "  in dollars",
        "average_contribution_rate_mean": "Contributions on average, share of pay",
        "average_contributions_usd": "  in dollars a year, on the first year's payroll",
        "peak_contribution_rate_worst_fifth": "Contributions at their peak if things go badly",
        "bad_peak_contributions_usd": "  in dollars, on the first year's payroll",
        "funded_ratio_p50": f"Funded ratio {end}, middle outcome",
        "funded_ratio_p05": "  1 outcome in 20 is below",
        "funded_ratio_p95": "  1 outcome in 20 is above",
        "funded_ratio_worst_fifth": "  if things go badly",
        "lowest_benefit_level_worst_fifth": "Pensions' lowest buying power if things go badly",
        "chance_run_out": "Chance that the fund ever runs out",
        "chance_funded_below": f"Chance of ever being under {threshold('funded_threshold')} funded",
        "chance_contribution_above": f"Chance of ever paying over {threshold('contribution_threshold')} of pay",
    }
    if not pensions_move:
        del headings["lowest_benefit_level_worst_fifth"]
    return {name: (words, Unit.DOLLARS if name.endswith("_usd") else Unit.SHARE) for name, words in headings.items()}


def _project_known(measures: tuple[str, ...], levels: tuple[float, ...], foreign: set[str], case: Case) -> Projection:
    """A measure that only another policy of the study reports is left out for this one."""
    return project(case, [name for name in measures if name not in foreign or name in case.policy.reports], levels)


class Years(Analysis):
    """Each year's percentiles of the chosen measures, and the chances of trouble by then."""

    uses = (*SIMULATED, *THRESHOLDS)
    has_chart = True

    measures: tuple[str, ...] = Field(HEADLINE, min_length=1)
    percentiles: tuple[Annotated[float, Field(ge=0, le=100)], ...] = Field(PERCENTILES, min_length=1, max_length=25)

    @model_validator(mode="before")
    @classmethod
    def _percentiles_are_no_fractions(cls, values: Any) -> Any:
        """The percentile "5%" is 5."""
        if not isinstance(values, dict) or "percentiles" not in values:
            return values
        given = values["percentiles"] if isinstance(values["percentiles"], list | tuple) else [values["percentiles"]]
        return values | {"percentiles": [one.rstrip("% ") if isinstance(one, str) else one for one in given]}

    @field_validator("measures", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        """Words in a list need no quotes."""
        return [word.strip() for word in value.strip("[]").split(",")] if isinstance(value, str) else value

    def report(self, study: Study) -> Report:
        measures, levels = tuple(dict.fromkeys(self.measures)), tuple(sorted(set(self.percentiles)))
        if (count := len(measures) * sum(run.case.simulation.years for run in study.runs)) > MAX_ROWS:
            raise InputError(f"{count:,} rows are too many; the limit is {MAX_ROWS:,}")
        reported = {name for run in study.runs for name in run.case.policy.reports}
        done = list(study.compute(partial(_project_known, measures, levels, reported)))
        rows = [row for run, projection in done for row in self._rows(run, projection)]
        unit = Unit.DOLLARS if all(name.endswith("_usd") for name in measures) else Unit.DOLLARS_OR_SHARE
        figures = {f"p{level:02g}": f"{level:g}%" for level in levels} | {"mean": "mean", "worst_fifth": "if bad"}
        columns: Columns = {
            "projected_measure": ("measure", Unit.MEASURE),
            "projected_year": ("year", Unit.TEXT),
            **{name: (heading, unit) for name, heading in figures.items()},
            "chance_run_out": ("run out", Unit.SHARE),
        }
        remarks = [self.key(run) | {"remarks": _remarks(p), "diverges": p.diverges} for run, p in done]
        key = (
            "Under each percentage is the value that so many outcomes fall below. If bad: the average of the worst 1 "
            "in 5 outcomes. Run out: the chance that the fund has been empty by then. Contributions are shares of pay"
            " unless shown in dollars; --analysis years:measures=contributions_usd gives each year's dollars."
        )
        return Report(rows, columns, [key, *_remark_notes(remarks)], done if len(done) <= MOST_DRAWN else [], measures)

    def _rows(self, run: Run, projection: Projection) -> list[Row]:
        year = run.start.fiscal_year or 0
        risks = {row["projected_year"]: row for row in risk_rows(projection, year)}
        none_yet = dict.fromkeys(risks[year + 1])
        return [
            self.key(run) | none_yet | risks.get(row["projected_year"], {}) | row | {"diverges": projection.diverges}
            for measure in projection.fans
            for row in fan_rows(projection, measure, year)
        ]


class Inputs(Analysis):
    """What a projection starts from, and which of it is assumed."""

    uses = ("plans", "plan")
    policies = ("fixed",)

    def report(self, study: Study) -> Report:
        rows = [
            self.key(run) | {"input_name": name, "input_value": value, "is_assumed": assumed, "input_origin": origin}
            for run in study.runs
            for name, (value, origin, assumed) in run.start.inputs.items()
        ]
        columns = {
            "input_name": ("input", Unit.TEXT),
            "input_value": ("value", Unit.ANY_NUMBER),
            "is_assumed": ("assumed", Unit.YES_OR_NO),
            "input_origin": ("from", Unit.TEXT),
        }
        return Report(rows, columns, ["Replace one with --set plan.INPUT=VALUE."])
