"""Following links from the boards' pages."""

import pytest

from pipelines.core.downloads import crawl
from pipelines.core.downloads.links import Link, links_in
from pipelines.orchestration.refresh import refresh_archive
from tests.support.publisher import page, point_at, reply, serve, serving

TEXAS = b"""Texas Pension Review Board
Plan Name,Effective Date,Discount Rate,Actuarial Value of Assets,Unfunded Actuarial Accrued Liability
Abilene Firemen's Relief & Retirement Fund,10/01/2019,7.5%,55000000,57000000
Amarillo Firemen's Relief & Retirement Fund,12/31/2019,7.5%,180000000,40000000
"""


@pytest.fixture
def follow(home, publisher):
    def follow(start="/"):
        point_at(home, publisher, texas_prb=start)
        return refresh_archive(home, to_fetch=["texas_prb"])

    return follow


@pytest.mark.parametrize("before", ["<div>" * 500, "</html>", "<a name=top>", "<script>'<a href=b>'</script>"])
def test_links_are_found_in_untidy_pages(before):
    untidy = f'<base href="/files/">{before}<A HREF=" a.pdf#page=2 ">The <b>2024</b>\n report</A> and more'
    assert links_in(untidy.encode(), "http://localhost/") == [Link("http://localhost/files/a.pdf", "The 2024 report")]


def test_a_site_is_searched_and_what_was_passed_over_is_said(publisher, follow, said):
    with serving() as elsewhere:
        serve(elsewhere, {"/moved.csv": TEXAS.replace(b"2019", b"2017")})
        links = "gone.pdf", "/private/a.csv", "staff.csv", "secret.csv", "moved.csv", "logo.png", "http://[", "mailto:a"
        serve(
            publisher,
            {
                "/robots.txt": b"User-agent: *\nDisallow: /private/",
                "/": page("data", f"{elsewhere.address}/other.csv", "/#top"),
                "/data": reply(b"", 301, Location="/data/"),
                "/data/": page(*links, ("export?id=1&amp;all=1", "Download CSV"), "/"),
                "/data/export?id=1&all=1": TEXAS,
                "/data/staff.csv": b"Name,Room\nReception,1\n",
                "/data/secret.csv": reply(b"", 403),
                "/data/moved.csv": reply(b"", 302, Location=f"{elsewhere.address}/moved.csv"),
            },
        )
        refresh = follow()
        assert elsewhere.paths == ["/robots.txt", "/moved.csv"]
        assert (refresh.stale, [note.source for note in refresh.added]) == ([], ["texas_prb"] * 2)
        found, passed_over = refresh.remarks[0].split("; passed over ")
        assert found == "texas_prb: found 2 files, 2 of them new"
        assert sorted(passed_over.split(", ")) == [
            "1 dead",
            "1 on other hosts",
            "1 refused",
            "1 that robots.txt disallows",
            "1 with nothing that we read",
        ]
        assert any("gone.pdf: the server answered 404" in line for line in said)
        assert "/private/a.csv" not in publisher.paths

        publisher.sent.clear()
        assert follow().remarks[0].startswith("texas_prb: found 2 files, 0 of them new")
        assert set(publisher.sent) <= {"/robots.txt", "/"}


def test_a_changed_page_is_followed_anew_and_one_that_leads_nowhere_makes_the_source_stale(publisher, follow):
    replies = serve(publisher, {"/": page("a.csv"), "/a.csv": TEXAS, "/b.csv": TEXAS.replace(b"2019", b"2020")})
    follow()
    replies["/"] = page("b.csv")
    assert [note.file for note in follow().added] == ["b.csv"]
    replies["/"] = b'<html><body><div id="app"></div></body></html>'
    assert "The site may have changed" in follow().stale[0]
    replies["/"] = reply(b"", 403)
    assert "403 Forbidden" in follow().stale[0]


def test_the_address_of_a_file_serves_as_before(publisher, follow):
    serve(publisher, {"/a.csv": TEXAS})
    assert [note.file for note in follow("/a.csv").added] == ["a.csv"]
    assert publisher.paths == ["/a.csv"]


def test_an_endless_site_is_cut_off_at_its_least_promising_links(publisher, follow, monkeypatch):
    monkeypatch.setattr(crawl, "MAX_PAGES", 4)
    minutes = [f"minutes-{number}/" for number in range(9)]
    publisher.reply_to = lambda path: reply(TEXAS if path == "/reports/a.csv" else page(*minutes, "reports/", "a.csv"))
    refresh = follow()
    assert [note.file for note in refresh.added] == ["a.csv"]
    assert len([path for path in publisher.paths if path.endswith("/")]) == 1 + 4
    assert max(path.count("/") for path in publisher.paths) == crawl.MAX_DEPTH
