"""Invented tables with one fault each, as `restate` prints them."""

import csv
from pathlib import Path

import pytest

FAULTS = Path(__file__).with_name("faults")


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("03-unit-unread", "reported_liability_usd", ["1480500000", "362000000"]),
        ("04-counted-twice", "in_totals", ["True"] * 3 + ["False"] * 2),
        ("05-zero-assets", "assets_usd", ["2340000000", "", "2810000000"]),
        ("06-opeb-as-pension", "benefit", ["pension", "opeb"]),
        ("09-formula-in-csv", "plan_name", ["'=1+1"]),
        ("11-code-row", "reported_liability_usd", ["8120000000", "8540000000"]),
    ],
)
def test_a_faulty_table_gives_its_right_values(home, cli, name, column, expected):
    outcome = cli("restate", FAULTS / f"{name}.csv", "--rate", "4%", "--format", "csv", home=home)
    assert [row[column] for row in csv.DictReader(outcome.out.splitlines())] == expected


def test_a_refusal_names_only_the_missing_column(home, cli):
    outcome = cli("restate", FAULTS / "13-refusal-message.csv", "--rate", "4%", home=home)
    assert outcome.status == 2
    assert "it lacks net_position." in outcome.err
