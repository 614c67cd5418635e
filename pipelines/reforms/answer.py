"""The one call behind `pensionmark reform` and the Python package."""

from collections.abc import Mapping
from inspect import signature
from typing import Any, NamedTuple

import polars as pl

from models.bases import BASES, Basis
from models.errors import InputError
from models.reforms import Scenario
from pipelines.reforms.caveats import caveats
from pipelines.reforms.report import Report, price_reforms
from pipelines.reforms.scenarios import scenario_from
from warehouse.reader import Warehouse

_PARTS = ("results", "plans", "fits", "liabilities", "payments", "not_modelled")
_OPTIONS = signature(scenario_from).parameters


class Answer(NamedTuple):
    rows: pl.DataFrame
    caveats: list[str]
    report: Report
    scenario: Scenario


def answer_reform(
    warehouse: Warehouse | None,
    name: str | None,
    *,
    show: str = "results",
    bases: Mapping[str, Basis] = BASES,
    **options: Any,
) -> Answer:
    """`options` are those of `scenario_from`, such as cola_cut="1%" or scenario="mine.toml"."""
    if unknown := options.keys() - _OPTIONS:
        raise InputError(f"there is no option {min(unknown)}; the options are show, {', '.join(_OPTIONS)}")
    if show not in _PARTS:
        raise InputError(f"show must be one of {', '.join(_PARTS)} (found {show})")
    scenario = scenario_from(**options)
    report = price_reforms(warehouse, name, scenario, bases, in_detail=show in ("liabilities", "payments"))
    return Answer(getattr(report, show), caveats(report, scenario), report, scenario)
