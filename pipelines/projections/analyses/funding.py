"""Policies side by side, year by year, and what they start from."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Field, field_validator

from models.errors import InputError
from models.fields.projections import PERCENTILES
from pipelines.projections.analyses.base import SIMULATED, THRESHOLDS, Analysis, Columns, Report, Unit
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


def _summarise(keep: bool, case: Case) -> tuple[Row, Projection | None]:
    """A large grid keeps one row a case."""
    projection = project(case, _SUMMARISED)
    fans = projection.fans
    row = with_error("first_contribution_rate", fans["contribution_rate"].mean, 0)
    for measure in _SUMMARISED:
        row |= {f"{measure}_{name}": value for name, value in fan_row(fans[measure]).items()}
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

        def threshold(name: str) -> str:
            values = {row[name] for row in rows}
            return f"{values.pop():.0%}" if len(values) == 1 else "limit"

        columns = {
            "first_contribution_rate": "first rate",
            "average_contribution_rate_mean": "level rate",
            "peak_contribution_rate_worst_fifth": "bad peak",
            "funded_ratio_p05": "funded 5%",
            "funded_ratio_p50": "median",
            "funded_ratio_p95": "95%",
            "funded_ratio_worst_fifth": "bad funded",
            "lowest_benefit_level_worst_fifth": "bad pension",
            "chance_run_out": "runs out",
            "chance_funded_below": f"funded<{threshold('funded_threshold')}",
            "chance_contribution_above": f"rate>{threshold('contribution_threshold')}",
        }
        moves = any(row["lowest_benefit_level_worst_fifth"] != 1 or row["benefit_level_p95"] != 1 for row in rows)
        if not moves:
            del columns["lowest_benefit_level_worst_fifth"]

        def error(*names: str) -> str:
            return f"{100 * max(row[f'{name}_error'] for row in rows for name in names):.1f}"

        notes = [
            "Rates are all contributions over payroll; the level one has the same present value as those paid. "
            "Funded ratios are at the end; chances are of ever by then. Bad is the mean of the worst fifth of paths"
            + (", and a pension is its lowest buying power in any year, over the promised one." if moves else "."),
            f"Standard errors are at most {error('funded_ratio_p50')} points for the median, "
            f"{error('funded_ratio_p95')} for the 95th percentile and "
            f"{error(*(name for name in columns if name.startswith('chance')))} for a chance.",
            *_remark_notes(rows),
        ]
        kept = [(run, projection) for run, (_, projection) in done if projection]
        drawn = (*HEADLINE, "benefit_level") if moves else HEADLINE
        return Report(rows, {name: (heading, Unit.SHARE) for name, heading in columns.items()}, notes, kept, drawn)


def _project_known(measures: tuple[str, ...], levels: tuple[float, ...], foreign: set[str], case: Case) -> Projection:
    """A measure that only another policy of the study reports is left out for this one."""
    return project(case, [name for name in measures if name not in foreign or name in case.policy.reports], levels)


class Years(Analysis):
    """Each year's percentiles of the chosen measures, and the chances of trouble by then."""

    uses = (*SIMULATED, *THRESHOLDS)
    has_chart = True

    measures: tuple[str, ...] = Field(HEADLINE, min_length=1)
    percentiles: tuple[Annotated[float, Field(ge=0, le=100)], ...] = Field(PERCENTILES, min_length=1, max_length=25)

    @field_validator("measures", "percentiles", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    def report(self, study: Study) -> Report:
        measures, levels = tuple(dict.fromkeys(self.measures)), tuple(sorted(set(self.percentiles)))
        if (count := len(measures) * sum(run.case.simulation.years for run in study.runs)) > MAX_ROWS:
            raise InputError(f"{count:,} rows are too many; the limit is {MAX_ROWS:,}")
        reported = {name for run in study.runs for name in run.case.policy.reports}
        done = list(study.compute(partial(_project_known, measures, levels, reported)))
        rows = [row for run, projection in done for row in self._rows(run, projection)]
        unit = Unit.DOLLARS if all(name.endswith("_usd") for name in measures) else Unit.DOLLARS_OR_SHARE
        figures = {f"p{level:02g}": f"{level:g}%" for level in levels} | {"mean": "mean", "worst_fifth": "worst fifth"}
        columns: Columns = {
            "projected_measure": ("measure", Unit.TEXT),
            "projected_year": ("year", Unit.TEXT),
            **{name: (heading, unit) for name, heading in figures.items()},
            "chance_run_out": ("has run out", Unit.SHARE),
        }
        remarks = [self.key(run) | {"remarks": _remarks(p), "diverges": p.diverges} for run, p in done]
        return Report(rows, columns, _remark_notes(remarks), done if len(done) <= MOST_DRAWN else [], measures)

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
