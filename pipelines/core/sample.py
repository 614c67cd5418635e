"""The built-in sample, which stands in until there is real data."""

from pathlib import Path

from pipelines.core.archive import Note
from pipelines.core.discovery import sources
from pipelines.core.document import Document

SAMPLE_ORIGIN = "built-in sample"
_FOLDER = Path(__file__).parents[1] / "sources" / "sample"
SAMPLE_FILES = {
    "published": _FOLDER / "sample-filings.csv",
    "treasury": _FOLDER / "sample-yields.csv",
    "index_returns": _FOLDER / "sample-prices.csv",
}


def sample_notes(archived: list[Note]) -> list[Note]:
    """The sample's plans and prices yield to any source of filings, and each file to a real one of its source."""
    present = {note.source for note in archived}
    if any(source.filings and source.name in present for source in sources()):
        present |= {"published", "index_returns"}
    return [
        Note(Document(path, path.name).sha256, path.name, source, SAMPLE_ORIGIN, "", path.stat().st_size)
        for source, path in SAMPLE_FILES.items()
        if source not in present
    ]
