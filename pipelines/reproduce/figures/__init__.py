"""Published figures. Each module lists its own as `FIGURES`."""
