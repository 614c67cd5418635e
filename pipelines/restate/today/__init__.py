"""What every plan owes today: its newest evidence, rolled forward and priced on the day's curve."""
