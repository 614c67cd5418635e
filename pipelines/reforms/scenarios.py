"""Scenarios of reforms: from flags, from the user's files, and from the examples that come with pensionmark."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from models.errors import InputError
from models.reforms import Scenario
from pipelines.core.scenarios import Values, find_scenario, read_toml, with_settings

EXAMPLES = Path(__file__).parent / "examples"

Rate = float | str
"""A fraction, or a percentage such as "1%"."""


def read_scenario(file: str | Path) -> Scenario:
    """`file` is a path, or the name of an example."""
    return Scenario.parse(read_values(file), str(file))


def scenario_from(
    *,
    scenario: str | Path | None = None,
    settings: Sequence[str] | None = None,
    hurdle: Rate | Sequence[Rate] | None = None,
    floor: bool = False,
    conditional: bool = False,
    volatility: Rate | None = None,
    cola_cut: Rate | Sequence[Rate] | None = None,
    cola_freeze: int | Sequence[int] | None = None,
    end_cola: bool = False,
    actives_only: bool = False,
    cola: Rate | None = None,
    infer_cola: bool = False,
    year: int | None = None,
    basis: str | None = None,
    rate: Rate | None = None,
    members: str | Path | None = None,
) -> Scenario:
    """What the flags of `pensionmark reform` ask for. They replace the values of `scenario`, a file or an example."""
    reforms = _linked(_each(hurdle), volatility, floor=floor, conditional=conditional)
    reforms += [{"kind": "cola_cut", "cut": cut} for cut in _each(cola_cut)]
    reforms += [{"kind": "cola_freeze", "years": years} for years in [*_each(cola_freeze), *[None] * end_cola]]
    values = {} if scenario is None else read_values(scenario)
    if actives_only and not (reforms or values.get("reforms")):
        raise InputError("--actives-only needs a reform, such as --hurdle 5%; the standard grid has both kinds")
    flags = {
        "reforms": reforms or None,
        "reforms.members": "actives" if actives_only else None,
        "assumptions.cola": None if cola is None else {"rate": cola},
        "infer_cola": infer_cola or (None if cola is None else False),
        "year": year,
        "basis": basis,
        "rate": rate,
        "member_table": members and str(members),
    }
    return Scenario.parse(with_settings(values, flags, _each(settings)), str(scenario or "reform"))


def _each(values: Any) -> list[Any]:
    return [] if values is None else [values] if isinstance(values, str | int | float) else list(values)


def _linked(hurdles: list[Rate], volatility: Rate | None, *, floor: bool, conditional: bool) -> list[Values]:
    if not hurdles and (floor or conditional or volatility is not None):
        raise InputError("--floor, --conditional and --volatility need --hurdle")
    terms: Values = {"kind": "conditional_indexation" if conditional else "performance_linked"}
    terms |= {"floor": True} if floor and not conditional else {}
    terms |= {} if volatility is None else {"volatility": volatility}
    return [terms | {"hurdle": hurdle} for hurdle in hurdles]


def read_values(file: str | Path, folder: Path = EXAMPLES) -> Values:
    """A TOML file's values, with the tables that it names found from its own folder."""
    path = find_scenario(file, folder)
    values = read_toml(path)
    for table, key in ((values, "member_table"), (values.get("assumptions"), "mortality")):
        name = table.get(key) if isinstance(table, dict) else None
        if table and isinstance(name, str) and (key == "member_table" or Path(name).suffix):
            table[key] = str(path.parent / name)
    return values
