"""Getting data in and running it through."""
