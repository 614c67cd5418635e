"""US Treasury par yield curves, nominal and real."""
