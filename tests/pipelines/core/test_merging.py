"""A later file never takes good data away."""

import csv
import random
from itertools import permutations

import pytest

from models.errors import InputError
from models.table import PROVENANCE
from models.tables.filings import PLAN_YEARS
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.core.merging.packing import packed
from pipelines.core.readings import Readings
from pipelines.core.releases import merge_releases
from pipelines.core.source import Reading
from pipelines.orchestration.intake import recognise
from tests.support.inputs import document, filing, ppd_row, query, write_csv, write_yields

TENORS = "Date,1 Mo,2 Mo,3 Mo,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,10 Yr,20 Yr,30 Yr\n"


@pytest.fixture(scope="module")
def merged(tmp_path_factory):
    """merged(*paths) is the first table of their source, and the conflicts, as if they had arrived in that order."""
    readings = Readings(Home(tmp_path_factory.mktemp("readings")))

    def merged(*paths):
        source, findings = recognise(document(paths[0])), Findings()
        found = [next(readings.of(source, [document(path)]))[1] for path in paths]
        if refused := [reading for reading in found if isinstance(reading, InputError)]:
            raise refused[0]
        found.sort(key=lambda reading: str(reading.released))
        table = source.tables[0]
        rows = merge_releases(source, found, findings)[table].sort(table.key, nulls_last=True)
        return rows, findings.frame().filter(rule="files_disagree")["detail"].to_list()

    return merged


def only(row, *names):
    return {name: row[name] for name in names}


def test_a_thin_file_that_disagrees_loses_to_a_full_one_in_either_order(merged, tmp_path):
    full = write_csv(tmp_path / "full.csv", [ppd_row(liability=1_000_000)])
    thin = write_csv(tmp_path / "thin.csv", [only(ppd_row(liability=900_000), "ppd_id", "fy", "ActLiabilities_GASB")])
    for order in permutations([full, thin]):
        rows, (conflict,) = merged(*order)
        assert rows.equals(merged(full)[0])
        assert "thin.csv gives 909000000" in conflict and "full.csv" in conflict


def test_blanks_and_zeros_supersede_nothing(merged, tmp_path):
    old = write_csv(tmp_path / "old.csv", [ppd_row()])
    emptied = ppd_row(BlendedDiscountRate="", NetPosition=0, MktAssets_net=0, expense_TotBenefits="", payroll=250)
    rows, conflicts = merged(old, write_csv(tmp_path / "new.csv", [emptied, ppd_row(fy=2020)]))
    kept = rows.select("blended_rate", "net_position_usd", "market_assets_usd", "benefit_payments_usd", "payroll_usd")
    assert (kept.row(0), conflicts) == ((0.07, 700_000_000, 700_000_000, 55_000_000, 250_000), [])


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"net_position": 800}, (1000, 0.07, 800, 1132)),
        ({"total_liability": 1100}, (1100, 0.07, 700, None)),
        ({"discount_rate": 0.06}, (1000, 0.06, 700, None)),
        ({"total_liability": 1100, "discount_rate": ""}, (1000, 0.07, 700, 1132)),
    ],
    ids=["assets", "liability", "rate", "liability without a rate"],
)
def test_a_revision_keeps_the_triple_only_if_it_still_belongs(merged, tmp_path, change, expected):
    first = filing(liability=1000, assets=700, covered_payroll=200)
    revised = only(first, "plan_name", "state", "fiscal_year", "discount_rate", "total_liability", "net_position")
    rows, conflicts = merged(write_csv(tmp_path / "a", [first]), write_csv(tmp_path / "b", [revised | change]))
    assert rows.select("liability_usd", "discount_rate", "assets_usd", "liability_rate_down_usd").rows() == [expected]
    assert (rows["payroll_usd"].item(), len(conflicts)) == (200, 1)


def test_a_days_curve_comes_from_one_file_and_a_stitched_one_loses(merged, tmp_path):
    (tmp_path / "year.csv").write_text(f"{TENORS}06/30/2015,0.05,,0.08,0.15,0.35,0.70,1.05,1.70,2.10,2.40,2.90,3.20\n")
    (tmp_path / "stitched.csv").write_text(
        f"{TENORS}03/15/2021,0.03,0.04,0.05,0.07,0.09,0.15,0.35,0.85,1.25,1.60,2.25,2.35\n"
        "06/30/2015,0.05,0.08,0.15,0.35,0.70,1.05,1.70,2.10,2.40,2.90,3.20,3.30\n"
    )
    rows, (conflict,) = merged(tmp_path / "year.csv", tmp_path / "stitched.csv")
    assert rows.group_by("file", maintain_order=True).len().rows() == [("year.csv", 11), ("stitched.csv", 12)]
    assert rows.filter(maturity_years=10)["par_yield"].to_list() == [0.024, 0.016]
    assert all(word in conflict for word in ("year.csv", "stitched.csv", "2015-06-30"))


def test_the_publishers_feed_outranks_a_later_table(merged, tmp_path):
    yields = "".join(f"<d:BC_{years}YEAR>2</d:BC_{years}YEAR>" for years in (1, 10, 30))
    (tmp_path / "feed.xml").write_text(
        f'<feed xmlns:d="d"><d:properties><d:NEW_DATE>2019-08-29</d:NEW_DATE>{yields}</d:properties></feed>'
    )
    (tmp_path / "copy.csv").write_text("Date,1 Yr,10 Yr,30 Yr\n2019-08-29,3,3,3\n2019-08-30,3,3,3\n")
    assert merged(tmp_path / "feed.xml", tmp_path / "copy.csv")[0]["par_yield"].to_list() == [0.02] * 3 + [0.03] * 3


def extract_row(name, fy, liability, **changes):
    figures = {"ActLiabilities_GASB": liability, "ActAssets_GASB": 600, "InvestmentReturnAssumption_GASB": 0.07}
    return {"PlanName": name, "fy": fy, "StateName": "Ohio", **figures, "InvestmentReturn_1yr": 0.05} | changes


def test_a_ppd_extract_without_ids_joins_the_plans_that_have_them(merged, tmp_path):
    full = [
        ppd_row(ppd_id, fy, name=name, ActLiabilities_GASB=liability)
        for ppd_id, name, liabilities in ((1, "Alder ERS", (1000, 1000)), (2, "Birch Fire", (2000, 2100)))
        for fy, liability in zip((2021, 2022), liabilities, strict=True)
    ]
    extract = [
        extract_row("Alder ERS", 2021, 0, ActAssets_GASB=0, InvestmentReturn_1yr=0),
        extract_row("Alder ERS", 2022, 1050),
        *(extract_row("Birch Firefighters", 2021 + n, 2000 + 100 * n) for n in range(3)),
        extract_row("Cedar Police", 2023, 3000),
    ]
    rows, _ = merged(write_csv(tmp_path / "extract", extract), write_csv(tmp_path / "full", full))
    assert rows.select("source_key", "fiscal_year", "funding_liability_usd", "market_assets_usd").rows() == [
        ("1", 2021, 1_000_000, 700_000_000),
        ("1", 2022, 1_050_000, 700_000_000),  # the full file only repeated the year before
        ("2", 2021, 2_000_000, 700_000_000),
        ("2", 2022, 2_100_000, 700_000_000),
        ("2", 2023, 2_200_000, None),
        ("OH cedar police", 2023, 3_000_000, None),
    ]
    assert rows["investment_return"][0] is None


def test_a_users_table_with_ppd_ids_is_not_in_thousands(tmp_path):
    row = only(filing(ppd_id=1), "plan_name", "ppd_id", "fiscal_year", "discount_rate", "net_position")
    path = write_csv(tmp_path / "a", [row | {"Total pension liability": 10**9}])
    assert recognise(document(path)).name == "filings_table"


def test_the_real_extract_adds_a_year_and_plans_and_takes_nothing(merged, real_data):
    (release,), (extract,) = ((real_data / folder / "ppd").glob("*.csv") for folder in ("inbox", "more"))
    before, after = merged(release)[0], merged(extract, release)[0]
    assert (before["source_key"].n_unique(), after["source_key"].n_unique()) == (228, 252)
    assert after.filter(fiscal_year=2023, ppd_id=108)["funding_liability_usd"].item() == 257_543_264_000
    gasb = ["source_key", "fiscal_year", "gasb_liability_usd", "blended_rate", "net_position_usd"]
    assert before.join(after, on=gasb, how="anti", nulls_equal=True).is_empty()


def _releases(kind):
    """A file with the usual dirt, and a later one that revises part of it."""
    years = range(2018, 2022)
    if kind == "ppd":
        rows = [ppd_row(n, fy, 1000 * n + fy, 700 * n, f"Plan {n}", TierID=0) for n in (1, 2, 3) for fy in years]
        return [*rows, ppd_row(1, 2019, 5, 4, "Plan 1", TierID=2)], [ppd_row(2, 2021, 9000, 7000, "Plan 2")]
    if kind == "filings":
        rows = [filing(f"Plan {n}", year, 10**6 * n + year, 700_000 * n) for n in (1, 2, 3) for year in years]
        rows[1]["net_liability"] *= 2
        rows[11]["fiscal_year"] += 1
        return [*rows, filing("Plan 1", 2018, 5000, 4000)], [filing("Plan 2", 2021, 9000, 7000)]
    if kind == "sponsors":
        header = (
            "state.abb",
            "state.name",
            "id",
            "year",
            "name",
            "category",
            "net_pension_liability",
            "net_opeb_liability",
            "total_liabilities",
            "revenues",
        )
        rows = [
            dict(
                zip(header, ("OH", "Ohio", n, 2023, f"town {n}", "General Purpose", 100 * n, 50, 900, 70), strict=True)
            )
            for n in range(1, 7)
        ]
        return rows, [rows[0] | {"net_pension_liability": 150}]
    headings = TENORS.strip().split(",")[1:] if kind == "treasury" else ["0.5", "5", "10", "25", "40", "60"]
    rows = [{"Date": f"2021-06-{day}", **dict.fromkeys(headings, day / 10)} for day in range(21, 26)]
    return rows, [rows[-1] | {headings[-1]: 2.75}]


def assert_subsets_change_nothing(merged, folder, loaded, header, rows, seed, tries):
    choose, expected, accepted = random.Random(seed), merged(*loaded)[0].drop(PROVENANCE), 0
    for number in range(tries):
        columns = [place for place in range(len(header)) if choose.random() < 0.85]
        subset = folder / f"subset-{number}.csv"
        with subset.open("w", newline="", encoding="utf-8") as file:
            lines = [header, *choose.sample(rows, choose.randint(1, min(len(rows), 200)))]
            csv.writer(file).writerows([line[place] for place in columns] for line in lines)
        try:
            if recognise(document(subset)) is recognise(document(loaded[0])):
                assert merged(*loaded, subset)[0].drop(PROVENANCE).equals(expected), subset.read_text()
                accepted += 1
        except InputError:
            continue  # a file that is refused changes nothing either
    assert accepted >= 3


@pytest.mark.parametrize("kind", ["ppd", "filings", "sponsors", "treasury", "spot"])
def test_no_subset_of_a_loaded_file_changes_its_sources_table(merged, tmp_path, kind):
    rows, revised = _releases(kind)
    loaded = write_csv(tmp_path / "whole.csv", rows), write_csv(tmp_path / "revised.csv", revised)
    header, *lines = csv.reader(loaded[0].read_text().splitlines())
    assert_subsets_change_nothing(merged, tmp_path, loaded, header, lines, seed=14, tries=10)


def test_no_subsets_of_the_loaded_files_change_a_total(home, tmp_path, build):
    """A subset may also be refused, or be taken for another source's file."""
    choose, loaded, subsets = random.Random(14), [write_yields(tmp_path / "yields.csv")], []
    for kind in ("ppd", "filings", "sponsors", "treasury"):
        rows, revised = _releases(kind)
        loaded += [write_csv(tmp_path / f"{kind}-1.csv", rows), write_csv(tmp_path / f"{kind}-2.csv", revised)]
        for number in range(10):
            columns = [name for name in rows[0] if choose.random() < 0.85]
            part = [only(row, *columns) for row in choose.sample(rows, choose.randint(1, len(rows)))]
            subsets.append(write_csv(tmp_path / f"{kind}-subset-{number}.csv", part))

    def totals():
        names = ("national_totals", "state_totals", "current_totals", "opeb_totals")
        return {name: query(home, f"FROM {name} ORDER BY ALL") for name in names}

    build(home, *loaded)
    before = totals()
    assert all(before.values())
    assert len(build(home, *subsets).added) >= 15
    assert totals() == before


def test_an_extract_is_reported_as_not_used(home, tmp_path):
    rows = [filing(year=2018), filing()]
    paths = write_csv(tmp_path / "whole.csv", rows), write_csv(tmp_path / "part.csv", rows[:1])
    source, findings = recognise(document(paths[0])), Findings()
    merge_releases(source, [reading for _, reading in Readings(home).of(source, list(map(document, paths)))], findings)
    assert findings.frame().select("rule", "file").rows() == [("repeated_file", "part.csv")]


def test_many_files_are_kept_in_few_frames_and_each_still_has_its_own_rows():
    own = [PLAN_YEARS.frame({"fiscal_year": 1000 + file} for _ in range(file % 4)) for file in range(250)]
    readings = list(packed(Reading({PLAN_YEARS: rows}, standing=-file) for file, rows in enumerate(own)))
    assert [reading.standing for reading in readings] == [-file for file in range(250)]
    assert all(reading.frames[PLAN_YEARS].equals(rows) for reading, rows in zip(readings, own, strict=True))
    assert sum(reading.frames[PLAN_YEARS] is rows for reading, rows in zip(readings, own, strict=True)) == 50
