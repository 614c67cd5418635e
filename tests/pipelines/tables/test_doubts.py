"""Units, rows of codes, code pages, and what is said of a table that cannot be read."""

import pytest

from models.errors import InputError
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.sources.filings_table.reader import LAYOUT
from pipelines.tables import explain_unknown, read_table

HEADER = 'Plan,Measurement date,Discount rate,"Total pension liability{}","Fiduciary net position{}"\n'
ROW = "Juniper Ridge Employees Plan,2023-06-30,7%,1480.5,1102.3\n"
PLAIN = HEADER.format("", "")


@pytest.fixture
def document(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return Document(tmp_path / "file", "file.csv")

    return write


def read(document):
    findings = Findings()
    return read_table(document, LAYOUT, findings), findings.frame()["rule"].to_list()


@pytest.mark.parametrize(
    ("unit", "dollars"),
    [(unit, 1_480_500_000) for unit in ("(M)", "(MM)", "(M$)", "(USD m)", "(in mil.)", "(mln)", "($000,000)")]
    + [("(B)", 1_480_500_000_000), ("(K)", 1_480_500), ("(K$)", 1_480_500)],
)
def test_a_unit_in_the_headings_is_applied(document, unit, dollars):
    rows, _ = read(document(HEADER.format(f" {unit}", f" {unit}") + ROW))
    assert rows["total_liability"].to_list() == [dollars]


@pytest.mark.parametrize("ending", ["in $MM", "in $M", "in USD mn", "in MM", "($ in MM)", "(M)", "in M$", "- $MM"])
def test_a_unit_that_ends_a_long_title_is_applied(document, ending):
    rows, _ = read(document(f"Retirement plans of the county and its towns {ending}\n{PLAIN}{ROW}"))
    assert rows["total_liability"].to_list() == [1_480_500_000]


@pytest.mark.parametrize(
    "text",
    [HEADER.format(" (T)", " (T)"), HEADER.format(" (B)", "")]
    + [
        f"Retirement plans of the county and its towns{ending}\n{PLAIN}"
        for ending in (" (in hundreds)", " in tens of thousands", " in $X", ": amounts in myriads", " (in euros)")
    ],
)
def test_a_unit_that_is_not_understood_is_an_error(document, text):
    with pytest.raises(InputError, match="seems to be a unit"):
        read(document(text + ROW))


@pytest.mark.parametrize(
    "text",
    [
        HEADER.format(" (A)", " (B)") + ROW,
        HEADER.format(" (c)", "") + ROW + "(c) As restated\n",
        f"Plans other than 401(k)\n{PLAIN}{ROW}",
        f"Plans in Michigan (amounts in dollars)\n{PLAIN}{ROW}Note: figures in italics, if any, are estimates\n",
    ],
)
def test_labels_footnotes_and_prose_are_no_units(document, text):
    assert read(document(text))[0]["total_liability"].to_list() == [1480]


@pytest.mark.parametrize("codes", ["Full_Name,CMD,RATE_CMD,TPL,FNP", "V1,V2,V3,V4,V5", "1,2,3,4,5"])
def test_a_row_of_codes_under_each_header_is_skipped(document, codes):
    rows, _ = read(document(2 * f"{PLAIN}{codes}\n{ROW}"))
    assert rows.select("row", "net_position").rows() == [(3, 1102), (6, 1102)]


def test_a_row_of_units_is_not_skipped_as_codes(document):
    with pytest.raises(InputError):
        read(document(f"{PLAIN}text,date,percent,hundreds,hundreds\n{ROW}"))


@pytest.mark.parametrize(
    ("name", "encoding", "is_doubted"),
    [
        ("Doña Ana Employees’ Plan – Tier 1", "cp1252", False),
        ("Łódź Plan", "utf-8", False),
        ("Doña Ana", "mac_roman", True),
        ("Employees’ Plan", "mac_roman", True),
        ("San José", "cp850", True),
        ("Пенсия", "cp1251", True),
        ("年金", "shift_jis", True),
    ],
)
def test_text_in_an_unknown_code_page_gets_a_warning(document, name, encoding, is_doubted):
    _, rules = read(document(PLAIN + ROW.replace("Juniper Ridge", name), encoding))
    assert rules == ["unknown_code_page"] * is_doubted


def test_a_refusal_names_the_missing_column(document):
    text = "plan_name,measurement_date,discount_rate,total_liability,Assets held\nA,2022-06-30,7%,210,160\n"
    assert explain_unknown(document(text), LAYOUT).startswith("file.csv: not a filings table: it lacks net_position.\n")


def test_a_starter_mapping_proposes_no_other_states_layout(document):
    message = explain_unknown(
        document(
            "Formal Plan Name,State,Valuation Date,Fiscal Year End,SEIR,Total Pension Liability,Fiduciary Net Position,"
            "Net Pension Liability,Interest\nPalmetto Shoals,FL,2022-07-01,2022-06-30,0.067,905,731,174,58\n"
        )
    )
    assert 'layout = "filings_table"' in message
    assert "missouri_jcper" not in message and "texas_prb" not in message


def test_a_stray_control_character_is_named_with_its_line(document):
    with pytest.raises(InputError, match=r"file.csv, line 3: holds a control character \(code 0\)"):
        read(document(PLAIN + ROW + ROW.replace("1480", "14\x0080")))
