"""What publishers' listings said of the reports that were downloaded from them."""

from models.table import Table

_RECORD = ("file", "file_sha256")

LIBRARY_REPORTS = Table(
    "library_reports",
    "One row per report downloaded from the PPD's library, and plan for which the library lists it.",
    ("ppd_id", "report_sha256", "report_year", "report_kind", "download_url", *_RECORD),
    key=("ppd_id", "report_sha256"),
    required=("ppd_id", "report_sha256", "download_url"),
)

REPORT_LINKS = Table(
    "report_links",
    "One row per plan in a library report whose figures bear out the library's word on which PPD plan it is.",
    ("source_key", "ppd_id", "evidence"),
    key=("source_key",),
    required=("source_key", "ppd_id", "evidence"),
)

FEDERAL_AUDITS = Table(
    "federal_audits",
    "One row per audit downloaded from the Federal Audit Clearinghouse, as its index describes it.",
    ("report_id", "sponsor_name", "state", "auditee_ein", "report_year", "report_sha256", "download_url", *_RECORD),
    key=("report_id",),
    required=("report_id", "report_sha256"),
)
