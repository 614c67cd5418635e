"""What every source and step stands on: the home, the archive, downloads and PDF text."""
