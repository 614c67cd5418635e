"""Small input files, and ways to look at what became of them."""

import csv

from models.tables.filings import SOURCE_FILINGS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.graph import all_steps, all_tables
from pipelines.core.readings import _checked
from pipelines.core.releases import merge_releases
from pipelines.core.store import Store
from pipelines.orchestration.refresh import refresh_archive
from warehouse.reader import Warehouse


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def document(path):
    return Document(path, path.name)


def ppd_row(ppd_id=1, fy=2019, liability=1_000_000, assets=700_000, name="Example ERS", state="OH", **changes):
    """A sound row, in thousands. The funding liability is 1% above the GASB one, smoothed assets 2% above market."""
    funding, smoothed = round(1.01 * liability), round(1.02 * assets)
    return {
        "ppd_id": ppd_id,
        "PlanName": name,
        "fy": fy,
        "StateAbbrev": state,
        "fye": f"{fy}-06-30",
        "TotalPensionLiability": liability,
        "NetPosition": assets,
        "NetPensionLiability": liability - assets,
        "BlendedDiscountRate": 0.07,
        "InvestmentReturnAssumption_GASB": 0.07,
        "ActLiabilities_GASB": funding,
        "ActAssets_GASB": smoothed,
        "UAAL_GASB": funding - smoothed,
        "MktAssets_net": assets,
        "expense_TotBenefits": -round(0.055 * liability),
    } | changes


def filing(name="Example ERS", year=2019, liability=1_000_000_000, assets=700_000_000, state="OH", **changes):
    """A sound row of a filings table, in dollars, with a duration of 12 and a convexity of 230."""
    net = liability - assets
    return {
        "plan_name": name,
        "state": state,
        "fiscal_year": year,
        "measurement_date": f"{year}-06-30",
        "discount_rate": 0.07,
        "total_liability": liability,
        "net_position": assets,
        "net_liability_rate_down": net + round(0.1315 * liability),
        "net_liability": net,
        "net_liability_rate_up": net - round(0.1085 * liability),
    } | changes


def write_yields(path, years=range(2014, 2024)):
    """A flat curve at 3% on 30 June of each year, or on the Friday before it."""
    maturities = dict.fromkeys(("6 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr", "20 Yr", "30 Yr"), "3.00")
    return write_csv(path, [{"Date": f"{year}-06-28", **maturities} for year in years])


def table(home, name, *inputs):
    """One table of the pipeline, running only the steps that it needs."""
    home.root.mkdir(parents=True, exist_ok=True)
    assert refresh_archive(home, inputs).refused == []
    (wanted,) = (made for made in (*all_tables(), *(s.findings_table for s in all_steps())) if made.name == name)
    needed = {wanted}
    for step in reversed(all_steps()):
        if needed & {*step.outputs, step.findings_table}:
            needed |= {*step.inputs, *step.outputs}
    for step in all_steps():
        if needed.intersection(step.outputs):
            Store(home).run(step)
    return Store(home).read(wanted)


def filings_of(source, *paths):
    """A source's filings from these files, oldest first, and the rules of its findings."""
    findings = Findings()
    readings = [_checked(source, document(path), source.read(document(path))) for path in paths]
    assert all(source.recognise(document(path)) for path in paths)
    rows = source.filings(merge_releases(source, readings, findings), findings)
    return SOURCE_FILINGS.conform(rows), findings.frame()["rule"].to_list()


def query(home, sql, *parameters):
    with Warehouse(home.warehouse) as warehouse:
        return warehouse.rows(sql, parameters)[1]
