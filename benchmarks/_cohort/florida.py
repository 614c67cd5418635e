"""The model's ABO against the accrued benefits that the actuaries of Florida's local plans report in appendix D."""

from pathlib import Path

import polars as pl

from models.errors import InputError
from models.reforms import Scenario
from models.tables.benefit_rules import STATED_COLAS
from pipelines.core.document import Document
from pipelines.reforms.modelling import model_plan
from pipelines.sources.benefit_rules.source import SOURCE
from pipelines.sources.florida.plans import code_of, key_of, name_of
from valuation.cohort.projection import project
from valuation.curves import ZeroCurve

_KEY = ["source_key", "day"]
_EXCEL_1970 = 25569


def _appendix(folder: Path, letter: str, **columns: str) -> pl.DataFrame:
    rows = pl.read_excel(folder / f"florida-2018-appendix-{letter}.xlsx", infer_schema_length=0)
    rows = rows.rename(lambda heading: " ".join(heading.split()))
    day = pl.col("Valuation Date")
    return rows.select(
        source_key=pl.Series(key_of(city or "", code_of(kind or "")) for city, kind, *_ in rows.iter_rows()),
        day=pl.coalesce(
            day.str.to_datetime(strict=False).dt.date(), (day.cast(int, strict=False) - _EXCEL_1970).cast(pl.Date)
        ),
        **{name: pl.col(column).str.strip_chars("%").cast(float, strict=False) for name, column in columns.items()},
    ).unique(_KEY, keep="first", maintain_order=True)


def accrued_errors(folder: Path) -> pl.DataFrame:
    """Each plan's `model` ABO and `reported` liability over its actuary's ABO, at its own rate; null if it is refused.

    The model is told the liability, payroll, pensions and COLA, and nothing from appendix D.
    """
    plans = _appendix(folder, "A", payroll_usd="Valuation Payroll", benefit_payments_usd="Retired Payroll")
    liabilities = _appendix(
        folder,
        "H",
        rate="112.664(1)(a) Discount Rate",
        liability_usd="112.664(1)(a) Pension Liability",
        assets_usd="112.664(1)(a) Total Market Assets",
    )
    rules = folder / "florida-2018-appendix-B1.xlsx"
    colas = SOURCE.read(Document(rules, rules.name)).frames[STATED_COLAS]
    plans = (
        plans.join(liabilities, on=_KEY)
        .join(_appendix(folder, "D", abo="Total PVAB"), on=_KEY)
        .filter(pl.col("abo") > 0, pl.col("payroll_usd") > 0, pl.col("liability_usd") > 0)
        .with_columns(discount_rate=pl.col("rate") / 100)
        .join(colas.select("source_key", "^cola_.*$"), on="source_key", how="left")
        .sort(_KEY)
    )
    rows = []
    for facts in plans.iter_rows(named=True):
        name = name_of(facts["source_key"])
        try:
            plan = model_plan(facts | {"plan_name": name, "fiscal_year": facts["day"].year}, Scenario()).plan
            ours = project(plan, ZeroCurve.flat(facts["discount_rate"])).value().liability("abo") / facts["abo"]
        except InputError:
            ours = None
        rows.append((name, ours, facts["liability_usd"] / facts["abo"]))
    return pl.DataFrame(rows, schema=["plan", "model", "reported"], orient="row")
