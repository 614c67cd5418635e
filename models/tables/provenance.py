"""The archive's index, and everything that was found wrong."""

from models.table import PROVENANCE, Table

ARCHIVED_FILES = Table(
    "archived_files",
    "One row per input file in use.",
    ("file_sha256", "file", "source", "origin", "received_at", "size_bytes"),
    key=("file_sha256",),
    required=("file_sha256", "file", "source", "received_at"),
)

SOURCE_STATUS = Table(
    "source_status",
    "One row per source: who publishes it, how much of it is archived, and whether its downloads work.",
    ("source", "credit", "files", "last_received_at", "last_fetched_at", "stale_since", "reason"),
    key=("source",),
    required=("source", "files"),
)

DATA_ISSUES = Table(
    "data_issues",
    "One row per finding: a value that was dropped, replaced or doubted, where it stands, and what was done.",
    ("source", "source_key", "plan_id", "fiscal_year", "field", "value", "rule", "action", "detail", *PROVENANCE),
    required=("rule", "action"),
)
