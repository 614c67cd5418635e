"""The Federal Audit Clearinghouse, against a mock built from its data dictionary."""

import datetime as dt

import pytest

from models.errors import InputError
from pipelines.sources.audits.index import named, read_index
from tests.support.inputs import write_csv
from tests.support.publisher import point_at, reply, serve
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, page, write_pdf

YEAR = dt.date.today().year - 2
INDEX = "/dissemination/public-data/gsa/audit-year/{}-ay-general.csv"


def audit(number, name, state="OH", **changes):
    return {
        "report_id": f"{YEAR}-06-GSAFAC-{number:010}",
        "auditee_name": name,
        "auditee_state": state,
        "auditee_ein": "012345678",
        "auditee_email": "clerk@example.org",
        "fy_end_date": f"{YEAR}-06-30",
        "entity_type": "local",
        "is_public": "True",
        "resubmission_status": "most_recent",
    } | changes


AUDITS = [
    audit(1, "CITY OF ELMFORD, OHIO"),
    audit(2, "City of Elmford", resubmission_status="deprecated_via_resubmission"),
    audit(3, "Elmford Port Authority"),
    audit(4, "City of Elmford", "TX"),
    audit(5, "Elmford", entity_type="non-profit"),
    audit(6, "Town of Elmford", is_public="False"),
    audit(7, "St. Oakby County"),
    audit(8, "Village of Saint Oakby"),
    audit(9, "State of Ohio", entity_type="state"),
    audit(10, "Town of St Oakby"),
    audit(11, "Cañada Township"),
]


@pytest.mark.parametrize(
    ("name", "numbers", "match"),
    [
        ("Elmford", [1], "name"),
        ("city of elmford, OH", [1], "name"),
        ("Elmford Port", [3], "words"),
        ("St Oakby", [8, 10], "name"),
        ("Canada", [11], "place"),
        ("County of St. Oakby", [7], "name"),
        ("Ohio", [9], "name"),
        (AUDITS[2]["report_id"], [3], "name"),
        ("Town of Elmford", [], "words"),
    ],
)
def test_a_government_is_found_by_name_and_state(tmp_path, name, numbers, match):
    found, same = named(read_index(write_csv(tmp_path / "index", AUDITS), "index"), name, "OH")
    assert ([int(row["report_id"][-2:]) for row in found], same) == (numbers, match)


@pytest.mark.parametrize("content", [b"", b"<html><body>Maintenance</body></html>", bytes(range(256))])
def test_a_reply_that_is_no_index_is_named(tmp_path, content):
    (tmp_path / "index").write_bytes(content)
    with pytest.raises(InputError, match="its address: is not the audits' index"):
        read_index(tmp_path / "index", "its address")


def test_one_command_finds_downloads_and_prints_a_governments_debt(home, publisher, cli, tmp_path):
    point_at(home, publisher, audits="")
    serve(
        publisher,
        {
            "/robots.txt": b"User-agent: *\nDisallow: /",
            INDEX.format(YEAR + 1): write_csv(tmp_path / "newer", AUDITS[2:4]).read_bytes(),
            INDEX.format(YEAR): reply(b"", 302, Location="/signed/index"),
            "/signed/index": write_csv(tmp_path / "index", AUDITS).read_bytes(),
            f"/dissemination/report/pdf/{AUDITS[0]['report_id']}": reply(b"", 302, Location="/signed/report"),
            "/signed/report": write_pdf(tmp_path / "report.pdf", page(OWN_PLAN, PENSION_LEAD, TABLE)).read_bytes(),
        },
    )
    outcome = cli("audit", "Elmford", "--state", "Ohio", "--basis", "fixed_4pct", "--format", "json")
    assert outcome.status == 0, outcome.err
    (row,) = outcome.rows
    assert row["reported_unfunded_usd"] == 30_000_000
    # To second order, $100m of duration 12 and convexity 230 grows by 46.35% over three points.
    assert 76_350_000 < row["market_unfunded_usd"] < 82_000_000
    audited = cli("audit", "Elmford", "--state", "Ohio", "--basis", "fixed_4pct").out
    assert "Pensions, plan by plan" in audited and cli("show", "Elmford", "--basis", "fixed_4pct").out in audited
    assert not any(b"clerk@" in path.read_bytes() for path in home.root.rglob("*") if path.is_file())

    for name, status, message in (
        ("St Oakby", 2, "2 audits fit St Oakby"),
        ("Elmford Port", 2, "Give one of these names or ids:\n  Elmford Port Authority"),
        ("State of Ohio", 1, "404 Not Found"),
    ):
        outcome = cli("audit", name, "--state", "OH")
        assert outcome.status == status
        assert message in outcome.err
    assert publisher.sent.count("/signed/index") == 1
