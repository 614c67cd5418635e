"""The last step of the pipeline: the site and its files."""
