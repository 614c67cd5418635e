"""Damages the rows read from real reports, and counts what the tie catches: `python -m benchmarks.extraction_damage`.

Every counted row of every report that ties out is damaged in each way in turn. Damage is caught if the tie puts it
right, sends the row to review, or fails. A plan worth under 1% of the whole cannot fail the tie, nor can a
component unit's that is lost; where the tie's reason then names the amount, that is shown apart, and does not count as
caught. Exits with 1 if less than 95% is caught.
"""

import copy
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from benchmarks._race import verdict
from benchmarks.extraction_score import REPORTS
from pipelines.cli.output import Format, print_rows
from pipelines.core.pdf.file import Pdf
from pipelines.reports.balances.schedules import places_of
from pipelines.reports.checking.settling import counts, rescaled
from pipelines.reports.disclosure import Disclosure, Tie
from pipelines.reports.extract import read_notes, tie_to_statement
from pipelines.reports.text.pages import Report

TARGET = 0.95
_OUTCOMES = ("put right", "failed or in review", "named only", "missed")


def _damaged(report: Report, row: Disclosure) -> Iterator[tuple[str, list[Disclosure]]]:
    """Each kind of damage, with the rows that stand in the place of this one."""
    yield "unit", [rescaled(row, 1000 if row.printed_unit_usd == 1 else 0.001)]
    yield "dropped table", []
    yield "doubled table", [row, replace(row, plan_name=f"{row.plan_name} (2)", page=row.page + 1)]
    if (amount := _last_years(report, row)) is not None:
        change = amount - row.current_usd
        down, up = (row.rate_down_usd or 0) + change, (row.rate_up_usd or 0) + change
        yield "prior year", [replace(row, rate_down_usd=down, current_usd=amount, rate_up_usd=up)]


def _last_years(report: Report, row: Disclosure) -> int | None:
    """The amount beside this year's in the plan's ten-year schedule."""
    for place in places_of(report, row.current_usd):
        amounts = place.rows[place.position].amounts
        if len(amounts) > 1 and place.amount in (amounts[0], amounts[-1]):
            beside = amounts[1] if place.amount == amounts[0] else amounts[-2]
            if beside.value and beside.value != place.amount.value:
                return round(beside.value * row.current_usd / place.amount.value)
    return None


def _outcome(tie: Tie, rows: Sequence[Disclosure], sound_tie: Tie, sound: Sequence[Disclosure]) -> str:
    def debts(some: Sequence[Disclosure]) -> list[int]:
        return sorted(row.current_usd for row in some if counts(row))

    if tie.tied_out and debts(rows) == debts(sound):
        return "put right"
    in_review = sum(row.status == "review" and counts(row) for row in rows)
    if not tie.tied_out or in_review > sum(row.status == "review" and counts(row) for row in sound):
        return "failed or in review"
    return "named only" if "$" in (tie.reason or "") and tie.reason != sound_tie.reason else "missed"


def trials(report: Report) -> Iterator[tuple[str, str, Disclosure]]:
    """The kind of damage, its outcome, and the row."""
    read, _ = read_notes(report)
    sound = copy.deepcopy(read)
    sound_tie = tie_to_statement(report, sound)
    for index, row in enumerate(sound) if sound_tie.tied_out else ():
        for kind, stand_ins in _damaged(report, read[index]) if counts(row) else ():
            rows = copy.deepcopy([*read[:index], *stand_ins, *read[index + 1 :]])
            yield kind, _outcome(tie_to_statement(report, rows), rows, sound_tie, sound), row


def main() -> None:
    tally: Counter[tuple[str, str]] = Counter()
    for path in sorted((REPORTS / "pdf").glob("*.pdf")):
        with closing(Pdf(path)) as pdf:
            for kind, outcome, row in trials(Report(pdf)):
                tally.update([(kind, outcome), ("all", outcome)])
                if outcome == "missed":
                    print(f"missed: {kind}, {path.name}, page {row.page}, {row.plan_name}")
    if not tally:
        sys.exit(f"no reports at {REPORTS}; set PENSIONMARK_REAL_DATA")
    kinds = sorted({kind for kind, _ in tally}, reverse=True)
    print_rows(
        ["damage", *_OUTCOMES], [[kind, *(tally[kind, one] for one in _OUTCOMES)] for kind in kinds], Format.table
    )
    caught = sum(tally["all", outcome] for outcome in _OUTCOMES[:2]) / sum(
        tally["all", outcome] for outcome in _OUTCOMES
    )
    print(f"{caught:.1%} caught (target {TARGET:.0%}, {verdict(caught >= TARGET)})")
    sys.exit(caught < TARGET)


if __name__ == "__main__":
    main()
