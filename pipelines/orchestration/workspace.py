"""The one resource of a run: its home folder, held against other runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import dagster as dg

from models.errors import PensionmarkError
from pipelines.core.home import Home
from pipelines.orchestration.changes import Changes
from pipelines.orchestration.refresh import Refresh, sole_writer
from pipelines.orchestration.runner import Runner


@dataclass
class Workspace:
    """Assets share it, because a run executes in one process."""

    runner: Runner
    refresh: Refresh | None = None
    changes: Changes | None = None
    step_done: Callable[[], None] = lambda: None
    errors: list[Exception] = field(default_factory=list)

    @property
    def home(self) -> Home:
        return self.runner.home

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Keeps the error for the command line, and shows one that the user can mend as a plain failure."""
        try:
            yield
        except Exception as error:
            self.errors.append(error)
            if isinstance(error, PensionmarkError | OSError):
                raise dg.Failure(str(error), allow_retries=False) from None
            raise


@dg.resource(description="The folder PENSIONMARK_HOME. Runs take turns in it.")
def workspace_from_environment() -> Iterator[Workspace]:
    home = Home.from_environment()
    with sole_writer(home):
        yield Workspace(Runner(home))
