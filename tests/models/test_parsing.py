import pytest

from models.errors import InputError
from models.parsing import parse_rate
from models.reforms import Scenario
from pipelines.core.scenarios import with_settings


@pytest.mark.parametrize(
    ("written", "fraction"), [("1.1%", 0.011), (" -0.5 % ", -0.005), ("+.25%", 0.0025), ("0.04", 0.04), (0.07, 0.07)]
)
def test_a_rate_is_a_fraction_or_a_percentage(written, fraction):
    assert parse_rate(written) == fraction


@pytest.mark.parametrize("written", ["", "%", "1%%", "one", "nan", "inf", "1,5%"])
def test_anything_else_is_refused_by_name(written):
    with pytest.raises(InputError, match="--shift must be a fraction or a percentage"):
        parse_rate(written, "--shift")


def test_percentages_reach_nested_tables_from_toml_and_from_set():
    settings = ["rate=4%", "assumptions.merit={0=5%, 10=1.5%}", "funding.payroll_growth=-1%", "member_table='5%.csv'"]
    asked = Scenario.parse(with_settings({"reforms": [{"kind": "cola_cut", "cut": "1%"}]}, {}, settings), "here")
    assert (asked.rate, asked.reforms[0].cut, asked.funding.payroll_growth) == (0.04, 0.01, -0.01)
    assert (asked.assumptions.merit, asked.member_table) == ({0: 0.05, 10: 0.015}, "5%.csv")


def test_a_count_is_no_percentage_and_toml_needs_quotes():
    with pytest.raises(InputError, match=r"funding\.years"):
        Scenario.parse({"funding": {"years": "100%"}}, "here")
    with pytest.raises(InputError, match="a percentage needs quotes"):
        Scenario.from_toml("rate = 4%", "here")
