"""A published release, and ways to look at it."""

from dataclasses import dataclass
from pathlib import Path

from lxml import html

from pipelines.core.home import Home
from tests.support.inputs import query
from warehouse.site.edition import plan_path

ODD_NAMES = ["<script>alert(1)</script>", "\"'><img src=x onerror=alert(1)>", "../../x", "{{ 7 * 7 }}", "=1+1"]


@dataclass(frozen=True)
class Site:
    folder: Path
    home: Home

    def url(self, path):
        return f"{self.folder.as_uri()}/{path}"

    def one(self, sql, *parameters):
        """The only row of a query of the warehouse, or its only value."""
        (row,) = query(self.home, sql, *parameters)
        return row if len(row) > 1 else row[0]

    def plan(self, name):
        return plan_path(self.one("SELECT plan_id FROM plans WHERE plan_name = ?", name))

    def tree(self, path):
        return html.parse(self.folder / path)

    def text(self, path, where="//main"):
        return " ".join(" ".join(part.text_content() for part in self.tree(path).xpath(where)).split())

    def figures(self, path, mark="field"):
        """The latest filed year's table, or with `mark` "today" today's."""
        cells = self.tree(path).xpath(f"(//table[.//@data-{mark}])[1]//td[@data-{mark}]")
        return {cell.get(f"data-{mark}"): float(cell.get("data-value")) for cell in cells}
