"""Finds the sources and steps that the folders under `pipelines/` define."""

import importlib
from functools import cache
from pathlib import Path
from types import ModuleType

from pipelines.core.source import Source
from pipelines.core.step import Step


def modules_named(name: str) -> list[ModuleType]:
    """`pipelines.<folder>.<name>` for every folder that has such a module."""
    paths = sorted(Path(__file__).parents[1].glob(f"*/{name}.py"))
    return [importlib.import_module(f"pipelines.{p.parent.name}.{name}") for p in paths if p.parent.name != "core"]


@cache
def sources() -> tuple[Source, ...]:
    """In the order in which they are asked to recognise a file."""
    return tuple(sorted((module.SOURCE for module in modules_named("source")), key=lambda s: (s.is_fallback, s.name)))


@cache
def steps() -> tuple[Step, ...]:
    return tuple(step for module in modules_named("steps") for step in module.STEPS)
