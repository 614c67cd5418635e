"""Funding policies. Each file here lists its own by name as `POLICIES`, and nothing else needs to know of it."""

import difflib
import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any

from models.errors import InputError
from valuation.projection.policy import Policy


@cache
def policies() -> Mapping[str, Policy]:
    """Every policy, by name."""
    found: dict[str, Policy] = {}
    for module in pkgutil.iter_modules(__path__):
        for name, named in getattr(importlib.import_module(f"{__name__}.{module.name}"), "POLICIES", {}).items():
            if found.setdefault(name, named) is not named:
                raise ValueError(f"the policy {name} is defined twice, the second time in {module.name}")
    return found


def policy(name: str, /, **changes: Any) -> Policy:
    """The policy of that name, with `changes` to its parameters."""
    if name not in policies():
        close = difflib.get_close_matches(name, policies(), n=1)
        hint = f"did you mean {close[0]}?" if close else f"the policies are {', '.join(policies())}"
        raise InputError(f"there is no policy {name}; {hint}")
    named = policies()[name]
    return named.parse(named.model_dump(exclude_unset=True) | changes, f"policy {name}")
