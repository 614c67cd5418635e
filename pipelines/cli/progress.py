"""Progress on standard error: a bar on a terminal, and in a log a line for every hundred items."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pipelines.cli.output import printable, tell
from pipelines.core.progress import Advance, Listener


class Terminal(Listener):
    def say(self, message: str) -> None:
        tell(message)

    @contextmanager
    def counting(self, label: str, total: int | None, unit: str) -> Iterator[Advance]:
        if not sys.stderr.isatty():

            def log(done: int) -> None:
                if unit not in ("bytes", "steps") and total and (done % 100 == 0 or done == total > 1):
                    tell(f"{label}: {done:,} of {total:,} {unit}.")

            yield log
            return
        from rich import console, progress

        amount = progress.DownloadColumn() if unit == "bytes" else progress.MofNCompleteColumn()
        name = progress.TextColumn("{task.description}", markup=False)
        columns = name, progress.BarColumn(), amount, progress.TimeRemainingColumn()
        screen = console.Console(stderr=True)
        with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(printable(label), total=total)
            yield lambda done: bar.update(task, completed=done)
