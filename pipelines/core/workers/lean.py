"""A second less for every run, by sparing the process what only a long-lived one needs."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _WithoutPandas:
    """pandera and DuckDB import pandas and pyarrow wherever they are installed, though no command uses them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in ("pandas", "pyarrow"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


_FINDER = _WithoutPandas()


def keep_lean() -> None:
    sys.meta_path.insert(0, _FINDER)
    # Imports make millions of objects that never become garbage, and the collector would walk them again and again.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)


@contextmanager
def lean_process() -> Iterator[None]:
    thresholds = gc.get_threshold()
    keep_lean()
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        sys.meta_path.remove(_FINDER)
