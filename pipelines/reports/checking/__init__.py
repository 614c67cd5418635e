"""Last, check what was read, and count each dollar once."""
