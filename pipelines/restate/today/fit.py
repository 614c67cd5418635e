"""Refits the roll on the PPD's plans in the warehouse in PENSIONMARK_HOME: `python -m pipelines.restate.today.fit`."""

import json
from dataclasses import asdict, fields

import polars as pl

from pipelines.core.files import write_whole
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.restate.today.evidence import Filed, evidence_of, gather
from pipelines.restate.today.ledger import MODEL_FILE
from pipelines.restate.today.query import indices_in
from valuation.today.fit import fit
from warehouse.reader import Warehouse


def ppd_evidence(warehouse: Warehouse) -> pl.DataFrame:
    """The rows of `gather` for the plans that the PPD follows."""
    tables = [field.name for field in fields(Filed) if field.name != "opeb_discount_rate"]
    rows = gather(Filed(**{name: warehouse.frame(f"FROM {name}") for name in tables}), Findings())  # type: ignore[arg-type]
    return rows.join(warehouse.frame("FROM plan_sources WHERE source = 'ppd'"), on="plan_id", how="semi").sort(
        "plan_id", "day"
    )


def main() -> None:
    with Warehouse(Home.from_environment().warehouse) as warehouse:
        rows = ppd_evidence(warehouse)
        last = rows.drop_nulls("reported_rate")["day"].max()
        model = fit(evidence_of(rows.filter(pl.col("day") <= last)), indices_in(warehouse))
    rounded = json.loads(json.dumps(asdict(model)), parse_float=lambda text: round(float(text), 5))
    write_whole(MODEL_FILE, json.dumps(rounded, indent=1) + "\n")


if __name__ == "__main__":
    main()
