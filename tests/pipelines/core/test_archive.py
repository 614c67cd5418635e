import hashlib
import json

import pytest

from models.errors import InputError, PensionmarkError
from pipelines.core.archive import Archive
from pipelines.core.document import MAX_FILE_BYTES
from pipelines.orchestration.refresh import refresh_archive
from tests.support.inputs import filing, ppd_row, table, write_csv, write_yields


@pytest.fixture
def good(tmp_path):
    return write_csv(tmp_path / "good.csv", [filing()])


def test_a_file_is_stored_once_unchanged_under_its_hash_whatever_its_name(home, tmp_path, good):
    copy = tmp_path / "treasury.xml"
    copy.write_bytes(good.read_bytes())
    (note,) = refresh_archive(home, [good, copy]).added
    assert (note.source, note.file_sha256) == ("filings_table", hashlib.sha256(good.read_bytes()).hexdigest())
    assert Archive(home).path(note.file_sha256).read_bytes() == good.read_bytes()
    assert refresh_archive(home, [copy]).added == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"colour,size\nred,3\n", "colour"),
        (bytes(range(256)), "bad.csv"),
        (b"PK\x03\x04 and no more", "bad.csv"),
        (b"%PDF-1.7 and no more", "bad.csv"),
        (None, "no such file"),
    ],
)
def test_an_unreadable_file_is_named_and_keeps_out_no_other(home, tmp_path, good, content, cause):
    bad = tmp_path / "bad.csv"
    if content is not None:
        bad.write_bytes(content)
    refresh = refresh_archive(home, [bad, good])
    (message,) = refresh.refused
    assert "bad.csv" in message
    assert cause in message
    assert [note.file for note in Archive(home).notes()] == ["good.csv"]


def test_a_file_over_the_limit_is_refused_unread(home, tmp_path):
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "over the limit of 512 MB" in refresh_archive(home, [huge]).refused[0]


def test_the_inbox_is_taken_in_without_its_litter(home, good):
    home.inbox.mkdir()
    good.rename(home.inbox / "good.csv")
    for litter in (".DS_Store", "~$good.xlsx", "next.csv.crdownload"):
        (home.inbox / litter).write_text("x")
    refresh = refresh_archive(home)
    assert ([note.file for note in refresh.added], refresh.refused) == (["good.csv"], [])


def test_a_damaged_copy_is_noticed_and_mended_from_the_original(home, good):
    (note,) = refresh_archive(home, [good]).added
    stored = Archive(home).path(note.file_sha256)
    stored.write_bytes(stored.read_bytes().replace(b"0.07", b"0.08"))
    with pytest.raises(PensionmarkError, match=r"good\.csv .* is damaged"):
        refresh_archive(home)
    assert "mended" in refresh_archive(home, [good]).remarks[0]
    assert stored.read_bytes() == good.read_bytes()


def test_a_withdrawn_file_gives_way_to_what_it_superseded_until_it_is_taken_back(home, tmp_path, good):
    def liabilities(*inputs):
        return table(home, "filings_table_rows", *inputs)["liability_usd"].to_list()

    wrong = write_csv(tmp_path / "wrong.csv", [filing(liability=9_000_000_000)])
    assert liabilities(good) == [1_000_000_000]
    assert liabilities(wrong) == [9_000_000_000]
    Archive(home).set_withdrawn("wrong.csv", True)
    assert liabilities(wrong) == [1_000_000_000]
    Archive(home).set_withdrawn("wrong.csv", False)
    assert liabilities() == [9_000_000_000]
    with pytest.raises(InputError, match="no file in use"):
        Archive(home).set_withdrawn("other.csv", True)


def test_an_archive_of_a_newer_format_is_refused(home):
    Archive(home)
    (home.archive / "format.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(PensionmarkError, match=r"has format 2.*upgrade pensionmark"):
        refresh_archive(home)


def test_the_sample_yields_to_real_files(home, tmp_path):
    def sample(*inputs):
        return table(home, "archived_files", *inputs).filter(origin="built-in sample")["source"].sort().to_list()

    assert sample() == ["index_returns", "published", "treasury"]
    assert sample(write_csv(tmp_path / "ppd", [ppd_row()])) == ["treasury"]
    assert sample(write_yields(tmp_path / "yields")) == []
