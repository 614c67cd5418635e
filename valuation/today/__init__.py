"""Moves a filed liability and its assets on to a later day. Only `history` needs numba."""
