"""The one reader of tables: CSV, TSV, workbooks, web pages and text PDFs, as people really save them.

A source describes its table as a `Layout`, asks `matches` whether a file holds one, and calls `read_table`.
"""

from pipelines.tables.body import TextTable
from pipelines.tables.explain import explain_unknown
from pipelines.tables.layout import Column, Layout, Wide
from pipelines.tables.reader import find_tables, is_of_publisher, matches, read_records, read_table, type_table

__all__ = [
    "Column",
    "Layout",
    "TextTable",
    "Wide",
    "explain_unknown",
    "find_tables",
    "is_of_publisher",
    "matches",
    "read_records",
    "read_table",
    "type_table",
]
