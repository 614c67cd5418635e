"""Valuations and assumed COLAs against model-labelled keys: `python -m benchmarks.valuations`.

Also our value at the LDROM's rate, with the LDROM withheld. Exits with 1 if anything marked ok is wrong, or if fewer
than 80% of the figures or of the COLAs are ok.
"""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import polars as pl

import pensionmark
from benchmarks._race import REAL_DATA, verdict
from models.tables.reports import REPORT_DISCLOSURES
from models.tables.valuations import REPORT_COLAS, REPORT_VALUATIONS
from pipelines.cli.output import Format, dollars, print_rows
from pipelines.core.document import Document
from pipelines.core.home import Home
from pipelines.core.readings import Readings
from pipelines.core.source import Reading
from pipelines.sources.report.filings import IS_WHOLE_PLAN
from pipelines.sources.report.source import SOURCE

Record = dict[str, Any]

_FOLDERS = (REAL_DATA / "more" / "valuations", REAL_DATA / "reports" / "pdf")
# The same amount may be printed in dollars on one page and in thousands on another.
_ROUNDING = 1e-4
_LEAST_READ = 0.8


def _agrees(found: Any, labelled: Any) -> bool:
    if isinstance(labelled, int | float) and found is not None:
        return bool(abs(found - labelled) <= _ROUNDING * abs(labelled))
    return bool(found == labelled)


def _score(title: str, rows: pl.DataFrame, key_name: str, *, as_one: bool) -> bool:
    """With `as_one`, a row's columns are right or wrong together. An ok value that the key lacks is wrong."""
    key = pl.read_csv(Path(__file__).with_name(key_name), try_parse_dates=True)
    columns = key.drop("file", "plan").columns
    counts: Counter[str] = Counter()
    unlabelled = rows.filter(status="ok").to_dicts()
    for label in key.iter_rows(named=True):
        own = [
            row for row in rows.to_dicts() if row["file"] == label["file"] and (label["plan"] or "") in row["plan_name"]
        ]
        unlabelled = [row for row in unlabelled if row not in own]
        row = own[0] if own else None
        for names in [columns] if as_one else [[name] for name in columns]:
            found = [row[name] if row and row["status"] == "ok" else None for name in names]
            if all(label[name] is None for name in names) and all(value is None for value in found):
                continue
            if all(value is None for value in found):
                outcome = "review" if row and row["status"] == "review" else "missed"
            else:
                outcome = "right" if all(map(_agrees, found, (label[name] for name in names))) else "wrong"
            counts[outcome] += 1
            if outcome != "right":
                print(f"  {outcome}: {label['file']}, {label['plan'] or 'its plan'}, {names[0]}")
    for row in unlabelled:
        counts["wrong"] += 1
        print(f"  wrong: {row['file']}, {row['plan_name']}, which the key does not have")
    is_met = not counts["wrong"] and counts["right"] >= _LEAST_READ * counts.total()
    tally = ", ".join(f"{counts[name]} {name}" for name in ("right", "review", "missed", "wrong"))
    print(f"{title}: of {counts.total()}, {tally}: {verdict(is_met)}\n")
    return is_met


def _ratio(filing: Record, rate: float, **sensitivities: int) -> float:
    """Our liability at `rate`, over the reported one."""
    row = {
        "plan_name": filing["plan_name"],
        "measurement_date": str(filing["measurement_date"]),
        "discount_rate": filing["discount_rate"],
        "total_liability": filing["liability_usd"],
        "net_position": filing["assets_usd"],
    }
    restated = pensionmark.restate(pl.DataFrame([row | sensitivities]), rate=rate)
    return float(restated["market_liability_usd"][0] / filing["liability_usd"])


def _print_withheld(valuations: pl.DataFrame, disclosures: pl.DataFrame) -> None:
    lines = []
    for row in valuations.filter("ldrom_same_method", status="ok").iter_rows(named=True):
        ratios = {"estimated": _ratio(row | {"assets_usd": row["market_assets_usd"]}, row["ldrom_rate"])}
        same_day = disclosures.filter(
            IS_WHOLE_PLAN, varies="discount", state=row["state"], measurement_date=row["measurement_date"]
        )
        for gasb in same_day.filter(assets_usd=row["market_assets_usd"]).iter_rows(named=True):
            triple = {"net_liability_rate_down": "rate_down_usd", "net_liability_rate_up": "rate_up_usd"}
            ratios["its GASB triple"] = _ratio(gasb, row["ldrom_rate"], **{a: gasb[b] for a, b in triple.items()})
        for duration, ratio in ratios.items():
            ours, theirs = ratio * row["liability_usd"], row["ldrom_usd"]
            lines.append([row["plan_name"], duration, dollars(theirs), dollars(ours), f"{ours / theirs - 1:+.2%}"])
    print_rows(["plan", "duration from", "actuary's LDROM", "ours at its rate", "error"], lines, Format.table)


def main() -> None:
    documents = [Document(path, path.name) for folder in _FOLDERS for path in sorted(folder.glob("*.pdf"))]
    if not documents:
        sys.exit(f"There are no reports in {REAL_DATA}. Set PENSIONMARK_REAL_DATA.")
    readings = [one for _, one in Readings(Home.from_environment()).of(SOURCE, documents) if isinstance(one, Reading)]
    valuations, colas, disclosures = (
        pl.concat(reading.frames[table] for reading in readings)
        for table in (REPORT_VALUATIONS, REPORT_COLAS, REPORT_DISCLOSURES)
    )
    colas = colas.with_columns(pl.col("cola_compounds").fill_null(True))
    figures_are_met = _score("Figures of valuations", valuations, "key.csv", as_one=False)
    colas_are_met = _score("Assumed COLAs", colas, "cola_key.csv", as_one=True)
    _print_withheld(valuations, disclosures)
    sys.exit(0 if figures_are_met and colas_are_met else 1)


if __name__ == "__main__":
    main()
