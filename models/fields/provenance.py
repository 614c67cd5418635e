"""Where a figure came from, and what was wrong with it."""

from models.field import flag, integer, text

FIELDS = (
    text("source", "The source that the row came from, such as ppd, filings_table or report."),
    text("source_key", "What the source calls the plan: its id there, or else its state and name."),
    text("file", "Name of the input file when it was archived."),
    text("file_sha256", "SHA-256 of the input file: its name in the archive."),
    integer("row", "Row of the input file, counted as a spreadsheet does; for JSON and XML, the record.", 1),
    integer("page", "Page of the PDF, counted from its first sheet.", 1),
    text("origin", "The path or address that the file came from."),
    text("received_at", "When the file was archived: UTC, ISO 8601."),
    integer("size_bytes", "Size of the file in bytes."),
    text("field", "The column that the finding is about."),
    text("value", "The value as it was found."),
    text("rule", "Short name of the rule that the value broke."),
    text("action", "What was done about it."),
    text("detail", "The finding in words."),
    text("reason", "Why, in words."),
    text("credit", "Who publishes the source."),
    integer("files", "Number of archived files."),
    text("last_received_at", "When the newest file was archived: UTC, ISO 8601."),
    text("last_fetched_at", "When every download of the source last succeeded: UTC, ISO 8601."),
    text("stale_since", "When the source's downloads began to fail: UTC, ISO 8601. Null while they succeed."),
    flag("is_sample", "True if the figures come from the built-in sample."),
    integer("format_version", "Version of the warehouse's format. A newer one than the program knows is refused."),
    text("pensionmark_version", "Release of pensionmark that built the file."),
    text("managed_objects", "The tables and views that a rebuild replaces, separated by spaces. All others are kept."),
)
