"""What every source and step stands on: the home folder, the archive, and their Dagster wiring."""
