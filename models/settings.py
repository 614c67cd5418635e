"""What a user can set in `settings.toml`."""

from pydantic import Field, field_validator

from models.bases import BASES, Basis
from models.parameters import Parameters
from models.states import state_code


class SourceSettings(Parameters):
    """`urls` replaces the source's own addresses, and `schedule` its cron schedule.

    `states`, `plans` and `first_year` choose among the reports of `ppd_reports`.
    """

    urls: tuple[str, ...] | None = None
    schedule: str | None = None
    states: tuple[str, ...] = ()
    plans: tuple[int | str, ...] = ()
    first_year: int | None = Field(None, ge=2001, le=2200)

    @field_validator("states")
    @classmethod
    def _as_codes(cls, states: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [state for state in states if not state_code(state)]:
            raise ValueError(f"{unknown[0]} is not a state")
        return tuple(state_code(state) or state for state in states)


class Settings(Parameters):
    sources: dict[str, SourceSettings] = Field(default_factory=dict)
    bases: dict[str, Basis] = Field(default_factory=dict)
    opeb_discount_rate: float | None = Field(None, gt=0, le=0.15)
    michigan_discount_rate: float | None = Field(None, gt=0, le=0.15)
    built_in_corrections: bool = True
    dask_scheduler: str | None = None
    publish_dir: str | None = None
    download_pause_seconds: float = Field(0.5, ge=0, le=60)

    @field_validator("sources")
    @classmethod
    def _choose_only_reports(cls, sources: dict[str, SourceSettings]) -> dict[str, SourceSettings]:
        for name, own in sources.items():
            if name != "ppd_reports" and (keys := sorted(own.model_fields_set & {"states", "plans", "first_year"})):
                raise ValueError(f"{keys[0]} applies only to ppd_reports, not to {name}")
            if name == "audits" and own.schedule:
                raise ValueError("audits has no schedule: the Clearinghouse is asked only by `pensionmark audit`")
        return sources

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
