"""The standard calculations. Each imports its mathematics late, so that --help stays quick."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any, Literal

import typer

from models.errors import InputError
from pipelines.cli.output import Format, FormatOption, print_records, print_rows, printable, tell
from pipelines.cli.rates import rate_option
from pipelines.core.home import Home


def _money(value: float) -> float:
    if not abs(value) < 1e15:
        raise typer.BadParameter(f"{value} is not a sum of money")
    return value


Rate = Annotated[float, rate_option(help="A yearly rate, such as 7% or 0.07.")]
Dollars = Annotated[float, typer.Option(callback=_money, help="In dollars.")]
Growth = Annotated[float, rate_option(help="Yearly rise in the payment: 0 is level dollar.")]
Years = Annotated[int, typer.Option(min=1, max=200)]
Settings = Annotated[list[str] | None, typer.Option("--set", help="KEY=VALUE; an unknown key lists them all.")]
Paths = Annotated[int, typer.Option(help="Random paths.")]
Table = Annotated[str, typer.Option(help="pub2010_general, pub2010_teacher, pub2010_safety, rp2000 or a file.")]
Year = Annotated[int, typer.Option(min=1900, max=2200, help="The year to which mortality has improved.")]

calc = typer.Typer(no_args_is_help=True, help="Standard actuarial calculations.")

_PERCENTILES = (5, 25, 50, 75, 95)
_YEAR = 2025


def register(app: typer.Typer) -> None:
    app.add_typer(calc, name="calc")


def _figure(value: object) -> str:
    is_money = isinstance(value, int) and abs(value) >= 10_000
    return f"{value:,}" if is_money else f"{value:.6g}" if isinstance(value, float) else printable(str(value))


def _print_one(values: Mapping[str, Any], format: Format) -> None:
    if format is Format.table:
        print_rows(["", "value"], values.items(), format, {"value": _figure})
    else:
        print_records([values], format)


def _print_columns(columns: Mapping[str, Any], format: Format) -> None:
    """Arrays of equal length. Money is rounded to the dollar."""
    lists = [[round(v) if name.endswith("_usd") else v for v in array.tolist()] for name, array in columns.items()]
    print_rows(list(columns), zip(*lists, strict=True), format)


def _in_usd(values: Mapping[str, float]) -> dict[str, int]:
    return {f"{name}_usd": round(value) for name, value in values.items()}


def _survival(table: str, year: int, age: int, years_ahead: int = 0) -> Any:
    from models.cohort import Assumptions
    from pipelines.reforms.mortality import mortality_of

    return mortality_of(Assumptions().changed(mortality=table), year).survival(age, years_ahead)


@calc.command()
def amortize(
    unfunded: Dollars,
    rate: Rate,
    years: Years = 30,
    growth: Growth = 0.0,
    open_period: Annotated[bool, typer.Option("--open", help="Restart the period every year.")] = False,
    timing: Literal["start", "middle", "end"] = "start",
    format: FormatOption = Format.table,
) -> None:
    """The payments that clear an unfunded liability, and its balance year by year."""
    import numpy as np

    from valuation.amortization import amortization_schedule

    found = amortization_schedule(unfunded, years, growth, rate=rate, timing=timing, open_period=open_period)
    columns = {"payment_usd": found.payments, "closing_balance_usd": found.balances[1:]}
    _print_columns({"year": np.arange(1, years + 1), **columns}, format)


@calc.command()
def period(
    unfunded: Dollars,
    payment: Dollars,
    rate: Rate,
    growth: Growth = 0.0,
    timing: Literal["start", "middle", "end"] = "start",
    format: FormatOption = Format.table,
) -> None:
    """The years in which a first payment clears an unfunded liability, if it ever does."""
    from valuation.amortization import amortization_period

    years = amortization_period(unfunded, payment, growth, rate=rate, timing=timing)
    never = "never" if format is Format.table else None
    _print_one({"years": never if math.isinf(years) else years, "is_paid_off": math.isfinite(years)}, format)


@calc.command()
def transition_cost(
    unfunded: Dollars,
    rate: Rate,
    growth: Growth,
    borrowing_rate: Rate,
    years: Years = 30,
    format: FormatOption = Format.table,
) -> None:
    """Level percent against level dollar payments, and the debt if the sponsor borrows them (Biggs)."""
    from valuation import amortization

    found = amortization.transition_cost(unfunded, years, growth, rate=rate, borrowing_rate=borrowing_rate)
    _print_one(_in_usd(asdict(found)), format)


@calc.command()
def depletion(
    plan: Annotated[list[str], typer.Argument(help="A plan's id or part of its name.")],
    year: Annotated[int | None, typer.Option(help="By default the latest that can be modelled.")] = None,
    municipal_rate: Annotated[float | None, rate_option(help="By default the filing's.")] = None,
    contribution_rate: Annotated[float | None, rate_option(help="Of payroll. By default today's.")] = None,
    cola: Annotated[float | None, rate_option(help="The plan's COLA. By default a source's, or inferred.")] = None,
    format: FormatOption = Format.table,
) -> None:
    """GASB 67's depletion date and single discount rate for a plan in the warehouse."""
    from models.reforms import Scenario
    from pipelines.core.scenarios import with_settings
    from pipelines.reforms.standard import plan_depletion
    from warehouse.reader import Warehouse

    if contribution_rate is not None and not 0 <= contribution_rate <= 10:
        raise InputError(f"--contribution-rate must be from 0 to 1000% of payroll (found {contribution_rate:.0%})")
    asked = Scenario.parse(with_settings({}, {"year": year, "assumptions.cola.rate": cola}, None), "depletion")
    with Warehouse(Home.from_environment().warehouse) as warehouse:
        facts, _, _, found = plan_depletion(
            warehouse, " ".join(plan), asked, contribution_rate=contribution_rate, municipal_rate=municipal_rate
        )
    used = ("plan_name", "fiscal_year", "expected_return", "municipal_bond_rate", "contribution_rate", "cola_rate")
    known = {name: facts[name] for name in used}
    runs_out = None if found.funded_years is None else facts["fiscal_year"] + found.funded_years + 1
    never = "never" if format is Format.table else None
    result = {"depletion_year": runs_out or never, "single_rate": found.single_rate}
    _print_one(known | result | {"reported_rate": facts["discount_rate"]}, format)
    tell("This rests on a default profile and a level contribution rate. One point of pay can move it by decades.")


@calc.command()
def guarantee(
    payment: Dollars,
    years: Years,
    expected_return: Rate,
    riskless_rate: Rate,
    volatility: Annotated[float, rate_option(help="Of yearly returns.")] = 0.12,
    funded_ratio: Annotated[float, rate_option(help="Assets over the reported liability.")] = 1.0,
    compounding: Literal["annual", "continuous"] = "annual",
    format: FormatOption = Format.table,
) -> None:
    """The taxpayer's guarantee on one payment, as a put less a call (Biggs)."""
    from valuation.options import taxpayer_guarantee

    found = taxpayer_guarantee(
        payment,
        years,
        expected_return=expected_return,
        riskless_rate=riskless_rate,
        volatility=volatility,
        compounding=compounding,
        funded_ratio=funded_ratio,
    )
    _print_one(_in_usd(asdict(found) | {"cost": found.cost}), format)


@calc.command()
def opeb_cost(
    unfunded: Dollars,
    normal_cost: Dollars,
    contributions: Dollars,
    rate: Rate,
    years: Years = 30,
    growth: Growth = 0.0,
    opening_obligation: Dollars = 0.0,
    format: FormatOption = Format.table,
) -> None:
    """GASB 45's required contribution, annual cost and net obligation."""
    from valuation import gasb

    found = asdict(
        gasb.opeb_cost(
            unfunded,
            normal_cost,
            contributions,
            rate=rate,
            years=years,
            growth=growth,
            opening_obligation=opening_obligation,
        )
    )
    _print_one({"amortization_factor": found.pop("amortization_factor")} | _in_usd(found), format)


@calc.command()
def retiree_health(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the example `county`.")],
    by_year: Annotated[bool, typer.Option("--by-year", help="Print each year's claims and premiums.")] = False,
    settings: Settings = None,
    format: FormatOption = Format.table,
) -> None:
    """Value a retiree-health plan from its members, claims, premiums and trend."""
    import numpy as np

    from pipelines.core.scenarios import with_settings
    from pipelines.reforms import standard
    from pipelines.reforms.scenarios import EXAMPLES, read_values

    values = with_settings(read_values(scenario, EXAMPLES / "health"), {}, settings)
    asked = standard.HealthScenario.parse(values, scenario)
    found = standard.retiree_health(asked)
    if by_year:
        paid = np.flatnonzero(found.covered >= 0.005)
        money = {"claims_usd": found.claims[paid], "premiums_usd": found.premiums[paid]}
        _print_columns({"year": asked.year + 1 + paid, "covered": found.covered[paid], **money}, format)
    else:
        names = ("liability", "active_liability", "retired_liability", "normal_cost", "pvb")
        _print_one(_in_usd({name: getattr(found, name) for name in names}), format)


@calc.command()
def rule_of_thumb(
    duration: Annotated[float, typer.Option(help="In years.")],
    hurdle: Rate,
    real_rate: Rate,
    format: FormatOption = Format.table,
) -> None:
    """The share that a CPI-linked annuity of this modified duration loses by being linked to returns."""
    from valuation.cohort import indexation

    _print_one({"share_lost": indexation.rule_of_thumb(duration, hurdle, real_rate, modified=True)}, format)


@calc.command()
def annuity(
    balance: Dollars,
    age: Annotated[int, typer.Option(help="At the start of the pension.")],
    rate: Rate,
    cola: Annotated[float, rate_option(help="Yearly rise in the pension.")] = 0.0,
    mortality: Table = "pub2010_general",
    year: Year = _YEAR,
    format: FormatOption = Format.table,
) -> None:
    """The life annuity that a cash balance account buys (PERC)."""
    from valuation.accounts import annuity_factor, life_annuity

    survival = _survival(mortality, year, age)
    pension = life_annuity(balance, survival, rate, cola)
    _print_one({"annuity_factor": annuity_factor(survival, rate, cola), "pension_usd": round(pension)}, format)


@calc.command()
def collective_dc(
    settings: Settings = None,
    greater_of: Annotated[
        bool, typer.Option("--greater-of", help="Pay the greater of account and formula; its keys are under formula.")
    ] = False,
    mortality: Table = "pub2010_general",
    year: Year = _YEAR,
    paths: Paths = 200_000,
    seed: int = 0,
    format: FormatOption = Format.table,
) -> None:
    """First pensions over final pay in a collective DC plan, or under Wisconsin's rule (Novy-Marx and Rauh)."""
    import numpy as np

    from models.calculations import CollectiveDC, GreaterOf
    from pipelines.core.scenarios import with_settings
    from valuation import accounts

    values = with_settings({}, {}, settings)
    formula = values.pop("formula", {}) if greater_of else None
    terms = CollectiveDC.parse(values, "--set")
    survival = _survival(mortality, year, terms.retirement_age, terms.retirement_age - terms.start_age)
    if formula is None:
        columns = {"replacement_rate": accounts.replacement_rates(terms, survival, paths, seed)}
    else:
        found = accounts.greater_of(terms, GreaterOf.parse(formula, "--set formula"), survival, paths, seed)
        columns = {"money_purchase": found.money_purchase, "replacement_rate": found.benefit}
        tell(f"The formula gives {found.formula:.1%}. The choice adds {found.option_cost:.1%} to its market value.")
    found_at = {name: np.percentile(rates, _PERCENTILES) for name, rates in columns.items()}
    _print_columns({"percentile": np.array(_PERCENTILES), **found_at}, format)


@calc.command()
def by_service(
    profile: Literal["general", "teacher", "safety"] = "general",
    settings: Settings = None,
    year: Year = _YEAR,
    format: FormatOption = Format.table,
) -> None:
    """What a leaver takes away under DB, cash balance and DC, in years of pay. DB keys are under assumptions."""
    from models.calculations import PlanDesigns
    from models.cohort import PROFILES, Assumptions
    from pipelines.core.scenarios import with_settings
    from pipelines.reforms.mortality import mortality_of
    from valuation.accounts import benefits_by_service

    values = with_settings({}, {}, settings)
    given = Assumptions.parse(values.pop("assumptions", {}), "--set assumptions").given
    if idle := given.keys() & {"termination", "retirement", "early_retirement_rate", "retiree_survivor_share"}:
        raise InputError(f"assumptions.{min(idle)} has no effect on what one leaver takes away")
    assumptions = PROFILES[profile].assumptions.changed(**given)
    found = benefits_by_service(assumptions, PlanDesigns.parse(values, "--set"), mortality_of(assumptions, year))
    _print_columns(asdict(found), format)
