"""The Public Plans Database."""
