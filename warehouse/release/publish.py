"""Writes a release from a warehouse."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from models.bases import BASES
from models.errors import PensionmarkError
from models.settings import Settings
from warehouse.reader import Warehouse
from warehouse.release.changes import Changes, compare
from warehouse.release.exports import catalogue, write_data_package, write_public_warehouse
from warehouse.release.folder import replacing_release
from warehouse.release.manifest import write_manifest
from warehouse.release.workbook import WORKBOOK, write_workbook
from warehouse.site.edition import Edition, headline_basis
from warehouse.site.pages import write_site


@dataclass(frozen=True)
class Release:
    """`renamed` gives the new name of each file of the user's that stood where the release has its own."""

    folder: Path
    pages: int
    changes: Changes
    renamed: Mapping[str, str]


def publish(
    warehouse: Path, folder: Path, settings: Settings | None = None, reproduced: Sequence[Mapping[str, Any]] = ()
) -> Release:
    """`settings` are those that the warehouse was built with, if known; `reproduced` are rows of `reproduce`."""
    folder = folder.resolve()
    try:
        with Warehouse(warehouse) as own, replacing_release(folder) as draft:
            data = draft.folder / "data"
            with Warehouse(write_public_warehouse(own, data)) as public:
                basis = headline_basis(public)
                facts = _facts(public, basis, settings)
                bases = settings.all_bases if settings else BASES
                edition = Edition(basis, bases, facts["published_at"], facts["pensionmark_version"], public.is_sample)
                credits = dict(public.rows(_CREDITS)[1])
                changes = compare(public, basis, facts, folder, draft.previous)
                (data / "changes.json").write_text(json.dumps(asdict(changes), indent=1, default=str), encoding="utf-8")
                write_data_package(public, data, _about(edition, credits))
                write_workbook(public, data / WORKBOOK, basis, _notes(edition, credits, changes))
                extras = {"changes": changes, "reproduced": reproduced, "credits": credits, "facts": facts}
                pages = write_site(public, draft.folder, edition, catalogue(public), extras)
            write_manifest(draft.folder, facts)
    except duckdb.Error as error:
        raise PensionmarkError(f"the release could not be written, and {folder} is unchanged: {error}") from None
    return Release(folder, pages, changes, draft.renamed)


_CREDITS = """
SELECT source, credit FROM source_status
WHERE source IN (SELECT source FROM archived_files UNION SELECT source FROM filings) ORDER BY source
"""


def _facts(public: Warehouse, basis: str, settings: Settings | None) -> dict[str, Any]:
    assumptions = settings and {
        "opeb_discount_rate": settings.opeb_discount_rate,
        "bases": {name: rule.model_dump(exclude_none=True) for name, rule in settings.all_bases.items()},
    }
    return {
        "pensionmark_version": version("pensionmark"),
        "published_at": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "is_sample": public.is_sample,
        "headline": {"basis": basis, "method": "cashflow"},
        "assumptions": assumptions,
        "inputs": public.records("FROM archived_files ORDER BY source, file, file_sha256"),
    }


def _about(edition: Edition, credits: Mapping[str, str]) -> dict[str, Any]:
    return {
        "version": edition.version,
        "created": edition.published_at,
        "sources": [{"title": credit} for credit in credits.values()],
    }


def _notes(edition: Edition, credits: Mapping[str, str], changes: Changes) -> list[tuple[str, str]]:
    sample = [("Sample", "These are the built-in sample's few plans, from published papers. They are not the nation.")]
    return [
        ("What this is", "US public pension and retiree-health debt, as reported and at market value."),
        *(sample if edition.is_sample else []),
        ("Published", f"{edition.published_at[:10]}, by pensionmark {edition.version}"),
        ("What changed", changes.summary),
        ("Basis", f"{edition.basis}: {edition.bases[edition.basis].description}"),
        *((f"Source: {source}", credit) for source, credit in credits.items()),
    ]
