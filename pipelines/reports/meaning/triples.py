"""From a printed triple to a disclosure: its sign, unit, plan and components."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipelines.reports.checking.triple_rules import check
from pipelines.reports.disclosure import UNIT_IN_DOUBT, Disclosure
from pipelines.reports.meaning import assumptions, filer, wording
from pipelines.reports.meaning.components import Components, Ledger
from pipelines.reports.meaning.context import Context
from pipelines.reports.meaning.dates import likely_date, measurement_date, scheduled_date
from pipelines.reports.meaning.holders import holder_of, is_component_unit
from pipelines.reports.meaning.measures import settle_measure
from pipelines.reports.meaning.plan_names import Sought, plan_name_of
from pipelines.reports.meaning.qualifiers import qualifier_of
from pipelines.reports.meaning.shares import share_facts
from pipelines.reports.meaning.units import unit_of
from pipelines.reports.text.numerals import fraction
from pipelines.reports.text.pages import Report

# What a plan's trend triple takes from its discount triple.
_OF_THE_PLAN = (
    "plan_name", "measure", "owed_by", "plan_type", "measurement_date", "date_estimated", "liability_usd", "assets_usd",
    "proportion", "plan_funded_ratio", "inflation_rate", "municipal_bond_rate", "report_year",
    "holder", "component_unit",
)  # fmt: skip


@dataclass(eq=False)
class Triple:
    """A disclosure, with what it was read from."""

    row: Disclosure
    context: Context
    qualifier: str
    sign: int = 1
    twin: "Triple | None" = None
    """For a trend triple, the discount triple with the same middle."""


def triples_of(report: Report, contexts: Sequence[Context], filer_name: str | None, state: str | None) -> list[Triple]:
    contexts = [
        context for context in contexts if wording.is_about_benefits(context) and not wording.is_change_row(context)
    ]
    totals = {id(net): total for net in contexts if (total := _total_beside(net, contexts))}
    spent = {id(total) for total in totals.values()}
    contexts = [context for context in contexts if id(context) not in spent and not wording.is_constant_row(context)]
    varied = [_varies(context, contexts) for context in contexts]
    ledger = Ledger(report)
    triples: dict[int, Triple] = {}
    for index in sorted(range(len(contexts)), key=lambda index: varied[index] == "trend"):
        context = contexts[index]
        twins = [one for one in triples.values() if one.row.varies == "discount" and _same_middle(one.context, context)]
        twin = min(twins, key=lambda one: abs(one.row.page - context.printed.page), default=None)
        triple = _amounts(report, context, varied[index], twin if varied[index] == "trend" else None)
        if triple.twin:
            triple.twin.row.benefit = "opeb"
            triple.row = replace(triple.row, **{name: getattr(triple.twin.row, name) for name in _OF_THE_PLAN})
        else:
            before = [one for one in triples.values() if 0 < context.printed.page - one.row.page < 9]
            taken = {
                one.row.plan_name
                for one in before
                if not context.shares_lead and not _same_middle(one.context, context)
            }
            _describe(report, triple, ledger, totals.get(id(context)), filer_name)
            _name(report, triple, filer_name, state, taken)
            _date(report, triple, filer_name)
        check(triple.row, _rounding(triple))
        triples[index] = triple
    return [triples[index] for index in sorted(triples)]


def _same_middle(one: Context, other: Context) -> bool:
    near = abs(one.printed.page - other.printed.page) <= 3
    return near and abs(abs(one.printed.middle) - abs(other.printed.middle)) <= 1


def _total_beside(net: Context, contexts: Sequence[Context]) -> Context | None:
    """The total-liability triple close by, which differs from this one by the same assets at each rate."""
    own = net.printed
    for other in contexts:
        total = other.printed
        if other is net or abs(total.page - own.page) > 1 or abs(own.position - total.position) > 20:
            continue
        swing = abs(total.swing)
        if (
            not swing
            or min(total.values) <= 0
            or wording.stated_measure(net) == "total" != wording.stated_measure(other)
        ):
            continue
        for sign in (1, -1):
            gaps = [whole - sign * value for whole, value in zip(total.values, own.values, strict=True)]
            if max(gaps) - min(gaps) <= max(2, 0.0005 * swing) and min(gaps) >= 0:
                unfunded = total.table == own.table and total.position < own.position and bool(own.label)
                if unfunded or (min(gaps) > 2 and (sign == 1 or total.position < own.position)):
                    return other
    return _above_assets(net, contexts)


def _above_assets(net: Context, contexts: Sequence[Context]) -> Context | None:
    """Rows of total liability, net position and net liability belong together even where they do not subtract."""
    box = net.printed.amounts[1].box
    column = [
        one
        for one in contexts
        if (one.printed.page, one.printed.table) == (net.printed.page, net.printed.table)
        and one.printed.position < net.printed.position
        and one.printed.amounts[1].box.overlaps(box)
    ]
    return column[-2] if len(column) > 1 and wording.is_assets_row(column[-1]) else None


def _varies(context: Context, contexts: Sequence[Context]) -> str:
    down, _, up = context.printed.values
    stated = wording.varied_rate(context)
    if stated == "trend":
        # A discount table under the trend table's lead-in, or with its heading.
        mirrored = [other for other in contexts if other is not context and _same_middle(other, context)]
        rising = [other for other in mirrored if other.printed.swing < 0]
        both_trend = down > up and rising and all(wording.varied_rate(other) == "trend" for other in mirrored)
        return "discount" if both_trend else "trend"
    if wording.benefit_of(context) == "pension":
        return "discount"
    for other in contexts:
        if other is not context and _same_middle(other, context) and wording.varied_rate(other) != "trend":
            opposed = other.printed.swing * (down - up) <= 0
            if opposed and (stated is None or wording.varied_rate(other) == stated):
                return "trend" if up >= down else "discount"
    return stated or ("trend" if up > down and "trend" in context.lead.lower() else "discount")


def _sign(context: Context, varies: str, twin: Triple | None) -> int:
    """-1 if the table prints assets as positive amounts. A liability falls with the rate, by less each point."""
    down, current, up = context.printed.values
    if twin and current:
        return 1 if (current > 0) == (twin.row.current_usd > 0) else -1
    backwards = (
        down < current < up and current - down >= up - current - 2 if varies == "discount" else down > current > up
    )
    mixed = min(down, up) < 0
    return -1 if backwards and (mixed or wording.prints_assets_positive(context)) else 1


def _amounts(report: Report, context: Context, varies: str, twin: Triple | None) -> Triple:
    printed = context.printed
    unit, unit_doubt = (twin.row.printed_unit_usd, None) if twin else unit_of(report, context)
    sign = _sign(context, varies, twin)
    down, current, up = (round(sign * value * unit) for value in printed.values)
    qualifier = twin.qualifier if twin else qualifier_of(context)
    rate = None if printed.rate is None else fraction(printed.rate)
    stated_rate = rate or (assumptions.discount_rate(context, qualifier) if varies == "discount" else None)
    row = Disclosure(
        printed.page,
        benefit="opeb" if varies == "trend" else wording.benefit_of(context),
        varies=varies,
        discount_rate=assumptions.lasting_rate(context, stated_rate) if varies == "discount" else None,
        trend_rate=rate if varies == "trend" and rate and rate < 0.2 else None,
        rate_down_usd=down,
        current_usd=current,
        rate_up_usd=up,
        printed_unit_usd=unit,
        is_ocr=printed.page in report.scans,
        boxes=[amount.box for amount in printed.amounts],
        turns=report.turns[printed.page],
    )
    if unit_doubt:
        row.doubt(unit_doubt)
    if twin and twin.row.reason and "thousands" in twin.row.reason:
        row.doubt(f"{UNIT_IN_DOUBT}, as for the discount rate's table")
    if printed.step != 1 and varies == "discount":
        row.doubt(f"the rates are {printed.step:g} points apart, not one")
    if report.is_doubtful(printed.page, row.boxes):
        row.doubt("OCR read an amount differently each time")
    elif row.is_ocr and varies == "trend" and not twin:
        row.doubt("no table of the discount rate has this middle amount, so OCR may have misread it")
    return Triple(row, context, qualifier, sign, twin)


def _describe(report: Report, triple: Triple, ledger: Ledger, total: Context | None, filer_name: str | None) -> None:
    row, context = triple.row, triple.context
    row.measure = "net" if context.is_schedule_total else wording.stated_measure(context)
    if parts := _components(report, triple, ledger, total):
        row.liability_usd, row.assets_usd = round(parts.liability), round(parts.assets)
        row.measurement_date = parts.date
    row.plan_type = wording.plan_type_of(context, row.benefit, triple.qualifier, has_components=parts is not None)
    beside = None if parts else ledger.assets_beside(row.current_usd / row.printed_unit_usd, row.page)
    settle_measure(
        report,
        context,
        row,
        round(beside * row.printed_unit_usd) if beside else None,
        is_own_report=filer.is_plan(report, filer_name),
        is_of_state=filer.is_state(filer_name),
    )
    if row.measure == "share":
        proportion, row.plan_funded_ratio = share_facts(report, context, ledger, triple.qualifier, row.printed_unit_usd)
        row.proportion = None if row.owed_by == "state" else proportion
    if row.liability_usd and row.assets_usd is not None:
        row.plan_funded_ratio = round(row.assets_usd / row.liability_usd, 6)
    row.inflation_rate = assumptions.inflation_rate(context)
    row.municipal_bond_rate = assumptions.municipal_bond_rate(context)


def _name(report: Report, triple: Triple, filer_name: str | None, state: str | None, taken: set[str]) -> None:
    row, context = triple.row, triple.context
    is_states = row.owed_by == "state" or wording.is_states_total(context)
    if row.owed_by == "sponsor" and (holder := holder_of(report, context, filer_name)):
        row.holder = holder
        row.component_unit = holder if is_component_unit(report, context, holder) else None
    is_pooled = row.plan_type == "cost_sharing"
    sought = Sought(
        row.benefit,
        "" if is_states or context.is_schedule_total else triple.qualifier,
        filer_name,
        row.holder,
        is_pooled=is_pooled,
        is_own=row.owed_by == "sponsor"
        and not is_pooled
        and (row.plan_type == "single_employer" or row.measure == "total"),
        is_plans_report=filer.is_plan(report, filer_name),
        state=wording.state_named(context, state) if is_states else None,
    )
    row.plan_name = plan_name_of(report, context, sought, taken)
    if row.plan_type == "agent" and not wording.states_plan_type(context):
        described = wording.described_type(context, row.plan_name.partition(" (")[0])
        row.plan_type = described if described == "single_employer" else row.plan_type


def _date(report: Report, triple: Triple, filer_name: str | None) -> None:
    """The row comes with the date of its components' balance, if they have one."""
    row, context = triple.row, triple.context
    qualifier = "" if row.owed_by == "state" or context.is_schedule_total else triple.qualifier
    year_end = filer.year_end(report, row.page)
    stated = measurement_date(report, context, row.benefit, qualifier, year_end, row.measurement_date)
    if row.owed_by == "sponsor":
        stated = scheduled_date(report, row.current_usd, stated, year_end)
    row.measurement_date = stated or likely_date(context, row.discount_rate, year_end)
    row.date_estimated = stated is None and not filer.is_plan(report, filer_name)
    row.report_year = year_end.year if year_end else None


def _components(report: Report, triple: Triple, ledger: Ledger, total: Context | None) -> Components | None:
    row, page, unit = triple.row, triple.row.page, triple.row.printed_unit_usd
    net = row.current_usd / unit
    found = ledger.behind(net, unit, page) if row.measure != "total" or total else None
    if found is None and row.measure == "net" and not total and _read_pictured_tables(report, page):
        found = ledger.behind(net, unit, page)
    if total:
        liability = total.printed.middle
        assets = (
            total.printed.values[0] + total.printed.values[2] - (triple.row.amounts[0] + triple.row.amounts[2]) / unit
        ) / 2
        if abs(liability - assets - net) > 2:
            row.doubt(
                f"total liability less net position is {(liability - assets) * unit:,.0f}, not {row.current_usd:,}"
            )
        return Components(liability * unit, assets * unit, page, found.date if found else None)
    if found is None and row.measure == "net" and (near := ledger.nearly_behind(net, page)):
        difference = (near.liability - near.assets) * unit
        if row.is_ocr or abs(abs(difference) - abs(row.current_usd)) > 0.001 * abs(row.swing):
            row.doubt(
                f"total liability less net position on page {near.page} is {difference:,.0f}, not {row.current_usd:,}"
            )
        return near.times(unit)
    return found


def _read_pictured_tables(report: Report, page: int) -> bool:
    """Where the triple is a picture, the table of its components is likely to be one too."""
    if page not in report.scans:
        return False
    near = [
        other for other in report.around(page, 2, 1) if other in report.scans or report.pdf.image_share(other) > 0.05
    ]
    return bool([other for other in near if report.read_carefully(other)])


def _rounding(triple: Triple) -> float:
    """Amounts that all end in 000 were rounded, whatever the table's unit."""
    stated = max(amount.precision for amount in triple.context.printed.amounts) * triple.row.printed_unit_usd
    sizes = (size for size in (100, 1000, 10**5, 10**6) if all(value % size == 0 for value in triple.row.amounts))
    return max([stated, *sizes])
