"""Downloads, against a publisher on loopback."""

import datetime as dt
from urllib.parse import parse_qs, urlsplit

import pytest

from pipelines.core.archive import Archive
from pipelines.orchestration.refresh import refresh_archive
from tests.support.inputs import ppd_row, table, write_csv, write_yields
from tests.support.publisher import point_at, reply


@pytest.fixture
def release(tmp_path):
    def release(plans, liability=1_000_000):
        rows = [ppd_row(number, liability=liability + number) for number in range(1, plans + 1)]
        return write_csv(tmp_path / "release", rows).read_bytes()

    return release


def test_a_download_is_archived_with_its_address_and_only_once(home, publisher, release):
    point_at(home, publisher, ppd="/api")
    publisher.reply_to = lambda path: reply(release(10))
    (note,) = refresh_archive(home, to_fetch=["ppd"]).added
    assert (note.source, note.origin) == ("ppd", f"{publisher.address}/api")
    assert Archive(home).path(note.file_sha256).read_bytes() == release(10)
    assert refresh_archive(home, to_fetch=["ppd"]).added == []


def test_nothing_is_downloaded_unasked(home, publisher):
    point_at(home, publisher, ppd="/api")
    refresh_archive(home)
    assert publisher.paths == []


FAULTS = {
    "down": (lambda release: reply(b"", 503), "503"),
    "rate limit": (lambda release: reply(b"", 429, Retry_After=9999), "asks for a wait"),
    "error page": (lambda release: reply(b"<html><body><h1>Maintenance</h1></body></html>"), "not ppd data"),
    "rubbish": (lambda release: reply(bytes(range(256)) * 20), "/api"),
    "empty": (lambda release: reply(b""), "not ppd data"),
    "API error": (lambda release: reply(b'[{"status": "ERROR"}, {"Error": "bad query"}]'), "bad query"),
    "cut off": (lambda release: reply(release(10, 2_000_000)[:-300], Content_Length=len(release(10))), "cut off"),
    "cut off, no length": (lambda release: reply(release(10, 2_000_000)[:-40], Content_Length=None), "cut off"),
    "rows lost": (lambda release: reply(release(3, 2_000_000)), "3 rows where the last had 10"),
}


@pytest.mark.parametrize(("fault", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_failing_publisher_costs_nothing_and_holds_back_no_other(home, tmp_path, publisher, release, fault, cause):
    point_at(home, publisher, ppd="/api", treasury="/yields")
    replies = {"/api": reply(release(10)), "/yields": reply(write_yields(tmp_path / "y").read_bytes())}
    publisher.reply_to = replies.get
    refresh_archive(home, to_fetch=["ppd"])
    before = table(home, "ppd_plan_years")

    replies["/api"] = fault(release)
    refresh = refresh_archive(home, to_fetch=["ppd", "treasury"])
    (stale,) = refresh.stale
    assert stale.startswith(f"ppd is stale since {dt.datetime.now(dt.UTC):%Y-%m}")
    assert cause in stale
    assert [note.source for note in refresh.added] == ["treasury"]
    assert table(home, "ppd_plan_years").equals(before)


def test_staleness_dates_from_the_first_failure_and_ends_with_a_success(home, publisher, release):
    def stale_since(answer):
        publisher.reply_to = lambda path: answer
        refresh_archive(home, to_fetch=["ppd"])
        return table(home, "source_status").filter(source="ppd")["stale_since"].item()

    point_at(home, publisher, ppd="/api")
    first = stale_since(reply(b"", 404))
    assert first is not None
    assert stale_since(reply(b"", 404)) == first
    assert stale_since(reply(release(10))) is None


def test_the_real_files_download_and_no_finished_treasury_year_twice(home, publisher, real_data):
    def real_file(path):
        query = {name: value for name, (value,) in parse_qs(urlsplit(path).query).items()}
        if "variables" in query:
            assert "TotalPensionLiability" in query["variables"].split(",")
            return reply(next((real_data / "inbox/ppd").iterdir()).read_bytes())
        # The folder ends with some year; the years after it get that one's file.
        files = sorted((real_data / "inbox/treasury").glob(f"{query['data']}_2*.xml"))
        return reply(next((file for file in files if query["year"] in file.name), files[-1]).read_bytes())

    publisher.reply_to = real_file
    point_at(home, publisher, ppd="/api?variables={variables}", treasury="/xml?data={key}&year={year}")
    refresh = refresh_archive(home, to_fetch=["ppd", "treasury"])
    assert refresh.stale == []
    assert table(home, "ppd_plan_years")["ppd_id"].n_unique() == 228
    assert len(publisher.paths) > 50

    publisher.paths.clear()
    assert refresh_archive(home, to_fetch=["treasury"]).added == []
    assert all(int(path[-4:]) >= (dt.date.today() - dt.timedelta(days=8)).year for path in publisher.paths)
