"""From a name and options to rows and caveats: all that `pensionmark project` does but print."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from models.errors import InputError
from pipelines.core import scenarios
from pipelines.projections import EXAMPLES, analyses
from pipelines.projections.analyses.base import Report
from pipelines.projections.analyses.funding import MOST_DRAWN
from pipelines.projections.caveats import omissions, premises
from pipelines.projections.idle_inputs import idle_inputs
from pipelines.projections.study import Run, Study
from warehouse.reader import Warehouse

_CHARTS = (".html", ".png", ".svg")

Named = str | Mapping[str, Any]


@dataclass(frozen=True)
class Projected:
    report: Report
    runs: list[Run]
    premises: list[str]
    """What it starts from and assumes."""
    notes: list[str]
    """How to read the rows, and what they leave out."""

    @cached_property
    def rows(self) -> pl.DataFrame:
        return pl.DataFrame(self.report.rows, infer_schema_length=None, strict=False)

    @property
    def caveats(self) -> list[str]:
        return [*self.premises, *self.notes]


def project_funding(
    warehouse: Warehouse | Path | None,
    name: str | None = None,
    *,
    scenario: str | Path | None = None,
    policy: Named | Sequence[Named] | None = None,
    analysis: Named | None = None,
    years: int | None = None,
    paths: int | None = None,
    seed: int | None = None,
    mean_return: float | str | None = None,
    volatility: float | str | None = None,
    shock: float | str | Sequence[float | str] | None = None,
    history: int | None = None,
    discount_rate: float | str | None = None,
    settings: Mapping[str, Any] | Sequence[str] | None = None,
    grid: Mapping[str, Sequence[Any]] | Sequence[str] | None = None,
    chart: str | Path | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Projected:
    """Project a plan, a state, "US" or a model plan; the last needs no warehouse.

    Options are the command's flags, and replace the values of `scenario`, a TOML file or a shipped example. A rate may
    be written "6%", and a policy "layered:years=25". `settings` and `grid` take a scenario's dotted keys, as in
    {"plan.payroll_growth": "2%"}. `chart` is a file to draw the fans to.
    """
    policies = [policy] if isinstance(policy, str | Mapping) else policy
    flags: dict[str, object] = {
        "plans": None if name is None else [name],
        "policy": [_table(one, "--policy") for one in policies] if policies else None,
        "analysis": None if analysis is None else _table(analysis, "--analysis"),
        "years": years,
        "paths": paths,
        "seed": seed,
        "returns.mean": mean_return,
        "returns.volatility": volatility,
        "returns.given": None if shock is None else _listed(shock),
        "history": history,
        "discount_rate": discount_rate,
    }
    for key, choices in _pairs(grid, "--grid"):
        if flags.get(key) is not None or f"grid.{key}" in flags:
            raise InputError(f"{key} is given twice")
        flags[f"grid.{key}"] = _listed(choices)
    for key, value in _pairs(settings, "--set"):
        if flags.get(key) is not None:
            raise InputError(f"{key} is given twice")
        flags.pop(key, None)  # so that it is set after the table that it lies in
        flags[key] = scenarios.parse_value(value) if isinstance(value, str) else value
    values = {} if scenario is None else scenarios.read_toml(scenarios.find_scenario(scenario, EXAMPLES))
    values = scenarios.with_settings(values, flags, None)
    if chart and (Path(chart).suffix.lower() not in _CHARTS or Path(chart).is_dir()):
        raise InputError(f"--chart needs a file ending in {', '.join(_CHARTS)} (found {chart})")

    asked = Study(values, str(scenario or "project"), warehouse, threads, scheduler)
    chosen = analyses.analysis(asked.scenario.analysis)
    study = chosen.study(asked)
    if chart and not (chosen.has_chart and len(study.runs) <= MOST_DRAWN):
        raise InputError(f"--chart draws up to {MOST_DRAWN} cases of the analyses summary and years")
    report = chosen.report(study)
    runs = study.runs if "plans" in chosen.uses else []
    idle = (
        f"warning: plan.{key} makes no difference: the results are the same without it."
        for key in idle_inputs(chosen, study, report)
    )
    found = Projected(report, runs, premises(runs, chosen, study), [*report.notes, *omissions(runs, study), *idle])
    if chart:
        _draw(found, Path(chart))
    return found


def _table(named: Named, flag: str) -> dict[str, Any]:
    return scenarios.parse_named(named, flag) if isinstance(named, str) else dict(named)


def _listed(values: float | str | Sequence[Any]) -> list[Any]:
    if isinstance(values, str):
        return scenarios.parse_list(values)
    return [values] if isinstance(values, int | float) else list(values)


def _pairs(given: Mapping[str, Any] | Sequence[str] | None, flag: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return list(scenarios.leaves(given))
    return [scenarios.parse_pair(text, flag) for text in ([given] if isinstance(given, str) else given or ())]


def _draw(found: Projected, path: Path) -> None:
    from pipelines.projections.charts import fan_chart

    several = len({run.start.plan_id for run in found.runs}) > 1
    panels = []
    for run, projection in found.report.projections:
        parts = [run.start.name] * several + [run.label, *(f"{key} = {value}" for key, value in run.point.items())]
        panels.append((", ".join(parts) + " (diverges)" * projection.diverges, run.start.fiscal_year or 0, projection))
    levels = next(fan.levels for _, projection in found.report.projections for fan in projection.fans.values())
    key = f"Percentiles of the outcomes: {', '.join(f'{level:g}' for level in levels)}. A band may run off its axis."
    title = "Funding projections" if several else found.runs[0].start.name
    fan_chart(panels, found.report.measures, title, [*found.premises, key]).save(path)
