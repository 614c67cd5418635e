from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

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
    cola: Annotated[float | None, rate_option(help="The plan's COLA today, in place of what sources say.")] = None,
    infer_cola: Annotated[
        bool, typer.Option("--infer-cola", help="Estimate a COLA that no source states, and price on that.")
    ] = False,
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
    from pipelines.cli.reform_report import print_report
    from pipelines.reforms.answer import answer_reform
    from warehouse.reader import Warehouse

    home, subject = Home.from_environment(), " ".join(plan) if plan else None
    with Warehouse(home.warehouse) if subject or home.warehouse.exists() else nullcontext() as warehouse:
        answer = answer_reform(
            warehouse,
            subject,
            show=show.value,
            bases=home.settings().all_bases,
            scenario=scenario,
            settings=settings,
            hurdle=hurdle,
            floor=floor,
            conditional=conditional,
            volatility=volatility,
            cola_cut=cola_cut,
            cola_freeze=cola_freeze,
            end_cola=end_cola,
            actives_only=actives_only,
            cola=cola,
            infer_cola=infer_cola,
            year=year,
            basis=basis,
            rate=rate,
            members=members,
        )
    print_report(answer, show.value, format)
