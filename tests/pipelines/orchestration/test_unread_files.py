from pipelines.core.archive import Archive, now
from tests.support.inputs import document, filing, query, write_csv


def test_an_archived_file_that_is_now_refused_is_named_by_every_run_and_holds_back_no_other(home, tmp_path, build, cli):
    (tmp_path / "once-taken.csv").write_text("nothing,that,is,known\n1,2,3,4\n")
    note = Archive(home).add(document(tmp_path / "once-taken.csv"), "filings_table", "a test", now())
    build(home, write_csv(tmp_path / "good.csv", [filing()]))
    assert query(home, "SELECT plan_name FROM plans") == [("Example ERS",)]
    result = cli("run")
    assert result.status == 2
    assert "once-taken.csv" in result.err and f"withdraw {note.file_sha256[:12]}" in result.err
