"""Renders every page."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

import jinja2

from models.states import STATES
from models.table import Table
from warehouse.site import wording
from warehouse.site.areas import Areas, area_pages
from warehouse.site.edition import Edition, Page, Row, basis_name, plan_path, state_path, valued
from warehouse.site.governments import write_governments
from warehouse.site.plans import plan_pages
from warehouse.site.previews import write_previews
from warehouse.site.script_data import write_figures, write_names

_HERE = Path(__file__).parent


def write_site(areas: Areas, folder: Path, edition: Edition, tables: Sequence[Table], extras: Row) -> int:
    """Returns the number of pages. `extras` has the release's changes, reproduced figures and facts."""
    write_assets(areas, folder, edition)
    pages = area_pages(areas), plan_pages(areas.warehouse), _reference_pages(folder, tables, extras)
    return write_pages(chain(*pages), folder, edition)


def write_assets(areas: Areas, folder: Path, edition: Edition) -> None:
    (folder / "assets" / "data").mkdir(parents=True)
    for joined, parts in (("site.js", "scripts/*.js"), ("site.css", "styles/*.css")):
        text = "\n".join(part.read_text(encoding="utf-8") for part in sorted(_HERE.glob(parts), key=str))
        (folder / "assets" / joined).write_text(text, encoding="utf-8", newline="\n")
    write_names(areas, folder, edition.nation)
    write_figures(areas, folder)
    write_governments(areas.warehouse, areas.governments, folder)
    write_previews(areas, folder, edition.nation)


def write_pages(pages: Iterable[Page], folder: Path, edition: Edition) -> int:
    templates, written = _templates(edition), 0
    for page in pages:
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
    templates.globals.update(edition=edition, STATES=STATES, PAIRS=wording.PAIRS)
    return templates
