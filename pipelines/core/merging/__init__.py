"""What is used when several files of one source speak of the same thing."""
