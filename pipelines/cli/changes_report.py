"""What `run` says of the difference that it made."""

from collections.abc import Iterator

import polars as pl

from pipelines.cli.output import dollars, tell
from pipelines.orchestration.changes import Changes

_MOST_LISTED = 3


def tell_changes(changes: Changes) -> None:
    lines = list(_lines(changes))
    tell(
        "\nWhat changed:\n  " + "\n  ".join(lines)
        if lines
        else "\nNo plan's filed figures changed, nor any year's total."
    )


def _lines(changes: Changes) -> Iterator[str]:
    kinds = {
        "added": changes.added,
        "given more years": changes.extended,
        "revised": changes.revised,
        "now counted within a whole, or through its parts": changes.replaced,
        "LOST from the totals, in some years or all": changes.lost,
    }
    for what, plans in kinds.items():
        if plans.height:
            yield f"{plans.height:,} plan{'s' * (plans.height > 1)} {what}: {_listed(plans)}"
    for total in changes.totals.head(_MOST_LISTED).iter_rows(named=True):
        debts = {"as reported": "reported_unfunded_usd", "at market": "market_unfunded_usd"}
        moves = [f"{basis} {_move(total[f'{name}_before'], total[name])}" for basis, name in debts.items()]
        yield f"Debt of all {total['benefit']} plans in {total['fiscal_year']}: {'; '.join(moves)}"
    if (others := changes.totals.height - _MOST_LISTED) > 0:
        yield f"{others:,} other yearly total{'s' * (others > 1)} moved by less"


def _listed(plans: pl.DataFrame) -> str:
    named = [
        f"{name} ({years[0]})" if len(years) == 1 else f"{name} ({len(years)} years to {years[-1]})"
        for name, years in plans.head(_MOST_LISTED).iter_rows()
    ]
    return ", ".join(named) + (f" and {plans.height - len(named):,} smaller" if plans.height > len(named) else "")


def _move(before: int, after: int) -> str:
    if before == after:
        return "unchanged"
    return f"{'up' if after > before else 'down'} {dollars(abs(after - before))} to {dollars(after)}"
