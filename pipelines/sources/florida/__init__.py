"""Florida's local pension plans, from the appendices of the state's yearly report on them."""
