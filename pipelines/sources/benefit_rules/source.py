from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from models.errors import InputError
from models.tables.benefit_rules import COLA_TERMS, STATED_COLAS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.source import Reading, Source
from pipelines.sources.benefit_rules.publishers import PUBLISHERS, Cells, Publisher, with_usual_grants
from pipelines.sources.fiscal_years import newest_year_end
from pipelines.sources.florida import plans as florida
from pipelines.tables import find_tables, matches, type_table
from pipelines.tables.sheet import tidy

_NAMING = ("plan_id", "ppd_id", "plan_name", "other_name", "state", "fiscal_year", "row", "page")
Statement = dict[str, Any]


def _publisher_of(document: Document) -> Publisher | None:
    return None if document.is_pdf else next((p for p in PUBLISHERS if matches(document, p.layout)), None)


def _read(document: Document) -> Reading:
    publisher, findings = _publisher_of(document), Findings()
    if publisher is None:
        raise InputError(f"{document.name}: holds no table of benefit rules")
    by_plan: dict[str, list[Statement]] = defaultdict(list)
    for statement in _statements(document, publisher, findings):
        by_plan[statement["source_key"]].append(statement)
    if not by_plan:
        lost = findings.frame().drop_nulls("row").select("row", "detail").rows()
        cause = " (row {}: {})".format(*lost[0]) if lost else ""
        raise InputError(f"{document.name}: the table states no plan's COLA{cause}")
    rows = [
        statement | dict(zip(COLA_TERMS, statement["terms"], strict=True))
        for statements in by_plan.values()
        for statement in _of_one_plan(publisher, statements)
    ]
    frame = STATED_COLAS.frame(rows)
    released = None if publisher.name == "user" else newest_year_end(frame["fiscal_year"])
    return Reading({STATED_COLAS: frame}, findings, released)


def _statements(document: Document, publisher: Publisher, findings: Findings) -> Iterator[Statement]:
    for naming, cells in _rows(document, publisher, findings):
        if publisher.name == "florida":
            key = cells["city"] and cells["type"] and florida.key_of(cells["city"], florida.code_of(cells["type"]))
            naming |= {"plan_name": florida.name_of(key), "state": "FL"}
        else:
            named = naming["plan_name"] and f"{naming['state'] or ''} {naming['plan_name']}".strip()
            key = naming["plan_id"] or str(naming["ppd_id"] or "") or named
        try:
            terms = publisher.read(cells)
            if terms is not None and not key:
                raise ValueError("the row names no plan")
            if terms is not None and cells.get("fiscal_year") and naming["fiscal_year"] is None:
                raise ValueError("its year cannot be read")
        except ValueError as error:
            findings.add(rule="unreadable_cola", action="row ignored", detail=str(error), row=naming["row"])
            continue
        if terms is not None:
            quoted = " | ".join(cells[name] for name in publisher.quoted if cells[name])
            found = {"source_key": key, "terms": terms, "cola_terms": quoted, "tier": cells.get("tier", "")}
            yield naming | found | {"cola_source": publisher.name, "new_hires_only": publisher.name == "equable"}


def _rows(document: Document, publisher: Publisher, findings: Findings) -> Iterator[tuple[Statement, Cells]]:
    """Each row's typed names and year, and its cells as they are printed."""
    layout = publisher.layout
    for table in find_tables(document, layout, findings):
        given = table.header.mapping.values if table.header.mapping else {}
        for_all = {column.name: str(given.get(column.name, "")) for column in layout.columns}
        places = {name: table.places.index(found[0]) for name, found in table.header.positions.items()}
        printed = {(row.page, row.number): row.cells for row in table.rows}
        for typed in type_table(table, layout, findings, document.name).iter_rows(named=True) if printed else ():
            cells = {name: tidy(printed[typed["page"], typed["row"]][place]) for name, place in places.items()}
            yield {name: typed.get(name) for name in _NAMING}, for_all | cells


def _of_one_plan(publisher: Publisher, statements: list[Statement]) -> list[Statement]:
    if publisher.name == "reason":
        statements = sorted(statements, key=lambda statement: statement["fiscal_year"] or 0)
        usual = with_usual_grants([statement["terms"] for statement in statements])
        return [statement | {"terms": terms} for statement, terms in zip(statements, usual, strict=True)]
    if publisher.name in ("equable", "ppd"):
        # They have a row for each class of members. The oldest tier's first class stands for the plan.
        by_tier = sorted(statements, key=lambda statement: statement["tier"].zfill(4))
        return list({statement["fiscal_year"]: statement for statement in reversed(by_tier)}.values())
    return statements


SOURCE = Source(
    name="benefit_rules",
    description="Cost-of-living adjustments, from tables of benefit rules and from your own.",
    credit="Reason Foundation; Equable Institute; Florida Department of Management Services; Public Plans Database",
    tables=(STATED_COLAS,),
    recognise=lambda document: _publisher_of(document) is not None,
    read=_read,
    is_fallback=True,
)
