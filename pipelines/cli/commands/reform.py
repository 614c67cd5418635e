from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption
from pipelines.cli.rates import rate_option
from pipelines.core.home import Home


class Part(StrEnum):
    results = "results"
    plans = "plans"
    fits = "fits"
    liabilities = "liabilities"
    payments = "payments"
    not_modelled = "not_modelled"


def register(app: typer.Typer) -> None:
    app.command()(reform)


def reform(
    plan: Annotated[list[str] | None, typer.Argument(help="A plan's id or part of its name, a state, or US.")] = None,
    hurdle: Annotated[
        list[float] | None, rate_option(help="Link pensions to returns above this, such as 5%. May be repeated.")
    ] = None,
    floor: Annotated[bool, typer.Option("--floor", help="A linked pension never falls below its start.")] = False,
    conditional: Annotated[
        bool, typer.Option("--conditional", help="A linked pension has that floor, and rises no more than prices.")
    ] = False,
    volatility: Annotated[float | None, rate_option(help="Of returns, to price a floor. By default 12%.")] = None,
    cola_cut: Annotated[list[float] | None, rate_option(help="Take this off the COLA, such as 1%.")] = None,
    cola_freeze: Annotated[list[int] | None, typer.Option(help="Pay no COLA for this many years.")] = None,
    end_cola: Annotated[bool, typer.Option("--end-cola", help="Pay no COLA ever again.")] = False,
    actives_only: Annotated[bool, typer.Option("--actives-only", help="Spare retired and deferred members.")] = False,
    cola: Annotated[float | None, rate_option(help="The plan's COLA today. Without it, one is inferred.")] = None,
    year: Annotated[int | None, typer.Option(help="Fiscal year. By default the latest that can be modelled.")] = None,
    basis: Annotated[str | None, typer.Option(help="The market basis. By default treasury.")] = None,
    rate: Annotated[float | None, rate_option(help="A flat discount rate in place of a basis.")] = None,
    members: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own member table.")] = None,
    scenario: Annotated[
        str | None, typer.Option(help="A TOML file or a shipped example. Flags replace its values.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", help="KEY=VALUE for any key of a scenario, such as assumptions.multiplier=0.023."),
    ] = None,
    show: Annotated[Part, typer.Option(help="What to print.")] = Part.results,
    format: FormatOption = Format.table,
) -> None:
    """Price benefit reforms for a plan, a state or the nation. With none named, the standard grid is priced."""
    from models.reforms import Scenario
    from pipelines.cli.reform_report import print_report
    from pipelines.core.scenarios import with_settings
    from pipelines.reforms.report import price_reforms
    from pipelines.reforms.scenarios import read_values
    from warehouse.reader import Warehouse

    reforms = _linked(hurdle or [], volatility, floor=floor, conditional=conditional)
    reforms += [{"kind": "cola_cut", "cut": cut} for cut in cola_cut or ()]
    reforms += [{"kind": "cola_freeze", "years": years} for years in [*(cola_freeze or ()), *[None] * end_cola]]
    values = {} if scenario is None else read_values(scenario)
    if actives_only and not (reforms or values.get("reforms")):
        raise InputError("--actives-only needs a reform, such as --hurdle 0.05; the standard grid has both kinds")
    flags = {
        "reforms": reforms or None,
        "reforms.members": "actives" if actives_only else None,
        "assumptions.cola": None if cola is None else {"rate": cola},
        "year": year,
        "basis": basis,
        "rate": rate,
        "member_table": members and str(members),
    }
    asked = Scenario.parse(with_settings(values, flags, settings), scenario or "reform")
    home, subject = Home.from_environment(), " ".join(plan) if plan else None
    with Warehouse(home.warehouse) if subject or home.warehouse.exists() else nullcontext() as warehouse:
        in_detail = show in (Part.liabilities, Part.payments)
        report = price_reforms(warehouse, subject, asked, home.settings().all_bases, in_detail=in_detail)
    print_report(report, asked, show.value, format)


def _linked(hurdles: list[float], volatility: float | None, *, floor: bool, conditional: bool) -> list[dict[str, Any]]:
    if not hurdles and (floor or conditional or volatility is not None):
        raise InputError("--floor, --conditional and --volatility need --hurdle")
    terms: dict[str, Any] = {"kind": "conditional_indexation" if conditional else "performance_linked"}
    terms |= {"floor": True} if floor and not conditional else {}
    terms |= {} if volatility is None else {"volatility": volatility}
    return [terms | {"hurdle": hurdle} for hurdle in hurdles]
