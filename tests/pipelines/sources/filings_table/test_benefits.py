import pytest

from pipelines.core.findings import Findings
from pipelines.sources.filings_table.reader import read_filings
from tests.support.inputs import document, filing, write_csv

HEADER = "plan_name,fiscal_year,discount_rate,total_liability,net_position"


def benefits(path):
    return read_filings(document(path), Findings())["benefit"].to_list()


@pytest.mark.parametrize(
    "section", ["OPEB plans", "Retiree health", "B. Other postemployment benefits", "Health care", "County OPEB trusts"]
)
def test_a_section_of_retiree_health_lasts_until_the_next(tmp_path, section):
    lines = [HEADER, "A,2022,7%,540,410", section, "B,2022,3%,96,4", "Pension plans", "C,2022,7%,50,40"]
    (tmp_path / "a").write_text("\n".join(lines) + "\n")
    assert benefits(tmp_path / "a") == ["pension", "opeb", "pension"]


def test_a_section_may_have_a_remark_beside_it(tmp_path):
    (tmp_path / "a").write_text(f"{HEADER},remark\nA,2022,7%,540,410,\nOPEB plans,,,,,checked\nB,2022,3%,96,4,\n")
    assert benefits(tmp_path / "a") == ["pension", "opeb"]


def test_a_plan_without_figures_is_no_section(tmp_path):
    (tmp_path / "a").write_text(f"{HEADER}\nTown of Finch Hollow OPEB Trust,,,,\nA,2022,7%,540,410\n")
    assert benefits(tmp_path / "a") == ["pension"]


@pytest.mark.parametrize("column", ["benefit", "Plan type"])
def test_types_that_mean_retiree_health(tmp_path, column):
    kinds = ["Retiree healthcare", "Health", "Medical/dental", "Post-retirement medical", "GASB 75", "Pensions", ""]
    rows = [filing(f"Plan {letter}", **{column: kind}) for letter, kind in zip("ABCDEFG", kinds, strict=True)]
    assert benefits(write_csv(tmp_path / "a", rows)) == ["opeb"] * 5 + ["pension"] * 2
