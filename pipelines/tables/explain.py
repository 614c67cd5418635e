"""The message for a file that no source recognises."""

import json
import re
from pathlib import PurePath

from pipelines.core.document import Document
from pipelines.tables.formats.by_content import aligned_sheets, open_pdf, sheets
from pipelines.tables.header import MAX_LINES, Header, candidates, filled
from pipelines.tables.layout import Layout
from pipelines.tables.mappings import known_layouts, mappings_for
from pipelines.tables.sheet import Sheet

_GENERAL_LAYOUT = "filings_table"
_HEADINGS_SHOWN = 60


def explain_unknown(document: Document, wanted: Layout | None = None) -> str:
    """Names the file, its headings and what it lacks to be `wanted`, or the nearest layout, and prints a mapping."""
    first = open_pdf(document).first_sheets() if document.is_pdf else sheets(document)[:20]
    found, mappings = (*first, *aligned_sheets(document, None)), mappings_for(document)
    words = " ".join([document.name, *(text for sheet in found for text in _opening(sheet))])
    layouts = {
        layout.name: layout
        for layout in ([wanted] if wanted else known_layouts().values())
        # A state's own layout would put every plan in that state.
        if wanted or not layout.publisher or re.search(layout.publisher, words, re.IGNORECASE)
    }
    guesses = [
        (layout, header)
        for sheet in found
        for start in range(min(len(sheet.head), 40))
        for layout in layouts.values()
        for _, header in candidates(
            sheet.head[start : start + MAX_LINES], layout, [m for m in mappings if m.layout == layout.name]
        )
        if len(filled(header.headings)) > 1 and layout.is_marked(header.headings)
    ]
    if not guesses:
        return f"{document.name}: not a file of any known source, and no table with a header row was found in it"
    layout, header = max(guesses, key=lambda guess: _promise(*guess))
    headings = [heading for heading in header.headings if heading]
    more = f" and {len(headings) - _HEADINGS_SHOWN} more" if len(headings) > _HEADINGS_SHOWN else ""
    lacks = ", ".join(header.lacks) or "nothing"
    return "\n".join(
        [
            f"{document.name}: not a {wanted.name.replace('_', ' ')}: it lacks {lacks}."
            if wanted
            else f"{document.name}: not a table of any known layout.",
            f"Its headings are {', '.join(map(_quoted, headings[:_HEADINGS_SHOWN]))}{more}.",
            *([] if wanted else [f"The nearest layout is {layout.name}, for which it lacks {lacks}."]),
            f"To load it, complete this mapping and save it as a .toml file in {document.mappings or 'mappings/'}:",
            "",
            *_starter(document, layout, header, list(layouts)),
        ]
    )


def _opening(sheet: Sheet) -> list[str]:
    return [sheet.name, sheet.cover, *(cell for row in sheet.head[:40] for cell in row.cells if cell)]


def _promise(layout: Layout, header: Header) -> tuple[int, bool, int, int]:
    """One or two familiar headings say little, so the layout that suits any plan wins until there are more."""
    matched = len(header.positions) - len(header.lacks) if len(header.positions) > 2 else -99
    return matched, layout.name == _GENERAL_LAYOUT, len(filled(header.headings)), -header.lines


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _starter(document: Document, layout: Layout, header: Header, names: list[str]) -> list[str]:
    lines = [f'layout = "{layout.name}"  # one of {", ".join(names)}']
    lines += [f"# file = {_quoted(PurePath(document.name).name)}  # only for files of this name; * is a wildcard"]
    lines += ["", "[columns]"]
    needed = {name for lack in header.lacks for name in lack.split(" or ")}
    for column in layout.columns:
        if places := header.positions.get(column.name):
            lines.append(f"{column.name} = {_quoted(header.headings[places[0]])}")
        else:
            lines.append(f'# {column.name} = ""' + ("  # needed" if column.name in needed else ""))
    lines += ["", "[values]  # for a column that the table lacks, one value for every row"]
    lines += ["", "[units]  # where the table does not say: dollars, thousands, millions, billions, percent, fraction"]
    return lines
