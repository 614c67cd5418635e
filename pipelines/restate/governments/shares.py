"""Which known plan an employer's share is of, and how much of it."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import polars as pl

from pipelines.reconcile.names import similarity, words
from pipelines.restate.governments.scaling import Record, is_plausible_size, liability_at

_SAME_RATE, _SAME_NAME, _SAME_FUNDING = 0.0006, 0.6, 0.01
# How near a proportion of the plan's net liability must come to the share: to pick the plan, and to confirm one that
# the name picks. Near full funding the net amount is a small difference, so the last is of the liability.
_PICKS, _CONFIRMS, _CONFIRMS_OF_LIABILITY = 0.01, 0.05, 0.02
_FIGURES = ("liability_usd", "assets_usd", "discount_rate")
_OWNER = re.compile(r" \([^()]*component unit\)$")
_LINKS = {"debt": pl.Int64, "whole_plan_id": pl.String, "plan_share": pl.Float64, "share_by_plan_usd": pl.Int64}


class _Link(NamedTuple):
    plan_id: str
    plan_share: float | None
    share_by_plan_usd: int | None = None
    """What the printed proportion of the plan comes to, if that is not the share."""


def link_shares(shares: pl.DataFrame, plans: pl.DataFrame, plan_years: pl.DataFrame) -> pl.DataFrame:
    """For each `debt` whose plan is known: `whole_plan_id`, and `plan_share` if the plan's figures bear it out."""
    known = _Plans(plans, plan_years)
    links = ((row["debt"], *link) for row in shares.iter_rows(named=True) if (link := known.link(row)))
    return pl.DataFrame(links, _LINKS, orient="row")


class _Plans:
    def __init__(self, plans: pl.DataFrame, plan_years: pl.DataFrame) -> None:
        is_one_governments = (pl.col("source") == "report") & pl.col("sponsor_name").is_not_null()
        self._years = (
            plan_years.select("plan_id", "fiscal_year", "benefit", "source", *_FIGURES)
            .drop_nulls(_FIGURES)
            .join(plans.select("plan_id", "plan_name", "state", "sponsor_name"), on="plan_id")
            .filter(pl.col("liability_usd") > 0, ~is_one_governments)
            .sort("plan_id")
            .partition_by("state", "benefit", "fiscal_year", as_dict=True)
        )
        self._alike: dict[tuple[Any, ...], dict[Any, list[tuple[float, Record]]]] = defaultdict(dict)

    def link(self, share: Record) -> _Link | None:
        """The one plan whose net liability gives the share, or else the one at the same rate with the likest name."""
        alike = self._like_in_name(share)
        found = [plan for likeness, plan in alike if _gives_share(plan, share, likeness)]
        if len(found) != 1:
            alike = [(likeness, plan) for likeness, plan in alike if _has_same_rate(plan, share)]
            best = max([_SAME_NAME, *(likeness for likeness, _ in alike)])
            found = [plan for likeness, plan in alike if likeness == best]
        return _share_of(found[0], share) if len(found) == 1 else None

    def _like_in_name(self, share: Record) -> list[tuple[float, Record]]:
        state, place = share["state"], (share["state"], share["benefit"], share["fiscal_year"])
        if not state or place not in self._years:
            return []
        own, seen = words(_OWNER.sub("", share["plan_name"]), state), self._alike[place]
        if own not in seen:
            plans = self._years[place].iter_rows(named=True)
            scored = ((similarity(own, words(plan["plan_name"], state)), plan) for plan in plans)
            seen[own] = [(likeness, plan) for likeness, plan in scored if likeness > 0]
        return seen[own]


def _gives_share(plan: Record, share: Record, likeness: float) -> bool:
    """Among a state's many plans one may give the amount by chance, so the name or the other figures must agree."""
    if not share["proportion"] or _gap(plan, share) > _PICKS * _size(share):
        return False
    return likeness >= _SAME_NAME or (_has_same_rate(plan, share) and _has_same_funding(plan, share))


def _has_same_rate(plan: Record, share: Record) -> bool:
    return bool(abs(plan["discount_rate"] - (share["discount_rate"] or 0)) < _SAME_RATE)


def _has_same_funding(plan: Record, share: Record) -> bool:
    """True too where the report gives no ratio."""
    ratio = share["plan_funded_ratio"]
    return ratio is None or bool(abs(ratio - plan["assets_usd"] / plan["liability_usd"]) < _SAME_FUNDING)


def _size(share: Record) -> float:
    return float(abs(share["current_usd"]))


def _gap(plan: Record, share: Record) -> float:
    return float(abs(share["proportion"] * (plan["liability_usd"] - plan["assets_usd"]) - share["current_usd"]))


def _share_of(plan: Record, share: Record) -> _Link:
    """A proportion that does not give the share is of one pool of the plan, or of a plan with a like name."""
    whole, funded = plan["liability_usd"], plan["assets_usd"] / plan["liability_usd"]
    if part := share["proportion"]:
        if _gap(plan, share) > max(_CONFIRMS * _size(share), _CONFIRMS_OF_LIABILITY * part * whole):
            return _Link(plan["plan_id"], None, round(part * (whole - plan["assets_usd"])))
    elif _has_same_funding(plan, share):
        part = (liability_at(share["current_usd"], funded) or 0) / whole
    return _Link(plan["plan_id"], part if part and part <= 1 and is_plausible_size(share, part * whole) else None)
