"""Calling a function in a process of its own, so that a crash or a hang costs one call and no more.

The process is a fresh interpreter. A fork would inherit numba's and polars' threads, and `multiprocessing` would
import the user's script again and is refused inside Dask's workers.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of a call that raised `error`, crashed or ran out of time."""

    reason: str
    error: Exception | None = None


class Worker:
    """A process that takes one call at a time, and is started again after a crash."""

    def __init__(self, *, is_quiet: bool = False) -> None:
        self._errors = subprocess.DEVNULL if is_quiet else None
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[[Item], Result], item: Item, seconds: float | None = None) -> Result | Failure:
        request = pickle.dumps((function, item))
        process = self._process = self._process or _start(self._errors)
        assert process.stdin and process.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(threading.TIMEOUT_MAX if seconds is None else seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return cast("Result | Failure", pickle.load(process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if late.is_set():
                return Failure(f"stopped at the time limit of {seconds:g} seconds")
            return Failure(f"its worker process crashed with status {process.returncode}")
        finally:
            timer.cancel()
            if late.is_set():
                self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # closes the pipes and collects the exit status
                pass


@cache
def cap_memory(more_bytes: int) -> None:
    """For a function that runs in a worker: on Linux, the process may grow by no more than this."""
    if sys.platform == "linux":
        import resource

        kilobytes = Path("/proc/self/status").read_text().partition("VmData:")[2].split()[0]
        with suppress(ValueError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_DATA, (1024 * int(kilobytes) + more_bytes,) * 2)


def _start(errors: int | None) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is the parent's to handle
    )


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not corrupt a reply
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the parent has gone, and nobody wants the result

    threading.Thread(target=listen, daemon=True).start()
    while True:
        replies.write(_answer(requests.get()))
        replies.flush()


def _answer(request: bytes) -> bytes:
    try:
        function: Callable[[Any], Any]
        function, item = pickle.loads(request)
        return pickle.dumps(function(item))
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        error.add_note(traceback.format_exc())
        try:
            reply = pickle.dumps(Failure(reason, error))
            pickle.loads(reply)
        except Exception:  # not every exception survives pickling
            return pickle.dumps(Failure(reason))
        return reply
