"""Scenario files of reforms: the user's own, and the examples that come with pensionmark."""

from pathlib import Path

from models.reforms import Scenario
from pipelines.core.scenarios import Values, find_scenario, read_toml

EXAMPLES = Path(__file__).parent / "examples"


def read_scenario(file: str | Path) -> Scenario:
    """`file` is a path, or the name of an example."""
    return Scenario.parse(read_values(file), str(file))


def read_values(file: str | Path, folder: Path = EXAMPLES) -> Values:
    """A TOML file's values, with the tables that it names found from its own folder."""
    path = find_scenario(file, folder)
    values = read_toml(path)
    for table, key in ((values, "member_table"), (values.get("assumptions"), "mortality")):
        name = table.get(key) if isinstance(table, dict) else None
        if table and isinstance(name, str) and (key == "member_table" or Path(name).suffix):
            table[key] = str(path.parent / name)
    return values
