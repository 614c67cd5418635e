"""The sample's figures and where they were printed.

- Texas TRS: Jansen, Liu, Navarro and Rettenmaier, "Texas Pension Woes" (2021), Table 2. For the state's other plans
  it gives only unfunded amounts. For 2024, the plan's GASB 67 report as of 31 August.
- The five Missouri plans: Biggs, "Public Employee Pensions in Missouri: A Looming Crisis" (2013), Table 2. It gives
  funding liabilities, and smoothed assets for MOSERS and LAGERS.
- Greene County: its GASB 45 valuation as of 1 July 2011.
- Yields: Treasury's daily par yield curves. Prices: the Thrift Savings Plan's share prices, one day a quarter.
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
    credit="Figures printed by the Private Enterprise Research Center, Andrew Biggs, Texas TRS and Greene County",
    tables=(PUBLISHED_ROWS,),
    recognise=lambda document: False,
    read=_read,
    filings=lambda tables, findings: tables[PUBLISHED_ROWS],
)
