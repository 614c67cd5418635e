"""The one layer that opens PDFs: their text, words with positions, and images."""
