from collections.abc import Mapping
from math import expm1
from typing import TypeVar

import polars as pl

from models.overrides import Corrections, Crosswalk
from models.parameters import Parameters
from models.settings import Settings
from models.table import Table
from models.tables.downloads import REPORT_LINKS
from models.tables.economy import STATE_GDP
from models.tables.filings import FILINGS, PLAN_YEARS, PLANS, SOURCE_FILINGS
from models.tables.identity import DOUBTFUL_MATCHES, PLAN_RELATIONS, PLAN_SOURCES
from pipelines.core.discovery import sources
from pipelines.core.files import read_user_text
from pipelines.core.findings import Findings
from pipelines.core.limits import keep_sound_rows
from pipelines.core.step import Step, StepInput
from pipelines.reconcile.checks import check_filings
from pipelines.reconcile.choice import choose, plan_years_of
from pipelines.reconcile.corrections import apply_corrections
from pipelines.reconcile.evidence import Evidence, name_similarity
from pipelines.reconcile.levels import mark_levels
from pipelines.reconcile.library.steps import with_linked_ids
from pipelines.reconcile.matching import Identities
from pipelines.reconcile.register import assign_ids
from pipelines.reconcile.relations import Relation, find_relations
from pipelines.reconcile.series import series_of
from pipelines.reconcile.witnesses import hear_witnesses
from pipelines.reconcile.witnesses.valuations import doubt_stray_valuations

_UserFile = TypeVar("_UserFile", bound=Parameters)
_FAR_BELOW = 0.02001
_FILING_SOURCES = [source for source in sources() if source.filings]


def _gather(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    frames = [SOURCE_FILINGS.frame()]
    for source in _FILING_SOURCES:
        assert source.filings
        found = Findings()
        rows = source.filings({table: inputs[table] for table in source.tables}, found)
        if rows.height:
            frames.append(keep_sound_rows(rows.with_columns(source=pl.lit(source.name)), SOURCE_FILINGS, found))
        inputs.findings.extend(Findings(found.frame().with_columns(source=pl.lit(source.name))))
    return {SOURCE_FILINGS: with_linked_ids(pl.concat(frames), inputs[REPORT_LINKS])}


def _reconcile(inputs: StepInput) -> Mapping[Table, pl.DataFrame]:
    findings = inputs.findings
    crosswalk = _user_file(inputs, "crosswalk.toml", Crosswalk)
    corrections = _user_file(inputs, "corrections.toml", Corrections)
    identities = Identities(series_of(inputs[SOURCE_FILINGS]), crosswalk)
    relations = find_relations(identities, crosswalk)
    assign_ids(identities.plans, inputs.home.root / "plan_ids.csv", findings)
    plans = PLANS.frame({"plan_id": plan.plan_id, **plan.facts} for plan in identities.plans)
    plan_sources = _plan_sources(identities)

    rows = _lined_up(inputs[SOURCE_FILINGS], plan_sources, findings)
    rows = rows.drop("state").join(plans.select("plan_id", "state"), on="plan_id", maintain_order="left")
    rows = apply_corrections(rows, corrections, findings, built_in=inputs.settings.built_in_corrections)
    rows = check_filings(_with_assumed_rate(rows, inputs.settings), findings, plan="plan_id")
    settled = [*identities.declared_apart, *((relation.part, relation.whole) for relation in relations)]
    hearing = hear_witnesses(rows, findings, inputs[STATE_GDP], [(a.plan_id, b.plan_id) for a, b in settled])
    filings = doubt_stray_valuations(choose(hearing.filings, findings), identities, relations, findings)
    return {
        PLANS: plans,
        FILINGS: filings,
        PLAN_YEARS: mark_levels(plan_years_of(filings), relations, findings),
        PLAN_SOURCES: plan_sources,
        PLAN_RELATIONS: PLAN_RELATIONS.frame(
            {
                "plan_id": r.part.plan_id,
                "whole_plan_id": r.whole.plan_id,
                "relation": r.relation,
                "evidence": r.evidence,
            }
            for r in relations
        ),
        DOUBTFUL_MATCHES: _doubtful_matches(identities, relations, hearing.copies, findings),
    }


def _with_assumed_rate(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Michigan's liabilities are at a uniform rate that its file does not give, so only the user can.

    That rate is a return on assets, which would much overstate a system that discounts at far less or has no fund.
    """
    rate, given = pl.col("discount_rate"), pl.lit(settings.michigan_discount_rate, pl.Float64)
    fits = pl.coalesce(pl.col("own_discount_rate") >= given - _FAR_BELOW, pl.col("assets_usd").ne_missing(0))
    assumed = (pl.col("source") == "michigan") & rate.is_null() & given.is_not_null() & fits
    return rows.with_columns(
        discount_rate=pl.when(assumed).then(given).otherwise(rate),
        rate_assumed=assumed | pl.col("rate_assumed"),
    )


def _user_file(inputs: StepInput, name: str, kind: type[_UserFile]) -> _UserFile:
    path = inputs.home.root / name
    return kind.from_toml(read_user_text(path), str(path)) if path.exists() else kind()


def _plan_sources(identities: Identities) -> pl.DataFrame:
    return PLAN_SOURCES.frame(
        {
            "source": series.source,
            "source_key": series.key,
            "plan_id": plan.plan_id,
            "source_plan_name": series.facts["plan_name"],
            "year_shift": shift,
            "evidence": plan.evidence.get(series),
        }
        for plan in identities.plans
        for series, shift in plan.shifts.items()
    )


def _lined_up(source_filings: pl.DataFrame, plan_sources: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """The filings with their plan's id, and with years and dates moved where a source runs a year early or late."""
    rows = source_filings.join(plan_sources, on=["source", "source_key"], maintain_order="left")
    shift = pl.col("year_shift")
    rows = rows.with_columns(
        stated_year="fiscal_year",
        fiscal_year=pl.col("fiscal_year") + shift,
        measurement_date=pl.col("measurement_date").dt.offset_by(pl.format("{}y", shift)),
        date_estimated=pl.col("date_estimated") | (shift != 0),
    )
    findings.flag(
        rows.filter(shift != 0),
        "fiscal_year",
        rule="shifted_year",
        action="year and date moved",
        detail=pl.format("the source has these figures under {}: {}", "stated_year", pl.col("evidence").fill_null("")),
    )
    return rows


def _doubtful_matches(
    identities: Identities, relations: list[Relation], copies: pl.DataFrame, findings: Findings
) -> pl.DataFrame:
    related = {frozenset((relation.part, relation.whole)) for relation in relations}
    rows = []
    for evidence in (*(_as_evidence(identities, copy) for copy in copies.iter_rows(named=True)), *identities.doubts):
        plan, other = identities.plan_of(evidence.other), identities.plan_of(evidence.one)
        if frozenset((plan, other)) in related:
            continue
        related.add(frozenset((plan, other)))
        rows.append(
            {
                "plan_id": plan.plan_id,
                "plan_name": plan.facts["plan_name"],
                "other_plan_id": other.plan_id,
                "other_plan_name": other.facts["plan_name"],
                "name_similarity": evidence.name_similarity,
                "amount_gap": None if evidence.amount_gap is None else expm1(evidence.amount_gap),
                "reason": evidence.wording,
                "reference": evidence.other.reference,
                "other_reference": evidence.one.reference,
            }
        )
        findings.add(
            rule="doubtful_match",
            action="kept as two plans",
            detail=f"may be {other.facts['plan_name']} ({other.plan_id}): {evidence.wording}",
            source=evidence.other.source,
            plan_id=plan.plan_id,
            field="plan_name",
            value=evidence.other.facts["plan_name"],
        )
    return DOUBTFUL_MATCHES.frame(rows)


def _as_evidence(identities: Identities, copy: Mapping[str, str]) -> Evidence:
    one, other = (identities.series(f"{copy[f'{side}source']}:{copy[f'{side}source_key']}") for side in ("other_", ""))
    wording = "the two have the same liability"
    return Evidence(one, other, False, wording, 2, name_similarity(one, other, one.state or other.state), 0.0)


STEPS = (
    Step(
        "source_filings",
        (*(table for source in _FILING_SOURCES for table in source.tables), REPORT_LINKS),
        (SOURCE_FILINGS,),
        _gather,
    ),
    Step(
        "reconcile",
        (SOURCE_FILINGS, STATE_GDP),
        (PLANS, FILINGS, PLAN_YEARS, PLAN_SOURCES, PLAN_RELATIONS, DOUBTFUL_MATCHES),
        _reconcile,
        user_files=("crosswalk.toml", "corrections.toml"),
    ),
)
