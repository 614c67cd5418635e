"""What one report may cost."""

MAX_BYTES = 300 * 2**20
MAX_PAGES = 3000
MAX_OCR_PAGES = 250
MAX_SECONDS = 1200.0
