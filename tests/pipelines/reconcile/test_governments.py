import polars as pl
import pytest

from models.tables.boards import PLAN_GROUPS
from models.tables.filings import PLANS
from models.tables.reports import REPORT_DISCLOSURES
from models.tables.sponsors import SPONSOR_LIABILITIES
from pipelines.reconcile.governments import identify

LISTED = [
    ("elm", "municipality", "OH", 5_000_000),
    ("elm county", "county", "OH", 5_000_000),
    ("elm township", "municipality", "OH", 5_000_000),
    ("elm city school district", "school_district", "OH", 5_000_000),
    ("elm county school district no. 1j", "school_district", "OH", 5_000_000),
    ("elm county school district no. 3", "school_district", "OH", 5_000_000),
    ("elm", "municipality", "IN", 5_000_000),
    ("ash", "municipality", "OH", 400_000),
    ("ash", "municipality", "OH", 6_000_000),
]


@pytest.mark.parametrize(
    ("name", "state", "row"),
    [
        ("City of Elm", "OH", 0),
        ("County of Elm", "OH", 1),
        ("Charter Township of Elm", "OH", 2),
        ("Elm Public Schools", "OH", 3),
        ("School District No. 1J, Elm County", "OH", 4),
        ("City of Elm", "IN", 6),
        ("Town of Ash", "OH", 8),
        ("City of Elm", "KY", None),
        ("Elm Housing Authority", "OH", None),
        ("Elm County School District No. 40", "OH", None),
    ],
)
def test_a_report_belongs_to_its_own_government_among_namesakes(name, state, row):
    columns = ["sponsor_name", "government_type", "state", "net_pension_liability_usd"]
    listed = pl.DataFrame(LISTED, columns, orient="row").with_row_index("sponsor_id").with_columns(fiscal_year=2023)
    debt = {"file_sha256": "a", "sponsor_name": name, "state": state, "report_year": 2022, "owed_by": "sponsor"}
    debts = REPORT_DISCLOSURES.frame([debt | {"benefit": "pension", "current_usd": 5_500_000}])
    found = identify(SPONSOR_LIABILITIES.conform(listed), debts, PLANS.frame(), PLAN_GROUPS.frame())
    (sponsor_id,) = found.reports.join(found.governments, on="government_id")["sponsor_id"]
    assert sponsor_id == (None if row is None else str(row))
    assert found.governments.height == len(LISTED) + (row is None)
