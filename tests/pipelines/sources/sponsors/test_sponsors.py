import csv

from tests.support.inputs import query, table, write_csv


def government(name, sponsor_id, pension=5_000_000, **changes):
    return {"state_abb": "OH", "id": sponsor_id, "year": 2023, "name": name, "net_pension_liability": pension} | changes


def test_each_government_with_a_figure_is_there_once(home, tmp_path):
    counties = [government("Elm County", 1, flg_muni=1), government("Oak County", 2, "", flg_muni=0)]
    cities = [government("Elm", 1, flg_county=1), government("Ash", "", 700, year="", flg_county=0)]
    rows = table(
        home, "sponsor_liabilities", write_csv(tmp_path / "a.csv", counties), write_csv(tmp_path / "b.csv", cities)
    )
    assert sorted(rows.select("sponsor_name", "fiscal_year", "net_pension_liability_usd").rows()) == [
        ("Ash", 2023, 700),
        ("Elm County", 2023, 5_000_000),
    ]


def test_every_real_government_is_there_once_or_has_a_finding(real_home, real_data):
    listed = set()
    for path in (real_data / "inbox" / "acfr-tables").glob("*.csv"):
        with path.open(encoding="utf-8-sig") as file:
            for number, row in enumerate(csv.DictReader(file), 2):
                if {row["net_pension_liability"], row["net_opeb_liability"]} - {"", "NA"}:
                    listed.add((path.name, number))
    kept = set(query(real_home, "SELECT file, row FROM sponsor_liabilities"))
    explained = set(query(real_home, "SELECT file, row FROM data_issues WHERE action = 'row ignored'"))
    assert len(kept) > 8600 and kept <= listed <= kept | explained


def test_ids_of_different_lists_neither_merge_nor_double_governments(home, tmp_path):
    lists = (
        [government("Elm", 1), government("Oak", 2)],
        [government("Ash", 1), government("Fir", 2)],
        [government("Yew", 700, type="City"), government("Yew", "", type="County")],
        [government("Bay", 700, state_abb="MO"), government("City of Yew", "", type="City")],
    )
    rows = table(home, "sponsor_liabilities", *(write_csv(tmp_path / f"{n}.csv", rows) for n, rows in enumerate(lists)))
    names = sorted(name.removeprefix("City of ") for name in rows["sponsor_name"])
    assert names == ["Ash", "Bay", "Elm", "Fir", "Oak", "Yew", "Yew"]


def test_a_row_left_in_thousands_is_set_aside(home, tmp_path):
    rows = [
        government(name, number, 1_500_000, population=190_000, revenues=revenue)
        for number, (name, revenue) in enumerate([("Elm", 1_200_000), ("Oak Township", 1_200_000), ("Ash", 10**9)], 70)
    ]
    kept = table(home, "sponsor_liabilities", write_csv(tmp_path / "a.csv", rows))
    assert sorted(kept["sponsor_name"]) == ["Ash", "Oak Township"]
    assert table(home, "sponsor_liabilities_findings").select("source_key", "rule").rows() == [("Elm", "wrong_unit")]


def test_a_liability_before_surpluses_is_in_the_tables_unit_too(home, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("In thousands\nstate,year,name,pension liability,non net pension liability\nOH,2023,Elm,700,900\n")
    rows = table(home, "sponsor_listings", path)
    assert rows.select("net_pension_liability_usd", "net_pension_asset_usd").rows() == [(900_000, 200_000)]
