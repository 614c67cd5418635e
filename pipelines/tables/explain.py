"""The message for a file that no source recognises."""

import json
from pathlib import PurePath

from pipelines.core.document import Document
from pipelines.tables.formats.by_content import aligned_sheets, sheets
from pipelines.tables.header import MAX_LINES, Header, candidates, filled
from pipelines.tables.layout import Layout
from pipelines.tables.mappings import known_layouts, mappings_for

_GENERAL_LAYOUT = "filings_table"
_HEADINGS_SHOWN = 60


def explain_unknown(document: Document) -> str:
    """Names the file, lists the headings found in it, and prints a mapping to start from."""
    layouts, mappings = known_layouts(), mappings_for(document)
    guesses = [
        (layout, header)
        for sheet in (*sheets(document)[:20], *aligned_sheets(document, None))
        for start in range(min(len(sheet.head), 40))
        for layout in layouts.values()
        for _, header in candidates(
            sheet.head[start : start + MAX_LINES], layout, [m for m in mappings if m.layout == layout.name]
        )
        if len(filled(header.headings)) > 1
    ]
    if not guesses:
        return f"{document.name}: not a file of any known source, and no table with a header row was found in it"
    layout, header = max(guesses, key=lambda guess: _promise(*guess))
    headings = [heading for heading in header.headings if heading]
    more = f" and {len(headings) - _HEADINGS_SHOWN} more" if len(headings) > _HEADINGS_SHOWN else ""
    return "\n".join(
        [
            f"{document.name}: not a table of any known layout.",
            f"Its headings are {', '.join(map(_quoted, headings[:_HEADINGS_SHOWN]))}{more}.",
            f"The nearest layout is {layout.name}, for which it lacks {', '.join(header.lacks) or 'nothing'}.",
            f"To load it, complete this mapping and save it as a .toml file in {document.mappings or 'mappings/'}:",
            "",
            *_starter(document, layout, header, list(layouts)),
        ]
    )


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
