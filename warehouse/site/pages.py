"""Renders every page."""

import shutil
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import jinja2

from models.states import STATES
from models.table import Table
from warehouse.reader import Warehouse
from warehouse.site import wording
from warehouse.site.areas import area_pages
from warehouse.site.edition import Edition, Page, Row, basis_name, plan_path, state_path, valued
from warehouse.site.history import history_chart
from warehouse.site.plans import plan_pages

_HERE = Path(__file__).parent


def write_site(warehouse: Warehouse, folder: Path, edition: Edition, tables: Sequence[Table], extras: Row) -> int:
    """Returns the number of pages. `extras` has the release's changes, reproduced figures, credits and facts."""
    (folder / "assets").mkdir()
    for asset in (_HERE / "static").iterdir():
        shutil.copyfile(asset, folder / "assets" / asset.name)
    templates, written = _templates(edition), 0
    reference = _reference_pages(folder, tables, extras)
    for page in chain(area_pages(warehouse, edition.basis), plan_pages(warehouse), reference):
        path = folder / page.path
        path.parent.mkdir(exist_ok=True)
        root = "../" * page.path.count("/")
        html = templates.get_template(page.template).render(page.content, root=root, here=page.path)
        path.write_text(html, encoding="utf-8", newline="\n")
        written += 1
    return written


def _reference_pages(folder: Path, tables: Sequence[Table], extras: Row) -> Iterator[Page]:
    sizes = {path.relative_to(folder).as_posix(): path.stat().st_size for path in (folder / "data").rglob("*.*")}
    for name in ("about.html", "data.html", "dictionary.html", "reproduced.html", "changes.html"):
        yield Page(name, name, {**extras, "tables": tables, "sizes": sizes})


def _templates(edition: Edition) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
        auto_reload=False,
    )
    filters = (*wording.FILTERS, basis_name, plan_path, state_path, valued)
    templates.filters.update({show.__name__: show for show in filters})
    templates.globals.update(edition=edition, STATES=STATES, history_chart=history_chart)
    return templates
