"""The base of every typed set of parameters that a user can write."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from models.errors import InputError
from models.parsing import PERCENTAGE, parse_rate


class Parameters(BaseModel):
    """Frozen, finite, and strict about keys: nothing is accepted and then ignored. A fraction may be given as "1%"."""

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

    @model_validator(mode="before")
    @classmethod
    def _read_percentages(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        return {key: _as_fractions(value) if key in _fraction_keys(cls) else value for key, value in values.items()}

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
            raise not_toml(text, where, error) from None
        return cls.parse(values, where)


def not_toml(text: str, where: str, error: Exception) -> InputError:
    is_bare = re.search(rf"^[^#\n]*[=,\[]\s*{PERCENTAGE.pattern}", text, re.MULTILINE)
    hint = '; a percentage needs quotes, as in "1%"' if is_bare else ""
    return InputError(f"{where}: not valid TOML: {error}{hint}")


@cache
def _fraction_keys(parameters: type[Parameters]) -> set[str]:
    """Keys that hold floats, alone or in a list or table. Amounts of money have no percentage."""

    def holds_float(annotation: Any) -> bool:
        return annotation is float or any(map(holds_float, get_args(annotation)))

    fields = parameters.model_fields.items()
    return {field.alias or name for name, field in fields if holds_float(field.annotation) and "_usd" not in name}


def _as_fractions(value: Any) -> Any:
    if isinstance(value, str):
        return parse_rate(value) if PERCENTAGE.fullmatch(value.strip()) else value
    if isinstance(value, dict):
        return {key: _as_fractions(item) for key, item in value.items()}
    return [_as_fractions(item) for item in value] if isinstance(value, list | tuple) else value


def _describe(problem: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ")
    found = "" if isinstance(problem["input"], Mapping) else f" (found {problem['input']!r})"
    return f"{place}: {cause}{found}" if place else cause
