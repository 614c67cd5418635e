"""Reading a scenario from a file, a shipped example or the command line, as nested tables."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from models.errors import InputError
from models.parameters import not_toml
from models.parsing import PERCENTAGE
from pipelines.core.files import read_user_text

Values = dict[str, Any]

_BARE_PERCENTAGE = re.compile(rf"""("[^"]*"|'[^']*')|{PERCENTAGE.pattern}""")


def examples(folder: Path) -> dict[str, Path]:
    """The scenarios that are shipped in `folder`, by name."""
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_scenario(name: str | Path, folder: Path) -> Path:
    """A file, or else the example of that name in `folder`."""
    shipped = examples(folder)
    if not Path(name).is_file() and str(name) not in shipped:
        raise InputError(f"{name} is neither a file nor an example; the examples are {', '.join(shipped)}")
    return Path(name) if Path(name).is_file() else shipped[str(name)]


def describe(example: Path) -> str:
    """Its `description`, or else the comment that it begins with."""
    first_line = read_user_text(example).partition("\n")[0]
    return str(read_toml(example).get("description") or first_line.removeprefix("# "))


def copy_example(example: Path, to: str | Path = ".") -> list[Path]:
    """Copies a scenario, and the tables beside it that it names, into the folder `to`. Nothing is overwritten."""
    names = {example.name, *(value for _, value in leaves(read_toml(example)) if isinstance(value, str))}
    copies = {file: Path(to) / file.name for file in sorted(example.parent.glob("*.*")) if file.name in names}
    for file, copy in copies.items():
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == file.read_bytes()):
            raise InputError(f"{copy} already exists; move it away, or copy the example into another folder")
    try:
        Path(to).mkdir(parents=True, exist_ok=True)
        for file, copy in copies.items():
            copy.write_bytes(file.read_bytes())
    except OSError as error:
        raise InputError(f"the example cannot be copied into {to}: {error.strerror}") from None
    return list(copies.values())


def read_toml(path: Path) -> Values:
    text = read_user_text(path)
    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise not_toml(text, str(path), error) from None
    if not values:
        raise InputError(f"{path}: the scenario is empty")
    return values


def with_settings(values: Values, flags: Mapping[str, Any], settings: Sequence[str] | None) -> Values:
    """`values` with the dotted keys of those `flags` that are not None, and with each KEY=VALUE of --set."""
    changes = {key: value for key, value in flags.items() if value is not None}
    for key, text in (parse_pair(text, "--set") for text in settings or ()):
        if key in changes:
            raise InputError(f"{key} is given twice")
        changes[key] = parse_value(text)
    for key, value in changes.items():
        values = with_value(values, key, value)
    return values


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself, so that a word or a percentage needs no quotes."""
    quoted = _BARE_PERCENTAGE.sub(lambda found: found[1] or f'"{found[0]}"', text)
    try:
        return tomllib.loads(f"value = {quoted}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()


def parse_list(text: str) -> list[Any]:
    return [parse_value(part) for part in _split(text)]


def parse_pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f"{flag} needs KEY=VALUE (found {text!r})")
    return key.strip(), value


def parse_named(text: str, flag: str) -> Values:
    """`layered:years=25,level=dollar` as a table with a `name`."""
    name, _, rest = text.partition(":")
    values: Values = {"name": name.strip()}
    for key, value in (parse_pair(part, flag) for part in _split(rest) if rest):
        if key in dict(leaves(values)):
            raise InputError(f"{flag} {text}: {key} is given twice")
        values = with_value(values, key, parse_value(value))
    return values


def with_value(values: Mapping[str, Any], key: str, value: Any) -> Values:
    """A copy with the dotted `key` set. A key under a list of tables, such as `policy`, is set in each."""
    head, _, rest = key.partition(".")
    if not rest:
        return {**values, head: value}
    inner = values.get(head, [] if head == "policy" else {})
    if isinstance(inner, list) and inner and all(isinstance(table, dict) for table in inner):
        return {**values, head: [with_value(table, rest, value) for table in inner]}
    if not isinstance(inner, dict):
        raise InputError(
            f"{key} cannot be set: " + ("no policy is named" if head == "policy" else f"{head} is no table")
        )
    return {**values, head: with_value(inner, rest, value)}


def leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that is not a table, with its dotted key."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _split(text: str) -> list[str]:
    """At the commas outside brackets."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "[{") - (letter in "]}")
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return parts
