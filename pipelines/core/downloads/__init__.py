"""Getting publishers' files over HTTP."""
