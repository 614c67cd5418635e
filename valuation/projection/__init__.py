"""The Monte Carlo engine: a plan, a funding policy and random returns in, distributions by year out."""
