"""The one way to compile a function with numba: cached on disk where possible, and safe with forks and threads."""

import contextlib
import functools
import hashlib
import inspect
import os
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast, overload

import numba

if TYPE_CHECKING:
    prange = range
    FunctionCache: Any
    rtsys: Any
else:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    prange = numba.prange

__all__ = ["kernel", "prange"]

P = ParamSpec("P")
R = TypeVar("R")

_ROOT = Path(__file__).parents[1]
_OWN_IMPORT = re.compile(rb"^from ((?:valuation|models)[\w.]*) import", re.MULTILINE)

# numba's default, GNU OpenMP, kills forked children.
if "NUMBA_THREADING_LAYER" not in os.environ:
    vars(numba.config)["THREADING_LAYER"] = "workqueue"

# The work queue aborts the process if two threads enter it, so parallel kernels take turns.
_turn = threading.Lock()


def _free_turn_in_child() -> None:
    global _turn
    _turn = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_turn_in_child)


@functools.cache
def _source_digest(path: Path) -> str:
    """A hash of the file and of every module of ours that it imports from, directly or not."""
    digest, files = hashlib.sha256(), [path]
    for file in files:
        source = file.read_bytes()
        digest.update(source)
        for name in _OWN_IMPORT.findall(source):
            module = _ROOT.joinpath(*name.decode().split("."))
            files += [f for f in (module.with_suffix(".py"), module / "__init__.py") if f.is_file() and f not in files]
    return digest.hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba watches only the kernel's own file, though it compiles in helpers and constants from others."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = _source_digest(Path(inspect.getfile(function)))
        self._is_ours = function.__module__.startswith("valuation.")

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return (*super()._index_key(sig, codegen), self._sources)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import all that it can compile, and SciPy, which takes longer than most commands.

        Our own kernels are plain arithmetic, and once compiled need only its memory manager.
        """
        if not self._is_ours:
            return super().load_overload(sig, target_context)
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the next run a compilation, nothing more
            super().save_overload(sig, data)


def _compile(function: Callable[P, R], options: dict[str, Any]) -> Callable[P, R]:
    use_cache = options.pop("cache", True)
    compiled: Any = numba.njit(**options)(function)
    if inspect.isfunction(compiled):  # NUMBA_DISABLE_JIT
        return function
    if use_cache:
        with contextlib.suppress(RuntimeError, OSError):  # no folder is writable
            compiled._cache = _Cache(function)
    if not options.get("parallel"):
        return cast(Callable[P, R], compiled)

    @functools.wraps(function)
    def in_turn(*args: P.args, **kwargs: P.kwargs) -> R:
        with _turn:
            return cast(R, compiled(*args, **kwargs))

    return in_turn


@overload
def kernel(function: Callable[P, R], /) -> Callable[P, R]: ...
@overload
def kernel(**options: Any) -> Callable[[Callable[P, R]], Callable[P, R]]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`@kernel` or `@kernel(parallel=True, ...)`; the options are those of `numba.njit`.

    A parallel kernel can be called only from Python. Any other can also be called from a kernel; import it as
    `from valuation.module import name`, so that a change to it refreshes the cache.
    """
    if function is not None:
        return _compile(function, options)
    return lambda function: _compile(function, dict(options))
