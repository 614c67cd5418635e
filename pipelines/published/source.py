"""The sample's figures and where they were printed.

- Texas TRS: Table 2 of the Private Enterprise Research Center's 2021 study of Texas pensions, which gives only
  unfunded amounts for the state's other plans.
- The five Missouri plans: Table 2 of Andrew Biggs's 2013 study of Missouri's pensions. He gives funding liabilities,
  and smoothed assets for MOSERS and LAGERS.
- Greene County: its GASB 45 valuation as of 1 July 2011.
"""

import polars as pl

from models.tables.filings import PUBLISHED_ROWS
from pipelines.core.document import Document
from pipelines.core.source import Reading, Source


def _read(document: Document) -> Reading:
    rows = pl.read_csv(document.path, try_parse_dates=True).with_row_index("row", offset=2)
    return Reading({PUBLISHED_ROWS: rows.with_columns(source_key="plan_name")})


SOURCE = Source(
    name="published",
    description="The built-in sample, used until any real filing is archived.",
    credit="Figures printed by the Private Enterprise Research Center, Andrew Biggs and Greene County, Missouri",
    tables=(PUBLISHED_ROWS,),
    recognise=lambda document: False,
    read=_read,
    filings=lambda tables, findings: tables[PUBLISHED_ROWS],
)
