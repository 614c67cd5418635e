"""From what sources say of COLAs to the one that each plan has in each year."""
