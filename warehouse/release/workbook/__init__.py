"""The Excel workbook: a summary, a sheet that revalues any plan, and the main tables under plain headings."""
