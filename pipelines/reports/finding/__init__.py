"""Second, find the tables: three amounts at three rates, however they are set."""
