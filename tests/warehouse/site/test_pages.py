"""The site as files, and in a real browser."""

import shutil
from urllib.parse import unquote, urlsplit

import pytest
from lxml import html
from playwright.sync_api import sync_playwright

from tests.support.inputs import filing, query, write_csv, write_yields
from warehouse.release.publish import publish
from warehouse.site.edition import plan_path

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def sample_site(sample_home, tmp_path_factory):
    return publish(sample_home.warehouse, tmp_path_factory.mktemp("sample") / "site").folder


@pytest.fixture(scope="module")
def real_site(real_home, tmp_path_factory):
    return publish(real_home.warehouse, tmp_path_factory.mktemp("real") / "site").folder


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture
def page(browser):
    """Fails its test on any console message, dialog or request that leaves the disk."""
    page, faults = browser.new_page(), []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        page.on(event, lambda fault: faults.append((page.url, fault)))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append((page.url, request.url)))
    yield page
    page.close()
    assert faults == []


def figures(path):
    cells = html.parse(path).xpath("(//table[.//@data-field])[1]//td[@data-field]")
    return {cell.get("data-field"): float(cell.get("data-value")) for cell in cells}


@pytest.mark.parametrize("site", ["sample_site", "real_site"])
def test_every_link_resolves(request, site):
    folder = request.getfixturevalue(site)
    pages = {path: html.parse(path) for path in folder.rglob("*.html")}
    anchors = {path: {"", *tree.xpath("//@id")} for path, tree in pages.items()}
    links = {(path, urlsplit(link)) for path, tree in pages.items() for link in tree.xpath("//@href | //@src")}
    local = {
        ((path.parent / unquote(link.path or path.name)).resolve(), link.fragment)
        for path, link in links
        if not link.scheme
    }
    assert len(local) > len(pages)
    assert [link for link in local if not link[0].is_file() or link[1] not in anchors.get(link[0], {""})] == []


def test_every_real_state_and_plan_has_a_page_with_the_warehouses_figures(real_site, real_home):
    assert {path.stem.upper() for path in (real_site / "states").iterdir()} >= {
        state for (state,) in query(real_home, "SELECT state FROM plans")
    }
    assert all((real_site / plan_path(plan)).exists() for (plan,) in query(real_home, "SELECT plan_id FROM plans"))
    names = ("reported_liability_usd", "market_liability_usd", "assets_usd", "market_unfunded_usd", "market_rate")
    latest = "QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)"
    rows = query(real_home, f"SELECT plan_id, {', '.join(names)} FROM market_values {latest}")
    for plan, *expected in rows:
        shown = figures(real_site / plan_path(plan))
        assert [shown[name] for name in names] == expected, plan
    headline = "basis = 'treasury' AND method = 'cashflow' AND benefit = 'pension' AND fiscal_year = 2021"
    for path, where in (
        ("index.html", "national_totals WHERE"),
        ("states/tx.html", "state_totals WHERE state = 'TX' AND"),
    ):
        shown = figures(real_site / path)
        assert [tuple(shown[name] for name in names)] == query(
            real_home, f"SELECT {', '.join(names)} FROM {where} {headline}"
        )
    assert len(rows) > 350
    assert sum(path.stat().st_size for path in real_site.rglob("*.html")) < 50e6


@pytest.mark.parametrize(("site", "every"), [("sample_site", 1), ("real_site", 12)])
def test_pages_load_without_errors_and_fit_a_phone(request, page, site, every):
    folder = request.getfixturevalue(site)
    page.set_viewport_size({"width": 360, "height": 740})
    for path in {
        *folder.glob("*.html"),
        *folder.glob("states/[mt][ox].html"),
        *sorted(folder.glob("*/*.html"))[::every],
    }:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_the_slider_starts_at_the_market_value_and_reaches_the_reported_one(page, sample_site, sample_home):
    ((plan, reported, market),) = query(
        sample_home,
        "SELECT plan_id, reported_liability_usd, market_liability_usd FROM market_values WHERE state = 'TX'",
    )
    page.goto((sample_site / plan_path(plan)).as_uri())

    def chosen():
        return float(page.get_attribute("#chosen-liability", "data-value"))

    assert chosen() == pytest.approx(market, rel=1e-5)
    page.get_by_role("button", name="Reported 7.25%").click()
    assert chosen() == pytest.approx(reported, rel=1e-5)
    page.locator(".slider input").press("ArrowLeft")
    assert chosen() > reported


def test_plans_can_be_searched_and_sorted_by_keyboard(page, sample_site):
    page.goto((sample_site / "plans.html").as_uri())
    page.keyboard.press("Tab")
    assert page.locator(":focus").inner_text() == "Skip to the content"
    page.get_by_role("button", name="Reported debt").press("Enter")
    debts = page.locator("tbody tr td:nth-of-type(3)").evaluate_all("cells => cells.map(cell => +cell.dataset.value)")
    assert debts == sorted(debts, reverse=True) and debts[0] == 209_961_000_000 - 157_978_000_000
    page.get_by_role("searchbox").fill("texas teach")
    assert page.locator("tbody tr:visible").count() == 1


def test_a_year_with_half_the_plans_missing_is_not_the_headline(home, tmp_path, build):
    rows = [
        filing(name, year, size + year, size // 2)
        for name, size in (("Elm", 10**9), ("Oak", 10**9 + 10**8))
        for year in (2018, 2019, 2020)
    ]
    build(home, write_csv(tmp_path / "mine.csv", rows[:-1]), write_yields(tmp_path / "yields.csv"))
    index = publish(home.warehouse, tmp_path / "site").folder / "index.html"
    assert figures(index)["reported_liability_usd"] == 2_100_000_000 + 2 * 2019
    assert "2020 is not the headline" in " ".join(html.parse(index).getroot().text_content().split())


def test_text_from_a_filing_stays_text(home, tmp_path, build, page):
    names = ["<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "../../x", "{{ 7 * 7 }}"]
    build(home, write_csv(tmp_path / "<b>.csv", [filing(name, liability=n * 10**9) for n, name in enumerate(names, 1)]))
    folder = publish(home.warehouse, tmp_path / "out" / "site").folder
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["site"]
    headings = []
    for path in folder.rglob("*.html"):
        page.goto(path.as_uri())
        headings += [page.inner_text("h1")] * (path.parent.name == "plans")
    assert sorted(heading.partition(" reports")[0] for heading in headings) == sorted(names)
