from pathlib import Path
from typing import Annotated, Any

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, tell
from pipelines.cli.rates import rate_option
from pipelines.core.home import Home


def register(app: typer.Typer) -> None:
    app.command()(project)


def project(
    plan: Annotated[
        list[str] | None, typer.Argument(help="A plan's id or part of its name, a state, US, or a model plan.")
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(help="NAME or NAME:KEY=VALUE,... Repeat it to compare. By default fixed and layered."),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="A TOML file or a shipped example. Flags replace its values.")
    ] = None,
    analysis: Annotated[
        str | None, typer.Option(help="What to work out: NAME or NAME:KEY=VALUE,... By default summary.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Years to project. By default 30.")] = None,
    paths: Annotated[int | None, typer.Option(help="Random paths. By default 10,000.")] = None,
    seed: Annotated[int | None, typer.Option(help="Chooses the paths. By default 0.")] = None,
    mean: Annotated[
        float | None, rate_option("--return", help="Yearly return, such as 6% or 0.06. By default the plan's.")
    ] = None,
    volatility: Annotated[float | None, rate_option(help="Of the yearly return. By default 12%.")] = None,
    shock: Annotated[str | None, typer.Option(help="The first years' returns, such as -20%,5%.")] = None,
    history: Annotated[int | None, typer.Option(help="Replay the plan's own returns from this fiscal year.")] = None,
    discount_rate: Annotated[float | None, rate_option(help="Revalue the liability at this rate.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", help="KEY=VALUE for any key of a scenario, such as plan.payroll_growth=2%."),
    ] = None,
    grid: Annotated[list[str] | None, typer.Option(help="KEY=VALUE,VALUE,... Every combination is run.")] = None,
    chart: Annotated[Path | None, typer.Option(help="Draw fan charts to this .html, .png or .svg file.")] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="By default one a core. The results are the same.")] = None,
    list_: Annotated[
        bool, typer.Option("--list", help="List the policies, analyses, model plans and examples.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Project a plan's funding under uncertain returns, and compare policies."""
    from pipelines.cli import projection_report
    from pipelines.projections.report import project_funding

    options: dict[str, Any] = {
        "scenario": scenario,
        "policy": policy,
        "analysis": analysis,
        "years": years,
        "paths": paths,
        "seed": seed,
        "mean_return": mean,
        "volatility": volatility,
        "shock": shock,
        "history": history,
        "discount_rate": discount_rate,
        "settings": settings,
        "grid": grid,
        "chart": chart,
        "threads": threads,
    }
    if list_:
        if plan or any(value is not None for value in options.values()):
            raise InputError("--list takes no other option but --format")
        projection_report.print_choices(format)
        return
    home = Home.from_environment()
    name = " ".join(plan) if plan else None
    found = project_funding(home.warehouse, name, scheduler=home.settings().dask_scheduler, **options)
    projection_report.print_report(found, format)
    if chart:
        tell(f"Wrote {chart}")
