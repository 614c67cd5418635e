"""Writes a release from a warehouse."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from models.bases import BASES
from models.errors import InputError, PensionmarkError
from models.settings import Settings
from warehouse.reader import MEMORY_LIMIT, Warehouse
from warehouse.release.changes import Changes, compare
from warehouse.release.exports import (
    DUCKDB,
    catalogue,
    store_views,
    use_stored_views,
    write_data_package,
    write_public_warehouse,
)
from warehouse.release.folder import replacing_release
from warehouse.release.manifest import write_manifest
from warehouse.release.workbook.book import WORKBOOK, write_workbook
from warehouse.site.areas import Areas, area_pages
from warehouse.site.edition import Edition, covers_most, headline_basis
from warehouse.site.pages import reference_pages, write_assets, write_pages
from warehouse.site.plans import plan_batches, plan_pages

Sharing = Callable[[Callable[[Any], int], Sequence[Any], Callable[[], None]], Sequence[int]]
"""Maps a function over items, perhaps in other processes, and meanwhile calls its third argument in this one."""


@dataclass(frozen=True)
class Release:
    """`renamed` gives the new name of each file of the user's that stood where the release has its own."""

    folder: Path
    pages: int
    changes: Changes
    renamed: Mapping[str, str]


def _alone(function: Callable[[Any], int], items: Sequence[Any], meanwhile: Callable[[], None]) -> list[int]:
    meanwhile()
    return [*map(function, items)]


def publish(
    warehouse: Path,
    folder: Path,
    settings: Settings | None = None,
    reproduced: Iterable[Mapping[str, Any]] = (),
    *,
    url: str | None = None,
    gzip: bool | None = None,
    sharing: Sharing = _alone,
) -> Release:
    """`settings` are those that the warehouse was built with, if known; `reproduced` are rows of `reproduce`,
    and are read last.

    `url` is where the site will be hosted, and `gzip` compresses the CSV files. None keeps the last release's choice.
    """
    folder, url = folder.resolve(), url and _site_address(url)
    try:
        with _opened(warehouse) as own, replacing_release(folder) as draft:
            data, last = draft.folder / "data", draft.previous or {}
            choices = {
                "url": last.get("url") if url is None else url or None,
                "gzip": last.get("gzip") is True if gzip is None else gzip,
            }
            with _opened(write_public_warehouse(own, data)) as public:
                store_views(public, data)
                facts = _facts(public, settings) | choices
                edition = _edition(public, facts, settings)
                changes = compare(public, edition.basis, facts, folder, draft.previous)
                changes.write(data / "changes.json")
                extras = {"changes": changes, "reproduced": reproduced, "facts": facts}
                pages = _write_the_rest(public, draft.folder, edition, extras, sharing)
            write_manifest(draft.folder, facts)
    except duckdb.Error as error:
        raise PensionmarkError(f"the release could not be written, and {folder} is unchanged: {error}") from None
    return Release(folder, pages, changes, draft.renamed)


def _write_the_rest(public: Warehouse, folder: Path, edition: Edition, extras: dict[str, Any], sharing: Sharing) -> int:
    """The CSV files, the workbook and the site. Returns the number of pages."""
    pages = []

    def all_but_plans() -> None:
        write_data_package(public, folder / "data", _about(edition), extras["facts"]["gzip"])
        areas = Areas(public, edition.basis, edition.is_national)
        write_workbook(areas, folder / "data" / WORKBOOK, edition, extras["changes"].summary)
        write_assets(areas, folder, edition)
        pages.append(write_pages(area_pages(areas), folder, edition))

    of_plans = sharing(partial(_write_plans, folder, edition), plan_batches(public), all_but_plans)
    return sum([*pages, *of_plans]) + write_pages(reference_pages(folder, catalogue(public), extras), folder, edition)


def _write_plans(folder: Path, edition: Edition, batch: tuple[str, str]) -> int:
    with _opened(folder / "data" / DUCKDB) as public:
        # Each core has a batch of its own, and the processes would spill into each other's files.
        public.connection.execute("SET threads = 1; SET temp_directory = ''")
        use_stored_views(public, folder / "data")
        return write_pages(plan_pages(public, batch), folder, edition)


def _opened(path: Path) -> Warehouse:
    """Left alone, DuckDB would print its progress, and keep all that it has read until memory ran short."""
    warehouse = Warehouse(path)
    warehouse.connection.execute(f"SET enable_progress_bar = false; SET memory_limit = '{MEMORY_LIMIT}'")
    return warehouse


_CREDITS = """
SELECT source, credit FROM source_status
WHERE source IN (SELECT source FROM archived_files UNION SELECT source FROM filings) ORDER BY source
"""


def _facts(public: Warehouse, settings: Settings | None) -> dict[str, Any]:
    assumptions = settings and {
        "opeb_discount_rate": settings.opeb_discount_rate,
        "bases": {name: rule.model_dump(exclude_none=True) for name, rule in settings.all_bases.items()},
    }
    return {
        "pensionmark_version": version("pensionmark"),
        "published_at": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "is_sample": public.is_sample,
        "headline": {"basis": headline_basis(public), "method": "cashflow"},
        "assumptions": assumptions,
        "inputs": public.records("FROM archived_files ORDER BY source, file, file_sha256"),
    }


def _edition(public: Warehouse, facts: Mapping[str, Any], settings: Settings | None) -> Edition:
    return Edition(
        basis=facts["headline"]["basis"],
        bases=dict(settings.all_bases if settings else BASES),
        published_at=facts["published_at"],
        version=facts["pensionmark_version"],
        is_sample=public.is_sample,
        is_national=covers_most(public),
        credits=dict(public.rows(_CREDITS)[1]),
        url=facts["url"],
    )


def _about(edition: Edition) -> dict[str, Any]:
    return {
        "version": edition.version,
        "created": edition.published_at,
        **({"homepage": edition.url} if edition.url else {}),
        "sources": [{"title": credit} for credit in edition.credits.values()],
    }


def _site_address(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", url):
        raise InputError(f"{url!r} is not the address of a site; give one such as https://example.org/pensions/")
    return url.removesuffix("index.html").rstrip("/") + "/"
