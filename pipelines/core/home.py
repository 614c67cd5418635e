"""The folder in which pensionmark keeps everything."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from models.settings import Settings


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def from_environment(cls) -> Self:
        return cls(Path(os.environ.get("PENSIONMARK_HOME") or "data").expanduser().resolve())

    @classmethod
    def find(cls, folder: str | os.PathLike[str] | None = None) -> Self:
        """For notebooks, which often stand in a folder below the project: the nearest home that has been built."""
        if folder is None and os.environ.get("PENSIONMARK_HOME"):
            return cls.from_environment()
        start = Path(folder or ".").expanduser().resolve()
        places = [start] if folder is not None else [start, *start.parents]
        homes = (cls(root) for place in places for root in (place, place / "data"))
        usual = cls.from_environment() if folder is None else cls(start)
        return next((home for home in homes if os.path.exists(home.warehouse)), usual)  # noqa: PTH110, never raises

    @property
    def warehouse(self) -> Path:
        return self.root / "pensionmark.duckdb"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def mappings(self) -> Path:
        """The user's TOML mappings for table layouts that no source knows."""
        return self.root / "mappings"

    @property
    def tables(self) -> Path:
        """One Parquet file per asset. Safe to delete."""
        return self.root / "tables"

    @property
    def cache(self) -> Path:
        """What was read from each archived file. Safe to delete."""
        return self.root / "cache"

    @property
    def dagster(self) -> Path:
        """Dagster's run history, unless DAGSTER_HOME names another place."""
        return self.root / "dagster"

    @property
    def settings_file(self) -> Path:
        return self.root / "settings.toml"

    def settings(self) -> "Settings":
        from models.settings import Settings  # pydantic is too slow an import for `sql`
        from pipelines.core.files import read_user_text

        if not self.settings_file.exists():
            return Settings()
        return Settings.from_toml(read_user_text(self.settings_file), str(self.settings_file))
