"""Scores `pensionmark extract` against the model-labelled key of real reports.

    python -m benchmarks.extraction_score

A triple is found if a row of its file has its three amounts, to the dollar. A row with the status ok is right if the
key has such a triple, with the same role, benefit, year and debtor. Exits with 1 if a target is missed.

The amounts are in the key that comes with the reports. `extraction_key.csv`, also model-labelled, adds each current
plan's name, year of measurement and debtor, its government's name, and whether the report has a statement of net
position. A name is right if it has every distinctive word of the key's, save those in brackets, and no word from
outside the key's names for the plan and its government.
"""

import csv
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from benchmarks._race import REAL_DATA
from models.errors import InputError
from pipelines.cli.output import Format, print_rows
from pipelines.core.document import Document
from pipelines.reports.batch import extract_all
from pipelines.reports.disclosure import Disclosure, Extraction

REPORTS = REAL_DATA / "reports"
TARGETS = {
    "triples found": 0.97,
    "ok rows right": 1.0,
    "benefit, kind and rate right": 0.95,
    "plan names right": 0.95,
    "government names right": 0.95,
    "tied out": 0.9,
}
_IN_ANY_NAME = {"and", "of", "the", "a", "s", "plan", "pension", "opeb", "component", "unit"}

Key = Mapping[str, str]


def read_keys(reports: Path) -> list[Key]:
    """A row for each triple. Those of current plans have the columns of both keys."""
    with Path(__file__).with_name("extraction_key.csv").open(encoding="utf-8") as file:
        facts = {(row["file"], row["current_amount"]): row for row in csv.DictReader(file)}
    with (reports / "key.csv").open(encoding="utf-8") as file:
        return [row | facts.get((row["file"], row["current_amount"]), {}) for row in csv.DictReader(file)]


def marks(found: Extraction, keys: Sequence[Key]) -> Iterator[tuple[str, bool, str]]:
    """For one report: each thing scored, whether it is right, and what it was."""
    rows = found.disclosures
    yield from _triple_marks(rows, keys)
    unclaimed = {_amounts(key): key for key in keys}
    for row in rows:
        if row.varies and row.status == "ok":
            key = unclaimed.pop((row.rate_down_usd, row.current_usd, row.rate_up_usd), None)
            what = f"page {row.page}: {row.current_usd}, {row.role}, {row.fiscal_year}, owed by {row.owed_by}"
            yield "ok rows right", key is not None and _is_right(row, key), what
    if rows and (key := next((key for key in keys if "government" in key), None)):
        name = rows[0].sponsor_name or ""
        yield "government names right", _is_named(name, key["government"]), name
        if key["has_statement"] == "1":
            yield "tied out", bool(found.tie.tied_out), str(found.tie.reason)
        else:
            yield "no tie without a statement", found.tie.tied_out is None, f"page {found.tie.page}"


def _is_right(row: Disclosure, key: Key) -> bool:
    if (row.role, row.benefit) != (key["role"], key["benefit"]):
        return False
    facts = str(row.fiscal_year), row.owed_by, str(int(bool(row.component_unit)))
    return row.role != "current" or facts == (key["fiscal_year"], key["owed_by"], key["is_component_unit"])


def _is_named(name: str, label: str, government: str = "") -> bool:
    def words(text: str) -> set[str]:
        return set(re.findall(r"[a-z\d]+", text.lower())) - _IN_ANY_NAME

    return words(re.sub(r"\[.*?\]", "", label)) <= words(name) <= words(f"{label} {government}")


def _triple_marks(rows: Sequence[Disclosure], keys: Sequence[Key]) -> Iterator[tuple[str, bool, str]]:
    by_amounts = {(row.rate_down_usd, row.current_usd, row.rate_up_usd): row for row in rows if row.varies}
    for key in keys:
        row = by_amounts.get(_amounts(key))
        what = f"page {key['pages']}, {key['plan']}, {key['varies']}"
        if key["role"] == "current":
            yield "triples found", row is not None, what
        if row is None:
            continue
        yield "role right", row.role == key["role"], f"{what}: {row.role}"
        if key["role"] != "current":
            continue
        same_kind = (row.benefit, row.varies, row.measure) == (key["benefit"], key["varies"], key["measure"])
        same_rate = (
            key["varies"] == "trend" or not key["rate"] or abs(float(key["rate"]) - (row.discount_rate or 0)) < 1e-6
        )
        yield (
            "benefit, kind and rate right",
            same_kind and same_rate,
            f"{what}: {row.benefit} {row.varies} {row.measure} {row.discount_rate}",
        )
        yield "found with status ok", row.status == "ok", f"{what}: {row.reason}"
        if key["total_liability"]:
            same = row.liability_usd is not None and abs(row.liability_usd - int(key["total_liability"])) <= 1000
            yield "total liability right", same, f"{what}: {row.liability_usd}"
        if key["varies"] == "discount":
            yield (
                "plan names right",
                _is_named(row.plan_name, key["plan"], key["government"]),
                f"{what}: {row.plan_name}",
            )


def _amounts(key: Key) -> tuple[int | None, int, int | None]:
    return int(key["low_rate_amount"]), int(key["current_amount"]), int(key["high_rate_amount"])


def main() -> None:
    documents = [Document(path, path.name) for path in sorted((REPORTS / "pdf").glob("*.pdf"))]
    if not documents:
        sys.exit(f"no reports at {REPORTS}; set PENSIONMARK_REAL_DATA")
    keys = read_keys(REPORTS)
    scored: dict[str, list[bool]] = {measure: [] for measure in TARGETS}
    for document, result in sorted(extract_all(documents), key=lambda pair: pair[0].name):
        found = Extraction([], []) if isinstance(result, InputError) else result
        for measure, is_right, what in marks(found, [key for key in keys if key["file"] == document.name]):
            scored.setdefault(measure, []).append(is_right)
            if not is_right:
                print(f"not {measure}: {document.name}, {what}")
    table, missed = [], False
    for measure, outcomes in scored.items():
        share = sum(outcomes) / max(len(outcomes), 1)
        missed |= share < TARGETS.get(measure, 0)
        target = f"{TARGETS[measure]:.0%}" if measure in TARGETS else ""
        table.append([measure, target, f"{sum(outcomes)} of {len(outcomes)}, {share:.1%}"])
    print_rows(["", "target", "result"], table, Format.table)
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
