"""The sheet on which the workbook opens: the headline, its chart, the worst funded plans, and where to go next."""

from collections.abc import Sequence
from typing import Any

from warehouse.release.workbook import cells
from warehouse.release.workbook.cells import Page
from warehouse.site import wording
from warehouse.site.areas import Areas
from warehouse.site.edition import Edition, Row, valued

CHART_DATA = "Chart data"

_HEADING = {"bold": True, "font_size": 13}
_CHART_ROWS = 18
_FORMATS = {wording.usd: cells.ROUND_USD, wording.rate: cells.RATE}


def write_summary(book: Any, page: Page, areas: Areas, edition: Edition, contents: Sequence[tuple[str, str]]) -> None:
    now, totals = areas.now.get(None), next(iter(areas.filed.get(None, {}).values()), None)
    filed = totals.headline if totals and (not now or totals.headline["benefit"] == "pension") else None
    page.paragraph(f"pensionmark · {edition.nation} · published {wording.day(edition.published_at)}", **cells.NOTE)
    page.paragraph(_headline(now, filed, edition), **cells.TITLE)
    if edition.is_sample:
        page.paragraph("This is a sample: a few plans from published papers. It is not the nation.", bold=True)
    for remark in _remarks(areas, now):
        page.paragraph(remark, **cells.NOTE)
    if now or filed:
        _figures(page, now, filed, edition.basis)
    if now and len(now["months"]) > 1:
        _chart(book, page, "Debt at each month's end, estimated", len(now["months"]), "At own rates")
    elif totals and len(totals.drawn) > 1:
        _chart(book, page, "Debt in each year filed", len(totals.drawn), "As reported")
    _retiree_health(page, areas)
    _worst(page, areas, bool(now))
    page.row += 1
    page.paragraph("The other sheets", **_HEADING)
    for name, description in contents:
        page.sheet.write_url(page.row, 0, f"internal:'{name}'!A1", string=name)
        cells.write(page.sheet, page.row, 1, description)
        page.row += 1


def _headline(now: Row | None, filed: Row | None, edition: Edition) -> str:
    if not (row := now or filed):
        return "No plan in this release could be restated."
    plans = wording.counted(row["plans_covered"], f"public {wording.benefit(row['benefit'])} plan")
    debt = wording.debt_or_surplus(row["market_unfunded_usd"])
    if now:
        return f"On {wording.day(now['as_of'])}, {plans} had {debt} at market value, as estimated from their filings."
    return f"In {row['fiscal_year']}, {plans} had {debt} at {valued(edition.basis)}."


def _remarks(areas: Areas, now: Row | None) -> list[str]:
    remarks = []
    if now:
        low, high = (wording.usd_words(now[f"market_unfunded_{end}_usd"]) for end in ("low", "high"))
        age = f"{now['liability_age_years']:.1f}"
        remarks.append(f"The 90% range is {low} to {high}. The filings are {age} years old on average.")
        if len(now["shifted"]) == 2:
            higher, lower = (wording.debt_or_surplus(now["shifted"][by] - now["assets_usd"]) for by in (0.01, -0.01))
            remarks.append(f"With yields a point higher it would be {higher}, and with yields a point lower {lower}.")
        if now["returns_source"] != "index":
            remarks.append(
                "Where index prices are lacking, assets are taken to have earned only the Treasury bill rate."
            )
    rows = [row for row in areas.accrued[None] if now and row["fiscal_year"] is None]
    abo = "smaller"
    for row in rows:
        middle, low, high = (wording.usd_words(row[f"market_abo{end}_usd"]) for end in ("", "_low", "_high"))
        abo = (
            f"about {middle} ({low} to {high}), which leaves {wording.debt_or_surplus(row['market_abo_unfunded_usd'])}"
        )
    if census := areas.census.get(None):
        share = "an estimated " * census["is_rolled"] + wording.percent(census["census_coverage"])
        remarks.append(f"These plans held {share} of the assets in the Census survey of {census['fiscal_year']}.")
    return [
        *remarks,
        "The liability is an entry-age one, as plans report it: it includes future pay rises on service so far. "
        "Counting only benefits earned on present pay (the ABO, which economists usually quote), "
        f"the liability is {abo}.",
    ]


def _figures(page: Page, now: Row | None, filed: Row | None, basis: str) -> None:
    shown, headings = [row for row in (now, filed) if row], []
    if now:
        headings += [
            f"{now['as_of'].day} {now['as_of']:%b %Y}, estimated\nat {side}" for side in ("market value", "own rates")
        ]
    if filed:
        headings += [f"Filed for {filed['fiscal_year']}\n{side}" for side in (f"at {valued(basis)}", "as reported")]
    page.row += 1
    page.headings("", *headings)
    for label, market, reported, show in (*wording.PAIRS, ("Plans", "plans_covered", "plans_covered", None)):
        values = [row.get(name) for row in shown for name in (market, reported)]
        if any(value is not None for value in values):
            number_format = _FORMATS.get(show, cells.PERCENT) if show else "#,##0"
            page.line([label, *values], ["General", *[number_format] * len(values)], bold=label == "Debt")


def chart_rows(areas: Areas) -> list[tuple[Any, int, int]]:
    """When, and the debt at market value and at the plans' own rates."""
    if (now := areas.now.get(None)) and len(now["months"]) > 1:
        return [
            (row["as_of"], row["market_unfunded_usd"], row["rolled_liability_usd"] - row["assets_usd"])
            for row in now["months"]
        ]
    drawn = [row for totals in list(areas.filed.get(None, {}).values())[:1] for row in totals.drawn]
    return [(row["fiscal_year"], row["market_unfunded_usd"], row["reported_unfunded_usd"]) for row in drawn]


def _chart(book: Any, page: Page, title: str, rows: int, own: str) -> None:
    chart = book.add_chart({"type": "line"})
    for column, name, colour in (
        (1, "At market value" if "month" in title else "Restated", cells.MARKET),
        (2, own, cells.REPORTED),
    ):
        line = {"color": colour, "width": 1.75}
        chart.add_series(
            {
                "name": name,
                "categories": [CHART_DATA, 1, 0, rows, 0],
                "values": [CHART_DATA, 1, column, rows, column],
                "line": line,
            }
        )
    by_month = {"date_axis": True, "num_format": "yyyy", "major_unit": 1 + rows // 120, "major_unit_type": "years"}
    cells.style_chart(chart, title, 900, by_month if "month" in title else {})
    page.sheet.insert_chart(page.row + 1, 0, chart)
    page.row += _CHART_ROWS + 1


def _retiree_health(page: Page, areas: Areas) -> None:
    for row in areas.retiree_health[None]:
        who = wording.counted(row["governments_covered"], "government") + " across the nation" * bool(
            row["covers_nation"]
        )
        page.row += 1
        page.paragraph(f"Retiree health: {who} reported {wording.usd_words(row['net_opeb_liability_usd'])}", **_HEADING)
        debt, low, high = (wording.usd_words(row[f"current_unfunded{end}_usd"]) for end in ("", "_low", "_high"))
        estimate = (
            f"At market value on {wording.day(row['as_of'])} it was roughly {debt} ({low} to {high}), "
            "an estimate that rests on assumed rates wherever a government's own is not known. "
        )
        known = row["current_unfunded_usd"] is not None
        page.paragraph(f"{estimate * known}It is a separate promise, and is never added to pensions.", **cells.NOTE)


def _worst(page: Page, areas: Areas, is_today: bool) -> None:
    least, rows = areas.worst
    if not rows:
        return
    own, restated = "at own rate" if is_today else "as reported", valued("treasury" if is_today else areas.basis)
    size = f" that owe over {wording.usd_words(least).replace('.00', '')}" * bool(least)
    when = f"as estimated for {wording.day(rows[0]['as_of'])}" if is_today else f"in {rows[0]['fiscal_year']}"
    page.row += 1
    page.paragraph(f"The {len(rows)} worst funded pension plans{size}, {when}", **_HEADING)
    page.headings("Plan", f"Funded at {restated}", f"Debt at {restated}", f"Funded {own}", f"Debt {own}")
    for row in rows:
        figures = [
            row[f"{side}_{name}"] for side in ("market", "reported") for name in ("funded_ratio", "unfunded_usd")
        ]
        page.line([row["plan_name"], *figures], ["General", *[cells.PERCENT, cells.USD] * 2])
