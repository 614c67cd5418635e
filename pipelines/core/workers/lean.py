"""Spares a command's processes the time and memory that only a long-lived one should spend."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


class _WithoutExtras:
    """pandera and DuckDB import these wherever they are installed, though no command uses them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in ("pandas", "pyarrow", "hypothesis"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


_FINDER = _WithoutExtras()
_ALLOCATOR = f"narenas:{max((os.cpu_count() or 1) // 2, 1)},muzzy_decay_ms:0"


def keep_lean() -> None:
    sys.meta_path.insert(0, _FINDER)
    # Read when polars is imported. Its allocator would keep freed pages apart for each thread, and for seconds.
    if not (inherited := os.environ.get("_RJEM_MALLOC_CONF", "")).endswith(_ALLOCATOR):
        os.environ["_RJEM_MALLOC_CONF"] = f"{inherited},{_ALLOCATOR}".lstrip(",")
    # Imports make many objects that never become garbage, and the collector would walk them again and again.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)


@contextmanager
def collecting_late() -> Iterator[None]:
    """Puts off the first collection until well after the imports, so that a short run needs none."""
    thresholds = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*thresholds)

    gc.set_threshold(1_000_000)
    gc.callbacks.append(resume)
    try:
        yield
    finally:
        gc.callbacks.remove(resume)
        # This makes every object old without looking at it.
        gc.freeze()
        gc.unfreeze()
        resume()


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
