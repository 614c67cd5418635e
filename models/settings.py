"""What a user can set in `settings.toml`."""

from pydantic import Field, field_validator

from models.bases import BASES, Basis
from models.parameters import Parameters


class SourceSettings(Parameters):
    """`urls` replaces the source's own addresses, and `schedule` its cron schedule."""

    urls: tuple[str, ...] | None = None
    schedule: str | None = None


class Settings(Parameters):
    sources: dict[str, SourceSettings] = Field(default_factory=dict)
    bases: dict[str, Basis] = Field(default_factory=dict)
    opeb_discount_rate: float | None = Field(None, gt=0, le=0.15)
    michigan_discount_rate: float | None = Field(None, gt=0, le=0.15)
    built_in_corrections: bool = True
    dask_scheduler: str | None = None
    publish_dir: str | None = None

    @field_validator("bases")
    @classmethod
    def _keep_built_in_names(cls, bases: dict[str, Basis]) -> dict[str, Basis]:
        if taken := sorted(bases.keys() & BASES.keys()):
            raise ValueError(f"{taken[0]} is a built-in basis; give yours another name")
        return bases

    @property
    def all_bases(self) -> dict[str, Basis]:
        return BASES | self.bases

    def source(self, name: str) -> SourceSettings:
        return self.sources.get(name, SourceSettings())
