import datetime as dt
import json

import polars as pl
import pytest

from models.errors import InputError
from models.tables.ppd import PPD_PLAN_YEARS
from pipelines.orchestration.intake import recognise
from pipelines.sources.ppd.layout import VARIABLES
from pipelines.sources.ppd.reader import read
from tests.support.inputs import document, ppd_row, table, write_csv


def rows_of(path):
    assert recognise(document(path)).name == "ppd"
    return PPD_PLAN_YEARS.conform(read(document(path)).frames[PPD_PLAN_YEARS])


def api_reply(path, records, **status):
    as_text = [{name: str(value) for name, value in record.items()} for record in records]
    path.write_text(json.dumps([{"status": "OK", "recordcount": len(records)} | status, *as_text]))
    return path


def test_thousands_become_dollars_and_outflows_positive(tmp_path):
    (row,) = rows_of(write_csv(tmp_path / "a", [ppd_row(liability=1_000_000)])).to_dicts()
    assert row["gasb_liability_usd"] == 1_000_000_000
    assert row["benefit_payments_usd"] == 55_000_000
    assert row["fiscal_year_end"] == dt.date(2019, 6, 30)
    assert row["row"] == 2


def test_csv_json_and_workbook_give_the_same_rows(tmp_path):
    records = [ppd_row(fy=2018, liability=950_000), ppd_row()]
    pl.DataFrame(records).write_excel(tmp_path / "c.xlsx")
    paths = write_csv(tmp_path / "a", records), api_reply(tmp_path / "b", records), tmp_path / "c.xlsx"
    first, *others = (rows_of(path).drop("row") for path in paths)
    assert first.height == 2
    assert all(other.equals(first) for other in others)


def test_zero_placeholders_are_missing_values(tmp_path):
    rows = rows_of(
        write_csv(tmp_path / "a", [ppd_row(), ppd_row(fy=2020, TotalPensionLiability=0, BlendedDiscountRate=0)])
    )
    assert rows.select("gasb_liability_usd", "blended_rate").row(1) == (None, None)


def test_tier_rows_and_early_years_are_left_out_with_a_finding(tmp_path):
    records = [ppd_row(TierID=0), ppd_row(TierID=2), ppd_row(fy=1950, TierID="")]
    reading = read(document(write_csv(tmp_path / "a", records)))
    assert reading.frames[PPD_PLAN_YEARS]["row"].to_list() == [2]
    assert reading.findings.frame().select("row", "rule").rows() == [(3, "group_or_tier_row"), (4, "before_first_year")]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-40], "line 1: the JSON is cut off"),
        (lambda text: text.replace('"recordcount": 1', '"recordcount": 9'), "says 9 records, and it holds 1"),
        (lambda _: '[{"status": "ERROR"}, {"Error": "no such variable"}]', "error: no such variable"),
    ],
)
def test_a_bad_reply_is_refused_with_its_cause(tmp_path, spoil, cause):
    path = api_reply(tmp_path / "reply.json", [ppd_row()])
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=f"reply.json.*{cause}"):
        rows_of(path)


def test_a_newer_release_supersedes_row_by_row_whatever_the_order_of_arrival(home, tmp_path):
    newer = [ppd_row(fy=2019, liability=2_000, StateAbbrev=""), ppd_row(fy=2020, liability=2_100)]
    placeholder = ppd_row(fy=2018, TotalPensionLiability=0, ActLiabilities_GASB=0)
    older = [ppd_row(fy=year, liability=year - 1_000) for year in (2017, 2018, 2019)]
    table(home, "ppd_plan_years", write_csv(tmp_path / "new.csv", [placeholder, *newer]))
    rows = table(home, "ppd_plan_years", write_csv(tmp_path / "old.csv", older))
    assert rows.select("fiscal_year", "gasb_liability_usd", "file").rows() == [
        (2017, 1_017_000, "old.csv"),
        (2018, 1_018_000, "old.csv"),
        (2019, 2_000_000, "new.csv"),
        (2020, 2_100_000, "new.csv"),
    ]
    assert rows["state"].to_list() == ["OH"] * 4


@pytest.mark.parametrize(
    "name", ["ppd-2020-03-resaved-in-excel.csv", "ppd-2026-10-three-rows.csv", "ppd-api-records-chicago-2026.json"]
)
def test_other_real_releases_load(real_data, home, name):
    rows = table(home, "source_filings", real_data / "formats" / name)
    assert rows["source"].unique().to_list() == ["ppd"]
    # No plan in the PPD is under $1m or over $1tn, so a slip of a thousand would show.
    assert rows["liability_usd"].count() > 0
    assert 1e6 < rows["liability_usd"].min() <= rows["liability_usd"].max() < 1e12


def test_the_download_asks_only_for_variables_that_the_ppd_has(real_data):
    header = (real_data / "formats" / "ppd-2026-10-three-rows.csv").read_text("cp1252").splitlines()[0]
    assert set(VARIABLES) <= set(header.replace('"', "").split(","))
