"""Renders every page."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2

from models.states import STATES
from models.table import Table
from warehouse.site import wording
from warehouse.site.areas import Areas
from warehouse.site.edition import Edition, Page, Row, basis_name, plan_path, state_path, valued
from warehouse.site.governments import write_governments
from warehouse.site.previews import write_previews
from warehouse.site.script_data import write_figures, write_names

_HERE = Path(__file__).parent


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
    """Returns their number."""
    templates, written = _templates(edition), 0
    for page in pages:
        path = folder / page.path
        path.parent.mkdir(exist_ok=True)
        root = "../" * page.path.count("/")
        html = templates.get_template(page.template).render(page.content, root=root, here=page.path)
        path.write_text(html, encoding="utf-8", newline="\n")
        written += 1
    return written


def reference_pages(folder: Path, tables: Sequence[Table], extras: Row) -> Iterator[Page]:
    """`extras` has the release's changes, reproduced figures and facts."""
    extras = {**extras, "reproduced": [*extras["reproduced"]]}
    sizes = {path.relative_to(folder).as_posix(): path.stat().st_size for path in (folder / "data").rglob("*.*")}
    for name in ("about.html", "data.html", "dictionary.html", "reproduced.html", "changes.html"):
        yield Page(name, name, {**extras, "tables": tables, "sizes": sizes})


class _Templates(jinja2.Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Jinja would find `row.name` only after an AttributeError, hundreds of times a page."""
        return obj[attribute] if type(obj) is dict and attribute in obj else super().getattr(obj, attribute)


@lru_cache(maxsize=1)
def _templates(edition: Edition) -> jinja2.Environment:
    templates = _Templates(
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
