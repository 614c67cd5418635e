"""The table schemas, one module a topic."""
