"""How long work says what it is doing. The command line shows it; anywhere else it goes to the log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[int], None]
"""Takes how much is done so far."""


class Listener:
    def say(self, message: str) -> None:
        logging.getLogger("pensionmark").info(message)

    @contextmanager
    def counting(self, label: str, total: int | None, unit: str) -> Iterator[Advance]:
        yield lambda done: None


_listener = Listener()


def send_to(listener: Listener) -> None:
    global _listener
    _listener = listener


def say(message: str) -> None:
    _listener.say(message)


def counting(label: str, total: int | None, unit: str) -> AbstractContextManager[Advance]:
    """`unit` is "bytes", or the plural of what is counted."""
    return _listener.counting(label, total, unit)
