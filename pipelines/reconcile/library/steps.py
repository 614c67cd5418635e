"""The library says whose report each file is, and is sometimes wrong. A link needs the report's own figures too."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import polars as pl

from models.table import Table
from models.tables.downloads import LIBRARY_REPORTS, REPORT_LINKS
from models.tables.ppd import PPD_PLAN_YEARS
from models.tables.reports import REPORT_DISCLOSURES
from pipelines.core.step import Step, StepInput
from pipelines.reconcile.names import similarity, words
from pipelines.sources.ppd_reports.fit import Row, fit, histories, plans_in

# Sister plans, such as one city's police and fire funds, never score above this.
_UNLIKE_NAMES = 0.5


def with_linked_ids(filings: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The filings of all sources, with a `ppd_id` on those from linked reports."""
    linked = pl.col("source_key").replace_strict(links["source_key"], links["ppd_id"], default=None)
    return filings.with_columns(ppd_id=pl.coalesce("ppd_id", pl.when(source="report").then(linked)))


def _link(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    listed = inputs[LIBRARY_REPORTS]
    if listed.is_empty():
        return {REPORT_LINKS: REPORT_LINKS.frame()}
    ppd = histories(inputs[PPD_PLAN_YEARS])
    in_file = defaultdict(list)
    for reported in plans_in(
        inputs[REPORT_DISCLOSURES].filter(pl.col("file_sha256").is_in(set(listed["report_sha256"])))
    ):
        in_file[reported["file_sha256"]].append(reported)
    links = []
    for entry in listed.filter(pl.col("ppd_id").is_in(set(ppd))).iter_rows(named=True):
        history, plans = ppd[entry["ppd_id"]], in_file[entry["report_sha256"]]
        if found := _own_plan(plans, history, list(ppd.values())):
            evidence = f"listed in the PPD's library, and the amounts are {fit(found, history)}"
            links.append({"source_key": found["source_key"], "ppd_id": entry["ppd_id"], "evidence": evidence})
        elif plans:
            inputs.findings.add(
                rule="report_not_linked",
                action="not linked",
                detail=f"the PPD's library lists it for {history[-1]['plan_name']}, but its names and amounts do not "
                f"bear that out: it reports {', '.join(sorted({plan['full_name'] for plan in plans}))}",
                source="ppd_reports",
                field="ppd_id",
                value=entry["ppd_id"],
                **{name: plans[0][name] for name in ("file", "file_sha256", "page")},
            )
    # One name for two plans, in different reports, would join them.
    sound = REPORT_LINKS.frame(links).filter(pl.col("ppd_id").n_unique().over("source_key") == 1)
    return {REPORT_LINKS: sound.sort("evidence").unique("source_key", keep="first")}


def _own_plan(plans: Sequence[Row], history: Sequence[Row], everyone: Sequence[Sequence[Row]]) -> Row | None:
    """The reported plan that is this PPD plan: each must be the other's one best match."""
    scores = {plan["source_key"]: (score, plan) for plan in plans if (score := _score(plan, history))}
    best = sorted(scores.values(), key=lambda pair: pair[0], reverse=True)
    if not best or (len(best) > 1 and best[0][0] == best[1][0]):
        return None
    score, plan = best[0]
    rivals = (other for other in everyone if other is not history and other[-1]["state"] == history[-1]["state"])
    return None if any(_score(plan, other) >= score for other in rivals) else plan


def _score(reported: Row, history: Sequence[Row]) -> float:
    """0 for no match; the likeness of the names if the amounts are in line; above 1 if they are equal."""
    if not (amounts := fit(reported, history)):
        return 0
    plan = history[-1]
    known = [words(name, plan["state"]) for name in (plan["plan_name"], plan["other_name"]) if name]
    likeness = max((similarity(words(reported["full_name"], plan["state"]), name) for name in known), default=0)
    return 2 + likeness if amounts == "equal" else likeness if likeness > _UNLIKE_NAMES else 0


STEPS = (Step("report_links", (LIBRARY_REPORTS, PPD_PLAN_YEARS, REPORT_DISCLOSURES), (REPORT_LINKS,), _link),)
