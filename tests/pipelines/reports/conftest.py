import pytest

from pipelines.reports.extract import extract
from tests.support.reports import write_pdf


@pytest.fixture
def read(tmp_path):
    """read(*pages) gives the disclosures of a report with these pages."""
    return lambda *pages, **options: extract(write_pdf(tmp_path / "report.pdf", *pages, **options)).disclosures
