from tests.support.inputs import write_yields
from tests.support.library import library
from tests.support.publisher import page, point_at, reply, serve


def test_the_list_asks_nobody_and_shows_every_schedule_off(home, cli):
    rows = {row["source"]: row for row in cli("sources", "--format", "json").rows}
    assert (rows["missouri_jcper"]["hosts"], rows["missouri_jcper"]["downloaded_by"]) == ("jcper.org", "run --fetch")
    assert rows["ppd_reports"]["downloaded_by"] == "run --fetch --reports"
    assert {row["schedule"] for row in rows.values()} == {None}


def test_the_check_says_which_addresses_answer_as_expected_and_keeps_nothing(home, publisher, cli, tmp_path):
    paths = {"ppd": "/api", "economy": "/gdp", "sponsors": "/gone", "treasury": "/yields?year={year}"}
    point_at(home, publisher, **paths, ppd_reports="", audits="/fac", texas_prb="/prb", missouri_jcper="/jcper")
    replies = {"/api": b"<html>Maintenance</html>", "/gdp": reply(b"", 403), "/prb": page("a.csv"), "/jcper": page()}
    serve(publisher, library({108: {2024: {"AV": "a.pdf"}}}, {}) | replies)
    others, yields = publisher.reply_to, reply(write_yields(tmp_path / "yields").read_bytes())
    publisher.reply_to = lambda path: yields if path.startswith("/yields") else others(path)
    outcome = cli("sources", "--check", "--format", "json")
    assert outcome.status == 1
    assert [(row["source"], row["status"]) for row in outcome.rows] == [
        ("audits", "not asked"),
        ("economy", "refused"),
        ("missouri_jcper", "unexpected"),
        ("ppd", "unexpected"),
        ("ppd_reports", "ok"),
        ("sponsors", "failed"),
        ("texas_prb", "ok"),
        ("treasury", "ok"),
    ]
    assert list(home.root.iterdir()) == [home.settings_file]
    assert cli("sources", "treasury", "--check").status == 0
