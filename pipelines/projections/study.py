"""A scenario worked out into cases: each plan, under each policy, at each point of the grid."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from models.errors import InputError
from models.parsing import PERCENTAGE, parse_rate
from models.projections import Plan, Returns, Simulation
from models.scenarios import Scenario
from pipelines.core.scenarios import Values, leaves, with_value
from pipelines.core.workers.cluster import map_in_order
from pipelines.projections.starting_points import Input, Record, StartingPoint, records, starting_point
from valuation.model_plans import ModelPlan, model_plans
from valuation.policies import policy
from valuation.projection.policy import Policy
from valuation.projection.promises import promises
from valuation.projection.results import Case, check_size, run_cases
from warehouse.lookup import Area, find
from warehouse.reader import Warehouse

Result = TypeVar("Result")

MAX_CASES = 20_000
STANDARD_POLICIES = ("fixed", "layered")
# A task of the cluster. Less work than two of them is not worth the journey.
CASES_PER_TASK = 100

_NOT_IN_GRID = ("plans", "grid", "analysis", "description")
# Whoever asks for no volatility wants the one path on which all assumptions come true.
_NO_SURPRISES = {"liability_volatility": 0.0, "liability_drift": 0.0}


@dataclass(frozen=True)
class Run:
    start: StartingPoint
    label: str
    point: Mapping[str, Any]
    case: Case


def compute(
    function: Callable[[Case], Result],
    cases: Sequence[Case],
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """`function` of each case: here, or for a large request on the Dask cluster. The results are the same."""
    check_size(cases)
    if not scheduler or len(cases) <= CASES_PER_TASK:
        return run_cases(function, cases, threads)
    tasks = [cases[first : first + CASES_PER_TASK] for first in range(0, len(cases), CASES_PER_TASK)]
    done = map_in_order(partial(run_cases, function, threads=threads or 1), tasks, scheduler=scheduler)
    return [result for results in done for result in results]


@dataclass
class Study:
    """`values` are a scenario's tables, and `where` names their source in messages."""

    values: Values
    where: str
    warehouse: Warehouse | Path | None
    """A path is opened only if a real plan is named."""
    threads: int | None = None
    scheduler: str | None = None
    default_policies: tuple[str, ...] = STANDARD_POLICIES
    left_out: dict[str, str] = field(default_factory=dict)
    """The plans of a state or of the nation that cannot be projected, with the reason."""
    areas: dict[Area, list[Record]] = field(default_factory=dict)
    """Those that were named, each with all its plans."""

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.parse(self.values, self.where)

    @cached_property
    def runs(self) -> list[Run]:
        points, subjects = self._points(), self._subjects()
        count = len(points) * len(subjects) * len(self.scenario.policy or self.default_policies)
        if count > MAX_CASES:
            raise InputError(f"{self.where}: {count:,} cases are too many; the limit is {MAX_CASES:,}")
        variants = [self._variant(point) for point in points]
        runs = []
        for subject, by_name in subjects:
            try:
                runs += [
                    run
                    for point, variant in zip(points, variants, strict=True)
                    for run in self._runs(subject, point, *variant)
                ]
            except InputError as error:
                name = subject.plan["plan_name"] if isinstance(subject, Record) else subject or self.where
                if by_name:
                    raise InputError(f"{name} cannot be projected: {error}") from None
                self.left_out[name] = str(error)
        if not runs:
            first = "".join(f"; {name}: {reason}" for name, reason in itertools.islice(self.left_out.items(), 1))
            raise InputError(f"no plan of {', '.join(self.scenario.plans)} can be projected{first}")
        return runs

    def compute(self, function: Callable[[Case], Result]) -> Iterator[tuple[Run, Result]]:
        done = compute(function, [run.case for run in self.runs], threads=self.threads, scheduler=self.scheduler)
        return zip(self.runs, done, strict=True)

    def _points(self) -> list[dict[str, Any]]:
        axes = dict(leaves(self.scenario.grid))
        for key, choices in axes.items():
            if not isinstance(choices, list) or not choices or key.split(".")[0] in _NOT_IN_GRID:
                raise InputError(
                    f"{self.where}: grid.{key} must be a list of values for a setting, plan input or policy"
                )
        if (size := math.prod(map(len, axes.values()))) > MAX_CASES:
            raise InputError(f"{self.where}: a grid of {size:,} points is too large; the limit is {MAX_CASES:,} cases")
        points = itertools.product(*axes.values())
        return [{key: _as_number(key, value) for key, value in zip(axes, point, strict=True)} for point in points]

    def _variant(self, point: Mapping[str, Any]) -> tuple[Scenario, dict[str, Policy]]:
        values = {"policy": [{"name": name} for name in self.default_policies]} | self.values
        labels = [_label(table) for table in values["policy"]]
        if not labels or len(set(labels)) < len(labels):
            raise InputError(f"{self.where}: list each policy once, or give it a label of its own")
        for key, value in point.items():
            values = with_value(values, key, value)
        scenario = Scenario.parse(values, self.where)
        Plan.check_each(scenario.plan, f"{self.where}: plan")
        if scenario.history is not None and scenario.returns.given:
            raise InputError(f"{self.where}: give history or returns.given, not both")
        policies = {}
        for label, table in zip(labels, scenario.policy, strict=True):
            if not isinstance(table.get("name"), str):
                raise InputError(f"{self.where}: each policy needs a name")
            policies[label] = policy(table["name"], **{k: v for k, v in table.items() if k not in ("name", "label")})
        return scenario, policies

    def _subjects(self) -> list[tuple[Record | str, bool]]:
        """A warehouse's record, a model plan's name, or "" for the scenario's own plan; and whether it was named."""
        names = self.scenario.plans
        if not names and not self.scenario.plan:
            raise InputError(f"name a plan, or one of the model plans: {', '.join(model_plans())}")
        subjects: dict[str, tuple[Record | str, bool]] = {}
        for name in names or ("",):
            if not names or name in model_plans():
                subjects[name] = name, True
                continue
            if (given := self.warehouse) is None:
                raise InputError(f"{name} is no model plan ({', '.join(model_plans())}), and no warehouse is given")
            with nullcontext(given) if isinstance(given, Warehouse) else Warehouse(given) as warehouse:
                found = find(warehouse, name)
                if isinstance(found, Area):
                    chosen = self.areas[found] = stored_records(warehouse, "$1 IS NULL OR state = $1", found.state)
                else:
                    chosen = stored_records(warehouse, "plan_id = $1", found.plan_id)
            subjects |= {record.plan["plan_id"]: (record, not isinstance(found, Area)) for record in chosen}
        return list(subjects.values())

    def _runs(
        self, subject: Record | str, point: Mapping[str, Any], scenario: Scenario, policies: Mapping[str, Policy]
    ) -> Iterator[Run]:
        model = None if isinstance(subject, Record) else model_plans().get(subject)
        if isinstance(subject, Record):
            certain = _NO_SURPRISES if scenario.returns.volatility == 0 else {}
            start = starting_point(subject, certain | scenario.plan)
        else:
            start = _paper_plan(subject, model, scenario.plan)
        simulation = _simulation(scenario, start, model)
        promises(start.plan, simulation.years, simulation.discount_rate)  # refuses figures that do not fit together
        return (Run(start, label, point, Case(start.plan, rule, simulation)) for label, rule in policies.items())


def _as_number(key: str, value: Any) -> Any:
    """So that a grid's column holds numbers, however they were written. The setting itself refuses "5%" of a dollar."""
    is_rate = isinstance(value, str) and PERCENTAGE.fullmatch(value.strip()) and "_usd" not in key
    return parse_rate(value) if is_rate else value


def _label(table: Mapping[str, Any]) -> str:
    changes = ",".join(f"{key}={value}" for key, value in table.items() if key != "name")
    return str(table.get("label") or f"{table.get('name')}:{changes}".removesuffix(":"))


def stored_records(warehouse: Warehouse, condition: str = "true", value: str | None = None) -> list[Record]:
    chosen = f"SELECT * FROM plans WHERE {condition.replace('$1', '$1::VARCHAR')}"
    queries = (
        chosen,
        f"SELECT * FROM plan_years SEMI JOIN ({chosen}) USING (plan_id)",
        f"SELECT * FROM plan_sources SEMI JOIN ({chosen}) USING (plan_id)",
        "SELECT * FROM ppd_plan_years",
        f"SELECT * FROM restatements SEMI JOIN ({chosen}) USING (plan_id) WHERE method = 'cashflow'",
    )
    return list(records(*(warehouse.frame(query, [value] * ("$1" in query)) for query in queries)))


def _paper_plan(name: str, model: ModelPlan | None, given: Mapping[str, Any]) -> StartingPoint:
    if model and "discount_rate" in given and "liability_usd" not in given:
        raise InputError("plan.discount_rate would relabel the liability without revaluing it; use --discount-rate")
    own = model.plan.model_dump(exclude_unset=True) if model else {}
    plan = Plan.parse(own | dict(given), "plan")
    inputs = {}
    for key, value in plan.model_dump().items():
        if isinstance(value, float | int):
            from_paper = model is not None and key in own and key not in model.assumed
            origin = "given" if key in given else "the paper" if from_paper else "default"
            inputs[key] = Input(value, origin, origin == "default")
    return StartingPoint(name or "scenario", model.description if model else "The scenario's plan", None, plan, inputs)


def _simulation(scenario: Scenario, start: StartingPoint, model: ModelPlan | None) -> Simulation:
    """A model plan brings its paper's returns, as far as the scenario does not replace them."""
    settings = scenario.model_dump(include=set(Simulation.model_fields), exclude_unset=True)
    returns = settings.get("returns", {})
    if scenario.history is not None:
        past = itertools.takewhile(start.past_returns.__contains__, itertools.count(scenario.history))
        returns["given"] = [start.past_returns[year] for year in past][: scenario.years]
        if not returns["given"]:
            raise InputError(f"the warehouse has no return of it for {scenario.history}")
    if len(returns.get("given", ())) < scenario.years:
        returns = (model.returns if model else Returns()).model_dump(exclude_unset=True) | returns
    return Simulation.parse(settings | {"returns": returns}, "the simulation")
