"""Flags that take a rate."""

from typing import Any

import typer

from models.errors import InputError
from models.parsing import parse_rate


def rate_option(*names: str, help: str) -> Any:
    """In place of `typer.Option`, for a float or a list of them that may be written as 0.01 or as 1%."""
    return typer.Option(*names, parser=_parse, metavar="RATE", help=help)


def _parse(text: str) -> float:
    try:
        return parse_rate(text, "it")
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
