"""What a publisher's listing says of a report."""

from models.field import text

FIELDS = (
    text("report_sha256", "SHA-256 of the report that is described: its `file_sha256` in other tables."),
    text("download_url", "The address that the report was downloaded from."),
    text("report_kind", "What the listing calls the report.", "gasb", "annual", "valuation"),
    text("report_id", "The audit's id in the Federal Audit Clearinghouse."),
    text("auditee_ein", "The audited government's Employer Identification Number. Two bodies may share one."),
)
