"""One folder for each publisher, with what several of them share beside them."""
