"""Beside the notes, read what the report's own accounts say that it owes."""
