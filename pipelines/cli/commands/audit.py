from typing import Annotated

import typer

from models.errors import InputError
from models.states import state_code
from pipelines.cli.output import Format, FormatOption, dollars, print_rows
from pipelines.core.home import Home

_HEADINGS = {
    "sponsor_name": "Government",
    "plan_name": "Plan",
    "benefit": "Benefit",
    "measurement_date": "Measured",
    "reported_unfunded_usd": "Reported debt",
    "market_unfunded_usd": "Market debt",
    "page": "Page",
    "reason": "Note",
}


def register(app: typer.Typer) -> None:
    app.command()(audit)


def audit(
    name: Annotated[list[str], typer.Argument(help="The government's name, or the id of one audit.")],
    state: Annotated[str, typer.Option(help="Its state, by name or postal code.")],
    year: Annotated[int | None, typer.Option(min=2016, help="The audit year. By default, the newest.")] = None,
    basis: Annotated[str, typer.Option(help="The rates to restate at.")] = "treasury",
    format: FormatOption = Format.table,
) -> None:
    """Download a government's audit from the Federal Audit Clearinghouse, and print its debt."""
    from pipelines.cli import run_report
    from pipelines.cli.building import build
    from pipelines.cli.governments import print_loaded
    from pipelines.orchestration.refresh import refresh_archive, sole_writer
    from pipelines.orchestration.runner import Runner
    from pipelines.sources.audits.find import download_audit
    from warehouse.reader import Warehouse

    home = Home.from_environment()
    if not (code := state_code(state)):
        raise InputError(f"--state: {state} is not a state's name or postal code")
    if basis not in (bases := home.settings().all_bases):
        raise InputError(f"--basis: there is no basis {basis}; the bases are {', '.join(bases)}")
    with sole_writer(home):
        report, added = download_audit(home, " ".join(name), code, year)
        if report.withdrawn_at:
            raise InputError(f"{report.file} was withdrawn; `pensionmark withdraw --undo {report.file_sha256[:12]}`")
        refresh = refresh_archive(home)
        refresh.added += added
        run_report.tell_intake(refresh)
        build(Runner(home), refresh)
        with Warehouse(home.warehouse) as warehouse:
            run_report.tell_findings(warehouse, refresh)
            if format is Format.table and print_loaded(warehouse, [report.file_sha256], basis=basis):
                if warehouse.rows("FROM government_debts WHERE file_sha256 = ?", [report.file_sha256])[1]:
                    return
                print(f"\nA newer report is loaded. The plans in {report.file}:\n")
            columns, rows = warehouse.rows(
                f"""SELECT {", ".join(_HEADINGS)} FROM sponsor_restatements
                WHERE file_sha256 = ? AND basis = ? ORDER BY disclosure""",
                [report.file_sha256, basis],
            )
    if not rows:
        raise InputError(f"{report.file} gives no debt that can be used; see: pensionmark sql 'FROM data_issues'")
    print_rows(columns, rows, format, {name: dollars for name in columns if name.endswith("_usd")}, _HEADINGS)
