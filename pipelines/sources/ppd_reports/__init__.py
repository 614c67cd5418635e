"""The Public Plans Database's library of its plans' own reports."""
