"""From words on a printed page to rows of cells."""
