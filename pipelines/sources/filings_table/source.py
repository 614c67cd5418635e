from models.tables.filings import FILINGS_TABLE_ROWS
from pipelines.core.source import Source
from pipelines.sources.filings_table.reader import LAYOUT, read
from pipelines.tables import matches

SOURCE = Source(
    name="filings_table",
    description="GASB figures that a user has collected, with the liability at three rates.",
    credit="The plans' own financial reports, as collected in the user's tables",
    tables=(FILINGS_TABLE_ROWS,),
    recognise=lambda document: matches(document, LAYOUT),
    read=read,
    filings=lambda tables, findings: tables[FILINGS_TABLE_ROWS],
    substance=("liability_usd",),
    # Its columns are everyday ones, which a state board's table may have too.
    is_fallback=True,
)
