"""Finds the sources and steps that the folders under `pipelines/` define."""

import importlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

from pipelines.core.source import Source
from pipelines.core.step import Stage, Step

_STAGES: dict[str, Stage] = {"sources": "sources", "reconcile": "reconcile", "restate": "restate"}


def _modules_named(name: str) -> list[ModuleType]:
    """Every module of this name, in a folder under `pipelines/` or a folder within one."""
    root = Path(__file__).parents[1]
    folders = sorted(path.parent.relative_to(root).parts for path in root.rglob(f"{name}.py"))
    return [importlib.import_module(".".join(("pipelines", *parts, name))) for parts in folders if parts[0] != "core"]


@cache
def sources() -> tuple[Source, ...]:
    """In the order in which they are asked to recognise a file."""
    return tuple(sorted((module.SOURCE for module in _modules_named("source")), key=lambda s: (s.is_fallback, s.name)))


@cache
def steps() -> tuple[Step, ...]:
    return tuple(
        replace(step, stage=_STAGES.get(module.__name__.split(".")[1], "what_if"))
        for module in _modules_named("steps")
        for step in module.STEPS
    )
