"""Whatever accepted spelling a table is written in, it reads back the same. Where two readings fit, it says so."""

import contextlib
import datetime as dt
import os

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from models.errors import InputError
from models.states import state_code
from pipelines.tables.cells.dates import parse_date
from pipelines.tables.cells.numbers import Unreadable, split_number
from tests.support.tables import FORMATS, read, save_text, save_xlsx

seeded = settings(
    derandomize=True,
    deadline=None,
    max_examples=int(os.environ.get("PENSIONMARK_EXAMPLES", 100)),
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
HEADER = ["Plan", "Date", "AAL", "UAAL", "Interest"]
MONEY = [
    str,
    "{:,}".format,
    "{:,.2f}".format,
    lambda n: f"$ ({-n:,})" if n < 0 else f"$ {n:,}" if n else "$ -",
    lambda n: f"-${-n:,}" if n < 0 else f"${n:,}",
    lambda n: f"{n:,}".replace("-", "−").replace(",", "\xa0"),
]
RATES = ["{:.2%}".format, "{:.4f}".format, lambda r: f"{100 * r:.2f}", lambda r: f" {100 * r:.3f} % "]
DATES = [
    dt.date.isoformat,
    "{0.month}/{0.day}/{0.year}".format,
    "{:%m/%d/%y}".format,
    "{0:%B} {0.day}, {0.year}".format,
    "{:%d-%b-%Y}".format,
    "{:%Y-%m-%d 00:00:00}".format,
    lambda day: str((day - dt.date(1899, 12, 30)).days),
]
days = st.dates(dt.date(1990, 1, 1), dt.date(2040, 12, 31))
names = st.sampled_from(
    ["Elm Police", "Peña County ERS", "O'Fallon Fire", "Ash, Oak & Co. Plan", 'The "Old" Plan', "X"]
)
plans = st.tuples(
    names,
    days,
    st.integers(10**6, 10**12),
    st.integers(-(10**10), 10**11),
    st.integers(200, 900).map(lambda n: n / 10**4),
)
tables = st.lists(plans, min_size=2, max_size=6)
styles = st.tuples(st.sampled_from(DATES), st.sampled_from(MONEY), st.sampled_from(RATES))


def written(rows, style):
    date, money, rate = style
    return [[name, date(day), money(owed), money(net), rate(r)] for name, day, owed, net, r in rows]


@seeded
@given(st.integers(-(10**14), 10**14).filter(bool), st.sampled_from(MONEY))
def test_an_amount_reads_back(amount, spell):
    assert split_number(spell(amount).replace("\xa0", " ")).value(".") == amount


@seeded
@given(days, st.sampled_from(DATES))
def test_a_date_reads_back(day, spell):
    assert parse_date(spell(day)) == day


@seeded
@given(st.text("0123456789.,-/()$% eEjunNA", max_size=14))
def test_no_text_crashes_a_parser(text):
    with contextlib.suppress(Unreadable):
        assert 1800 <= parse_date(text).year <= 2200
    with contextlib.suppress(Unreadable):
        number = split_number(text)
        assert number is None or abs(number.value(".")) < float("inf")


@seeded
@given(
    tables,
    styles,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([str, str.upper, " {} ".format]),
    st.sampled_from([[], [["Plans by size"], []]]),
)
def test_a_text_table_reads_back(tmp_path, rows, style, delimiter, encoding, line_end, case, titles):
    body = written(rows, style)
    if encoding == "cp1252":
        body = [[cell.replace("−", "-") for cell in row] for row in body]
    grid = [*titles, list(map(case, HEADER)), body[0], [], *body[1:]]
    assert read(save_text(tmp_path / "table", grid, delimiter, encoding, line_end))[0] == rows


@seeded
@given(tables, st.sampled_from(MONEY[1:3]), st.sampled_from(RATES))
def test_decimal_commas_read_back(tmp_path, rows, money, rate):
    swap = str.maketrans(".,", ",.")
    style = dt.date.isoformat, lambda n: money(n).translate(swap), lambda r: rate(r).translate(swap)
    assert read(save_text(tmp_path / "table", [HEADER, *written(rows, style)], ";"))[0] == rows


@pytest.mark.parametrize("name", FORMATS)
@settings(seeded, max_examples=seeded.max_examples // 5)
@given(tables, st.tuples(st.sampled_from(DATES[:5]), st.sampled_from(MONEY[:5]), st.sampled_from(RATES[:3])))
def test_every_format_reads_back(tmp_path, name, rows, style):
    assert read(FORMATS[name](tmp_path / "table", [HEADER, *written(rows, style)]))[0] == rows


def test_a_workbooks_own_numbers_and_dates(tmp_path):
    row = ("Elm", dt.date(2019, 8, 31), 209_961_328_793, -60_000, 0.0725)
    assert read(save_xlsx(tmp_path / "table", [HEADER, row]))[0] == [row]


@pytest.mark.parametrize(
    ("delimiter", "cell", "cause"),
    [
        (";", "1.234", "could have a decimal mark or a thousands separator"),
        (",", "-", "could mean zero or not reported"),
        (",", "12,34,567", "has its separators in the wrong places"),
        (",", "7%", "is a percentage"),
        (",", "about 5", "is not a number"),
        (",", "1e400", "is too large"),
    ],
)
def test_a_doubtful_cell_is_left_empty_with_its_cause(tmp_path, delimiter, cell, cause):
    rows, findings = read(save_text(tmp_path / "table", [["Plan", "AAL"], ["Elm", cell], ["Oak", "5000"]], delimiter))
    assert [row[2] for row in rows] == [None, 5000]
    assert findings.select("row", "field").rows() == [(2, "liability_usd")] and cause in findings["detail"][0]


def test_a_date_that_could_be_european_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"table, row 2: the date 01\.07\.2020 could have the month or the day first"):
        read(save_text(tmp_path / "table", [["Plan", "Date", "AAL"], ["Elm", "01.07.2020", "5"]], ";"))


def test_full_width_digits_decomposed_accents_and_dotted_states(tmp_path):
    rows, _ = read(save_text(tmp_path / "table", [["Plan", "AAL"], ["Pen\u0303a", "１，５００"]]))
    assert rows == [("Peña", None, 1500, None, None)]
    assert [state_code(name) for name in ("N.Y.", "tx.", "D.C.")] == ["NY", "TX", "DC"]
