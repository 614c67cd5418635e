"""The views, as written in `views/*.sql`: a leading comment that describes the view, then one query."""

import re
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path


@dataclass(frozen=True)
class View:
    name: str
    description: str
    query: str


def views() -> list[View]:
    """Every view, each after those that it selects from."""
    found = {}
    for path in sorted((Path(__file__).parent / "views").rglob("*.sql")):
        lines = path.read_text(encoding="utf-8").splitlines()
        heading = list(takewhile(lambda line: line.startswith("--"), lines))
        description = " ".join(line.removeprefix("--").strip() for line in heading)
        found[path.stem] = View(path.stem, description, "\n".join(lines[len(heading) :]))
    needs = {
        name: sorted((set(re.findall(r"(?i)\b(?:from|join)\s+(\w+)", view.query)) & found.keys()) - {name})
        for name, view in found.items()
    }
    return [found[name] for name in TopologicalSorter(needs).static_order()]
