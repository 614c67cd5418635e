"""First, get the text: a report's pages as lines, from the PDF or by OCR."""
