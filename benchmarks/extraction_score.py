"""Scores `pensionmark extract` against the model-labelled key of real reports.

    python -m benchmarks.extraction_score [development|held-out]

A triple is found if a row of its file has its three amounts, to the dollar. A row with the status ok is right if the
key has such a triple. Exits with 1 if a target is missed.
"""

import csv
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from benchmarks._race import REAL_DATA
from models.errors import InputError
from pipelines.cli.output import Format, print_rows
from pipelines.core.document import Document
from pipelines.reports.batch import extract_all
from pipelines.reports.disclosure import Disclosure

REPORTS = REAL_DATA / "reports"
TARGETS = {"triples found": 0.97, "ok rows right": 0.99, "benefit, kind and rate right": 0.95}

Key = Mapping[str, str]


def held_out(names: Iterable[str]) -> set[str]:
    """The third of the reports whose names have the smallest SHA-256. No rule was first written from these."""
    ordered = sorted(names, key=lambda name: hashlib.sha256(name.encode()).hexdigest())
    return set(ordered[: len(ordered) // 3])


def marks(rows: Sequence[Disclosure], keys: Sequence[Key]) -> Iterator[tuple[str, bool, str]]:
    """For one report: each thing scored, whether it is right, and what it was."""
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
    unclaimed = set(map(_amounts, keys))
    for row in rows:
        if row.varies and row.status == "ok":
            amounts = row.rate_down_usd, row.current_usd, row.rate_up_usd
            yield "ok rows right", amounts in unclaimed, f"page {row.page}: {amounts}"
            unclaimed.discard(amounts)


def _amounts(key: Key) -> tuple[int | None, int, int | None]:
    return int(key["low_rate_amount"]), int(key["current_amount"]), int(key["high_rate_amount"])


def main(wanted: Sequence[str]) -> None:
    paths = {path.name: path for path in sorted((REPORTS / "pdf").glob("*.pdf"))}
    if not paths:
        sys.exit(f"no reports at {REPORTS}; set PENSIONMARK_REAL_DATA")
    with (REPORTS / "key.csv").open(encoding="utf-8") as file:
        keys = list(csv.DictReader(file))
    parts = {"development": paths.keys() - held_out(paths), "held-out": held_out(paths)}
    parts = {part: names for part, names in parts.items() if part in wanted or not wanted}
    documents = [Document(paths[name], name) for names in parts.values() for name in names]
    scored: list[tuple[str, str, bool]] = []
    for document, result in sorted(extract_all(documents), key=lambda pair: pair[0].name):
        rows = [] if isinstance(result, InputError) else result.disclosures
        for measure, is_right, what in marks(rows, [key for key in keys if key["file"] == document.name]):
            scored.append((document.name, measure, is_right))
            if not is_right:
                print(f"not {measure}: {document.name}, {what}")
    if len(parts) > 1:
        parts["all"] = set(paths)
    table, missed = [], False
    for measure in dict.fromkeys([*TARGETS, *(measure for _, measure, _ in scored)]):
        line = [measure, f"{TARGETS[measure]:.0%}" if measure in TARGETS else ""]
        for names in parts.values():
            outcomes = [is_right for name, other, is_right in scored if name in names and other == measure]
            share = sum(outcomes) / max(len(outcomes), 1)
            line.append(f"{sum(outcomes)} of {len(outcomes)}, {share:.1%}")
        missed |= share < TARGETS.get(measure, 0)
        table.append(line)
    print_rows(["", "target", *parts], table, Format.table)
    sys.exit(int(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
