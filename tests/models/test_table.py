import datetime as dt

import pytest
from pandera.errors import SchemaError, SchemaErrors

from models.fields import dictionary
from models.tables.curves import TREASURY_YIELDS

ROW = {"curve": "nominal", "curve_date": dt.date(2019, 8, 30), "maturity_years": 10.0, "par_yield": 0.015}


def test_money_is_whole_dollars_and_says_so_in_its_name():
    for field in dictionary().values():
        assert field.name.endswith("_usd") == (field.unit == "whole US dollars"), field.name


def test_validate_adds_absent_columns_and_sorts_by_key():
    frame = TREASURY_YIELDS.validate(TREASURY_YIELDS.frame([ROW, ROW | {"maturity_years": 2.0}]).drop("page"))
    assert frame["maturity_years"].to_list() == [2, 10]
    assert frame["page"].to_list() == [None, None]


@pytest.mark.parametrize(
    "rows",
    [[ROW | {"par_yield": 1.5}], [ROW | {"par_yield": float("nan")}], [ROW | {"par_yield": None}], [ROW, ROW]],
    ids=["out of range", "not finite", "missing", "repeated key"],
)
def test_validate_refuses(rows):
    with pytest.raises((SchemaError, SchemaErrors)):
        TREASURY_YIELDS.validate(TREASURY_YIELDS.frame(rows))
