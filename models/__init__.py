"""What the data is: the field dictionary, the table schemas and typed parameters."""
