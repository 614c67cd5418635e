"""One Parquet file per table, and a stamp per step that says what its tables were computed from."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import polars as pl

from models.errors import PensionmarkError
from models.table import Table
from models.tables.provenance import ARCHIVED_FILES
from pipelines.core import fingerprint
from pipelines.core.files import PARTIAL, stream_frame, write_frame, write_whole
from pipelines.core.home import Home
from pipelines.core.plan_digests import PlanDigests
from pipelines.core.step import Step, StepInput, Tables


class SchemaViolation(PensionmarkError):
    """A step made a table that breaks its schema. Readers deal with bad input, so this is a fault in pensionmark."""


class Store:
    def __init__(self, home: Home) -> None:
        self.home = home

    def path(self, table: Table) -> Path:
        return self.home.tables / f"{table.name}.parquet"

    def read(self, table: Table, only: pl.Expr | None = None) -> pl.DataFrame:
        if not self.path(table).exists():
            raise PensionmarkError(f"the table {table.name} has not been built yet; materialize it first, or run all")
        if only is not None:
            return pl.scan_parquet(self.path(table)).filter(only).collect(engine="streaming")
        return pl.read_parquet(self.path(table))

    def write(self, table: Table, frame: pl.DataFrame, path: Path | None = None) -> None:
        from pandera.errors import SchemaError  # slow to import

        try:
            frame = table.validate(frame)
        except SchemaError as error:
            raise SchemaViolation(f"the table {table.name} breaks its schema, and was not stored: {error}") from None
        write_frame(path or self.path(table), frame, durable=False)

    def _write_batches(self, step: Step, batches: Iterator[Tables], plans: PlanDigests) -> None:
        self.home.tables.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", suffix=PARTIAL, dir=self.home.tables) as folder:
            for number, batch in enumerate(batches):
                for table in step.outputs:
                    self.write(table, batch[table], Path(folder, f"{table.name}.{number:06}.parquet"))
            for table in () if plans.is_unchanged else step.outputs:
                self._assemble(table, sorted(Path(folder).glob(f"{table.name}.*.parquet")), plans.kept)

    def _assemble(self, table: Table, parts: list[Path], kept: pl.Series) -> None:
        """The table from its new parts, and its stored rows of the plans that are `kept`."""
        if len(parts) == 1 and kept.is_empty():
            parts[0].replace(self.path(table))
            return
        rows = pl.scan_parquet(parts, glob=False) if parts else table.frame().lazy()
        if not kept.is_empty():
            stored = pl.scan_parquet(self.path(table), glob=False).filter(pl.col("plan_id").is_in(kept.implode()))
            rows = stored.merge_sorted(rows, "plan_id")
        stream_frame(self.path(table), rows)

    def write_if_changed(self, table: Table, frame: pl.DataFrame) -> None:
        with suppress(PensionmarkError, pl.exceptions.PolarsError):
            if self.read(table).equals(frame.sort(table.key)):
                return
        self.write(table, frame)

    def run(self, step: Step) -> bool:
        """Compute and store the step's tables, unless they are up to date. True if it did any work."""
        last, basis, stored = self.read_stamp(step.name), self._basis(step), self._outputs(step)
        if last == basis | stored:
            return False
        # Stored rows can be kept if only the inputs have changed.
        is_intact = last | {"inputs": basis["inputs"]} == basis | stored and stored["plans"]
        plans = PlanDigests(pl.read_parquet(self._plans_path(step)) if is_intact else None)
        frames = {table: self._input(step, table) for table in step.inputs}
        inputs = StepInput(frames, self.home.settings(), self.home, plans=plans)
        outputs = step.compute(inputs)
        self._write_batches(step, iter([outputs]) if isinstance(outputs, Mapping) else outputs, plans)
        self.write(step.findings_table, inputs.findings.frame())
        if plans.now is None:
            self._plans_path(step).unlink(missing_ok=True)
        else:
            write_frame(self._plans_path(step), plans.now, durable=False)
        self.stamp(step.name, basis | self._outputs(step))
        return True

    def is_current(self, step: Step) -> bool:
        return self.read_stamp(step.name) == self._basis(step) | self._outputs(step)

    def stamp(self, name: str, content: Mapping[str, str]) -> None:
        write_whole(self.home.tables / f"{name}.stamp", json.dumps(content), durable=False)

    def read_stamp(self, name: str) -> dict[str, str]:
        """Empty if there is none, or it is damaged."""
        try:
            return dict(json.loads((self.home.tables / f"{name}.stamp").read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def _input(self, step: Step, table: Table) -> pl.DataFrame:
        frame = self.read(table, step.only.get(table))
        return frame.filter(source=step.source) if step.source and table == ARCHIVED_FILES else frame

    def _plans_path(self, step: Step) -> Path:
        return self.home.tables / f"{step.name}.plans"

    def _basis(self, step: Step) -> dict[str, str]:
        def of_input(table: Table) -> str:
            if step.source and table == ARCHIVED_FILES and self.path(table).exists():
                return self._input(step, table).write_json()
            return fingerprint.of_path(self.path(table))

        own = [self.home.settings_file, *(self.home.root / name for name in step.user_files)]
        return {
            "rules": fingerprint.of_texts([fingerprint.of_code(), *map(fingerprint.of_path, own)]),
            "inputs": fingerprint.of_texts(map(of_input, step.inputs)),
        }

    def _outputs(self, step: Step) -> dict[str, str]:
        paths = {self.path(table).name: self.path(table) for table in (*step.outputs, step.findings_table)}
        return {name: fingerprint.of_path(path) for name, path in (paths | {"plans": self._plans_path(step)}).items()}
