"""Scenario files: the user's own, and the examples that come with pensionmark."""

import tomllib
from pathlib import Path
from typing import Any

from models.errors import InputError
from models.reforms import Scenario
from pipelines.core.files import read_user_text

EXAMPLES = Path(__file__).parent / "examples"


def examples() -> dict[str, str]:
    """What each example scenario shows, by name: its first line."""
    paths = sorted(EXAMPLES.glob("*.toml"))
    return {path.stem: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ") for path in paths}


def read_scenario(file: str | Path) -> Scenario:
    """`file` is a path, or the name of an example."""
    return Scenario.parse(read_values(file), str(file))


def read_values(file: str | Path, folder: Path = EXAMPLES) -> dict[str, Any]:
    """A TOML file's values, with the tables that it names found from its own folder."""
    known = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    path = Path(file) if Path(file).is_file() else known.get(str(file))
    if path is None:
        raise InputError(f"{file}: is neither a file nor an example; the examples are {', '.join(known)}")
    try:
        values = tomllib.loads(read_user_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file}: not valid TOML: {error}") from None
    for table, key in ((values, "member_table"), (values.get("assumptions"), "mortality")):
        name = table.get(key) if isinstance(table, dict) else None
        if table and isinstance(name, str) and (key == "member_table" or Path(name).suffix):
            table[key] = str(path.parent / name)
    return values
