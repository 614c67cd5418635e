"""A record is a small JSON file of ours that keeps, in the archive, what a listing said of the files it led to."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from models.errors import InputError
from models.table import Table
from pipelines.core.document import Document
from pipelines.core.source import Reading


def as_record(table: Table, rows: Iterable[Mapping[str, Any]]) -> str:
    """The same rows always give the same bytes, so that an unchanged listing is archived once."""
    ordered = sorted(rows, key=lambda row: [row[name] for name in table.key])
    return json.dumps({"pensionmark_record": table.name, "rows": ordered})


def is_record(table: Table, document: Document) -> bool:
    return document.head.startswith(f'{{"pensionmark_record": "{table.name}"'.encode())


def read_record(table: Table, document: Document) -> Reading:
    try:
        rows = json.loads(document.data)["rows"]
    except (ValueError, KeyError):
        raise InputError(f"{document.name}: this record of {table.name} is damaged; download again") from None
    return Reading({table: table.frame(rows)})
