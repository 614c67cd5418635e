"""Titles, headers of several lines, sections, totals, mappings and damaged files."""

import os
import random
import tomllib

import pytest

from models.errors import InputError
from tests.support.inputs import table
from tests.support.tables import FORMATS, read, save_text

HEADER = [["", "Actuarial", ""], ["Plan", "Accrued Liability", "UAAL"]]
REPORT = [
    ["Survey of Plans"],
    ["(in thousands)"],
    [],
    *HEADER,
    ["Cities"],
    ["Elm Police*", "$ 1,500", "$ (60)"],
    ["Oak Firemen's Relief and", "", ""],
    ["Retirement Fund", "2,250", "$ -"],
    *HEADER,
    ["Districts"],
    ["Ash Water", "1,000", "N/A"],
    ["Total", "4,750", "(60)"],
    ["* Closed to new members."],
]
PLANS = [
    ("Elm Police", None, 1_500_000, -60_000, None),
    ("Oak Firemen's Relief and Retirement Fund", None, 2_250_000, 0, None),
    ("Ash Water", None, 1_000_000, None, None),
]


@pytest.mark.parametrize("name", FORMATS)
def test_a_report_as_it_is_printed(tmp_path, name):
    rows, findings = read(FORMATS[name](tmp_path / "report", REPORT))
    assert (rows, findings.height) == (PLANS, 0)


def test_a_total_that_does_not_tie_is_reported_and_never_a_plan(tmp_path):
    rows, findings = read(save_text(tmp_path / "report", [*REPORT[:-2], ["", "4,950", "(60)"]]))
    assert rows == PLANS
    assert findings["detail"].to_list() == ["The printed total is 4,950,000, but the 3 rows add up to 4,750,000."]


def test_a_heading_overrides_the_titles_unit(tmp_path):
    grid = [["$ thousands"], ["Plan", "AAL ($ millions)", "UAAL"], ["Elm", "1.5", "20"]]
    assert read(save_text(tmp_path / "report", grid))[0] == [("Elm", None, 1_500_000, 20_000, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Plan,AAL,UAAL\nElm,5,1\nOak,6", "row 3: the file is cut off"),
        ('Plan,AAL,UAAL\n"Elm,5,1\nOak,6,2\n', "a quotation mark is never closed"),
        ("Plan,AAL,UAAL\n", "a header but no rows"),
        ("Plan,AAL,AAL\nElm,5,6\n", "both read as liability_usd, and they differ"),
        ("Plan,AAL,UAAL\nElm,5,000,1\n", "row 2: The row has 4 cells where the header has 3"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, text, message):
    (tmp_path / "plans.csv").write_text(text)
    with pytest.raises(InputError, match=f"plans.csv.*{message}"):
        read(tmp_path / "plans.csv")


def test_an_unknown_table_gets_a_mapping_to_start_from_and_then_loads(home, tmp_path, build):
    path = save_text(tmp_path / "odd.csv", [["Scheme", "Owed", "Held", "Pct"], ["Elm", "100", "70", "7"]])
    (refusal,) = build(home, path).refused
    assert 'Its headings are "Scheme", "Owed", "Held", "Pct"' in refusal
    starter = tomllib.loads(refusal.partition("\n\n")[2])
    home.mappings.mkdir()
    (home.mappings / "odd.toml").write_text(
        f"""layout = "{starter["layout"]}"
        columns = {{ plan_name = "Scheme", total_liability = "Owed", net_position = "Held", discount_rate = "Pct" }}
        values = {{ fiscal_year = 2020, state = "OH" }}
        units = {{ total_liability = "millions", net_position = "millions" }}"""
    )
    found = table(home, "plan_years", path).select("fiscal_year", "liability_usd", "assets_usd", "discount_rate")
    assert found.rows() == [(2020, 10**8, 7 * 10**7, 0.07)]


@pytest.mark.parametrize("name", FORMATS)
def test_a_mangled_file_is_read_or_refused_and_never_crashes(tmp_path, name):
    whole, chance, refused = FORMATS[name](tmp_path / "report", REPORT).read_bytes(), random.Random(0), 0
    for _ in range(int(os.environ.get("PENSIONMARK_EXAMPLES", 100))):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 6)):
            at, other = chance.randrange(len(data) + 1), chance.randrange(len(whole))
            data[at : at + chance.choice([0, 1, 1, 1, 30])] = chance.choice(
                [chance.randbytes(1), b"", whole[other : other + 30], *(bytes([mark]) for mark in b'",\n(<9')]
            )
        (tmp_path / "mangled").write_bytes(data)
        try:
            read(tmp_path / "mangled")
        except InputError as error:
            assert str(error).startswith("mangled")
            refused += 1
    assert refused
