"""The base of every typed set of parameters that a user can write."""

import difflib
import tomllib
from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from models.errors import InputError


class Parameters(BaseModel):
    """Frozen, finite, and strict about keys: nothing is accepted and then ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in known:
                    close = difflib.get_close_matches(str(key), known, n=1)
                    hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
                    raise ValueError(f"unknown key {key}; {hint}")
        return values

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str) -> Self:
        """Validate `values`; `where` names the file or the flags that they came from."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{where}: " + "; ".join(_describe(problem) for problem in error.errors())) from None

    @classmethod
    def from_toml(cls, text: str, where: str) -> Self:
        try:
            values = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{where}: not valid TOML: {error}") from None
        return cls.parse(values, where)


def _describe(problem: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ")
    found = "" if isinstance(problem["input"], Mapping) else f" (found {problem['input']!r})"
    return f"{place}: {cause}{found}" if place else cause
