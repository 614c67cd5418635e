"""From what each source says to one identity per plan and one measurement per year."""
