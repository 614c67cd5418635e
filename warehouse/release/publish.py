"""Writes a release from a warehouse."""

import datetime as dt
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from models.bases import BASES
from models.errors import InputError, PensionmarkError
from models.settings import Settings
from warehouse.reader import MEMORY_LIMIT, Warehouse
from warehouse.release.changes import Changes, compare
from warehouse.release.exports import catalogue, store_views, write_data_package, write_public_warehouse
from warehouse.release.folder import replacing_release
from warehouse.release.manifest import write_manifest
from warehouse.release.workbook.book import WORKBOOK, write_workbook
from warehouse.site.areas import Areas
from warehouse.site.edition import Edition, covers_most, headline_basis
from warehouse.site.pages import write_site


@dataclass(frozen=True)
class Release:
    """`renamed` gives the new name of each file of the user's that stood where the release has its own."""

    folder: Path
    pages: int
    changes: Changes
    renamed: Mapping[str, str]


def publish(
    warehouse: Path,
    folder: Path,
    settings: Settings | None = None,
    reproduced: Sequence[Mapping[str, Any]] = (),
    *,
    url: str | None = None,
    gzip: bool | None = None,
) -> Release:
    """`settings` are those that the warehouse was built with, if known; `reproduced` are rows of `reproduce`.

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
            copy = write_public_warehouse(own, data)
            own.connection.close()
            with _opened(copy) as public:
                store_views(public, data)
                facts = _facts(public, settings) | choices
                edition = _edition(public, facts, settings)
                changes = compare(public, edition.basis, facts, folder, draft.previous)
                (data / "changes.json").write_text(json.dumps(asdict(changes), indent=1, default=str), encoding="utf-8")
                write_data_package(public, data, _about(edition), bool(facts["gzip"]))
                areas = Areas(public, edition.basis, edition.is_national)
                write_workbook(areas, data / WORKBOOK, edition, changes.summary)
                extras = {"changes": changes, "reproduced": reproduced, "facts": facts}
                pages = write_site(areas, draft.folder, edition, catalogue(public), extras)
            write_manifest(draft.folder, facts)
    except duckdb.Error as error:
        raise PensionmarkError(f"the release could not be written, and {folder} is unchanged: {error}") from None
    return Release(folder, pages, changes, draft.renamed)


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
        bases=settings.all_bases if settings else BASES,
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
