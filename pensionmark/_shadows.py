"""Our packages have everyday names, which a file beside the user's notebook can hide."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("models", "valuation", "warehouse", "pipelines")


def refuse_shadows() -> None:
    root = Path(__file__).resolve().parents[1]
    for name in _PACKAGES:
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        origin = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
        if not origin or Path(origin).resolve() != root / name / "__init__.py":
            raise ImportError(
                f"{origin or f'the module {name}'} hides pensionmark's own package `{name}`; rename it, or start "
                "Python in another folder",
                name="pensionmark",
            )
