"""What one report may cost."""

MAX_OCR_PAGES = 250
MAX_SECONDS = 1200.0
