"""Spares a command's processes the time and memory that only a long-lived one should spend."""

import atexit
import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


class _WithoutExtras:
    """pandera and DuckDB import these wherever they are installed, though no command uses them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in ("pandas", "pyarrow", "hypothesis"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


_FINDER = _WithoutExtras()


def keep_lean() -> None:
    sys.meta_path.insert(0, _FINDER)
    # Imports make millions of objects that never become garbage, and the collector would walk them again and again.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)


def return_free_memory() -> None:
    """glibc keeps what large arrays have left, though the other process of a run may need it."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)


@contextmanager
def lean_process() -> Iterator[None]:
    thresholds = gc.get_threshold()
    keep_lean()
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        sys.meta_path.remove(_FINDER)
