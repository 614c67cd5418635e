"""Scores `pensionmark extract` against the model-labelled key of real reports."""

import hashlib
from collections.abc import Iterable


def held_out(names: Iterable[str]) -> set[str]:
    """The third of the reports whose names have the smallest SHA-256. No rule was first written from these."""
    ordered = sorted(names, key=lambda name: hashlib.sha256(name.encode()).hexdigest())
    return set(ordered[: len(ordered) // 3])
