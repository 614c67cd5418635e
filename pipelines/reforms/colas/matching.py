"""Which plans a statement about a COLA is about."""

from collections import defaultdict

import polars as pl

from pipelines.core.findings import Findings
from pipelines.reconcile.names import Words, own_words, similarity, words
from pipelines.sources.florida.plans import trust_of

_ALIKE = 0.65
# Publishers of large plans' rules add these words to a name, or leave them out.
_OPTIONAL = {"employee", "public", "state"}
# These publishers file for the plans too, under the same keys. Their many small plans have names that are much alike.
_OWN_KEYS = ("florida", "report")
_PLACE = ["cola_source", "source_key"]

Names = dict[str | None, dict[Words, set[str]]]
"""The plans that go by each name, by state."""


def with_plans(
    stated: pl.DataFrame, plans: pl.DataFrame, aliases: pl.DataFrame, keys: pl.DataFrame, findings: Findings
) -> pl.DataFrame:
    """`stated` with a row for each pension plan that it names, by id or else by name.

    `aliases` has each `plan_name` by which a `plan_id` goes, and `keys` each `source_key`.
    """
    pensions = plans.filter(benefit="pension")
    subjects = stated.unique(_PLACE, keep="last", maintain_order=True)
    states = subjects["state"].unique()
    known = aliases.join(pensions.select("plan_id", "state"), on="plan_id")
    known = known if states.null_count() else known.filter(pl.col("state").is_in(states.implode()))
    names: Names = defaultdict(lambda: defaultdict(set))
    for plan_id, name, state in known.select("plan_id", "plan_name", "state").drop_nulls("plan_name").iter_rows():
        names[state][words(name, state)].add(plan_id)
    ids, by_ppd_id = set(pensions["plan_id"]), dict(pensions.select("ppd_id", "plan_id").drop_nulls().iter_rows())
    large: dict[tuple[str | None, Words], set[str]] = defaultdict(set)
    large_ids = set(by_ppd_id.values())
    for state, known_names in names.items():
        for name, named in known_names.items():
            if name - _OPTIONAL:
                large[state, name - _OPTIONAL] |= named & large_ids
    own_keys = keys.filter(pl.col("source").is_in(_OWN_KEYS)).select("source", "source_key", "plan_id")
    by_key = {(source, key): plan_id for source, key, plan_id in own_keys.iter_rows()}

    matches, unmatched = [], []
    for row in subjects.iter_rows(named=True):
        source, key = row["cola_source"], row["source_key"]
        keyed = by_key.get((source, key)) or by_key.get((source, trust_of(key)))
        score, found = 2.0, ids.intersection([row["plan_id"], by_ppd_id.get(row["ppd_id"]), keyed])
        if not found and row["plan_name"] and not row["plan_id"]:
            score, found = _by_name(row["plan_name"], row["state"], names, exactly=source in _OWN_KEYS)
        if not found and row["other_name"]:
            score, found = 0.5, _by_name(row["other_name"], row["state"], names, exactly=False)[1]
        if source in ("reason", "equable") and row["plan_name"]:
            namesakes = large.get((row["state"], words(row["plan_name"], row["state"]) - _OPTIONAL), set())
            matches += [(source, key, plan, 0.6) for plan in namesakes - found if len(namesakes) == 1]
        if source == "user" and len(found) > 1:
            found = set()
        matches += [(source, key, plan_id, score) for plan_id in sorted(found)]
        unmatched += [] if found or source == "report" else [row]
    findings.flag(
        pl.DataFrame(unmatched, schema=stated.schema).drop("plan_id").with_columns(source=pl.lit("benefit_rules")),
        "source_key",
        rule="cola_of_unknown_plan",
        action="row ignored",
        detail="names no one pension plan in the warehouse; a row of your own can give its plan_id",
    )
    schema = {"cola_source": pl.String, "source_key": pl.String, "plan_id": pl.String, "_score": pl.Float64}
    best = pl.col("_score") == pl.col("_score").max().over("cola_source", "plan_id")
    found_plans = pl.DataFrame(matches, schema, orient="row").filter(best | (pl.col("cola_source") == "user"))
    return stated.drop("plan_id").join(found_plans.drop("_score"), on=_PLACE, maintain_order="left_right")


def _by_name(name: str, state: str | None, names: Names, *, exactly: bool) -> tuple[float, set[str]]:
    """The plans of the one name that is most like it. A system and its own staff's plan may share that name."""
    if state is None:
        return 1.0, {plan for place, known in names.items() for plan in known.get(words(name, place), ())}
    wanted, known = words(name, state), names.get(state, {})
    if wanted in known or exactly:
        return 1.0, known.get(wanted, set())
    # A state's plan is not a town's, however alike the rest of their names.
    scores = [(similarity(wanted, other), plans) for other, plans in known.items() if not own_words(other - wanted)]
    best = max((score for score, _ in scores), default=0.0)
    closest = {frozenset(plans) for score, plans in scores if score == best}
    return (best, set(*closest)) if best >= _ALIKE and len(closest) == 1 else (0.0, set())


def with_relatives(matched: pl.DataFrame, relations: pl.DataFrame, sizes: pl.DataFrame) -> pl.DataFrame:
    """Where a source is silent on a plan, that plan takes what it says of its main part, or else of its whole.

    Only a whole of a few parts is one set of rules: the members of a statewide system of towns each choose their own.
    """
    pairs = relations.select("plan_id", "whole_plan_id").join(sizes, on="plan_id", how="left")
    pairs = pairs.join(sizes, left_on="whole_plan_id", right_on="plan_id", how="left", suffix="_whole")
    share = pl.col("liability_usd") / pl.col("liability_usd_whole")
    upwards = pairs.filter(share > 0.5).select(giver="plan_id", taker="whole_plan_id")
    downwards = pairs.filter(share > 0.1).select(giver="whole_plan_id", taker="plan_id")
    for links in (upwards, downwards):
        links = links.sort("taker", "giver").unique("taker", keep="first", maintain_order=True)
        passed = matched.join(links, left_on="plan_id", right_on="giver").with_columns(plan_id="taker").drop("taker")
        matched = pl.concat([matched, passed.join(matched, on=["plan_id", "cola_source"], how="anti")])
    return matched
