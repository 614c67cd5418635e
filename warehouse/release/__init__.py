"""A release: the site and its files, in one folder that can be mailed, opened from disk or put on a static host."""
