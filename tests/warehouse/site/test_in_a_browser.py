"""The site in Chromium, opened from disk. Most tests run at the width of a phone and of a desktop."""

import csv

import pytest
from PIL import Image
from playwright.sync_api import expect

from models.states import STATES
from tests.support.inputs import query
from tests.support.releases import ODD_NAMES
from warehouse.site import wording

TODAY = "FROM current_totals WHERE benefit = 'pension' AND state IS NOT DISTINCT FROM ?"


def names(tab):
    return tab.locator("main tbody th a")


def downloaded(tab, button):
    with tab.expect_download() as download:
        button.click()
    return download.value.path()


def is_in_view(tab, target):
    box = target.bounding_box()
    return box["x"] + box["width"] <= tab.viewport_size["width"]


def test_real_pages_fit_the_screen_with_the_market_value_in_view(tab, real_site):
    height = tab.viewport_size["height"]
    for path in ("index.html", "states/tx.html", real_site.plan("California PERF")):
        tab.goto(real_site.url(path))
        assert tab.locator("h1 .market").bounding_box()["y"] < height / 2
        assert tab.locator("figure svg[role=img]").count() >= 10
        assert tab.evaluate("document.documentElement.scrollWidth") == tab.viewport_size["width"], path
        for table in tab.locator("table:has(th.market):visible").all():
            assert is_in_view(tab, table.locator("th.market").first), path


@pytest.mark.parametrize("tab", [360], indirect=True)
def test_the_samples_pages_load_without_errors(tab, sample_site):
    plans = sorted(sample_site.folder.glob("plans/*.html"))
    for path in (*sample_site.folder.glob("*.html"), plans[0], plans[-1]):
        tab.goto(path.as_uri())
        expect(tab.locator("h1")).to_be_visible()
        assert tab.evaluate("document.documentElement.scrollWidth") == tab.viewport_size["width"], path


def test_the_search_knows_what_show_knows(tab, real_site):
    tab.goto(real_site.url("states/vt.html"))
    box, first = tab.get_by_role("combobox"), tab.get_by_role("listbox").get_by_role("option").first
    for typed, found in {
        "CalPERS": "California PERF",
        "calstrs": "California Teachers",
        "IMRF": "Illinois Municipal",
        "KERS": "Kentucky ERS",
        "texas trs": "Texas Teachers",
        "Texas": "TexasState",
        "chicago": "ChicagoCity or town · Illinois",
        "vallej": "VallejoCity or town · California",
    }.items():
        box.fill(typed)
        expect(first).to_contain_text(found)
    assert is_in_view(tab, first)
    first.click()
    expect(tab.locator("h1")).to_contain_text("Vallejo")


def test_the_search_works_by_keyboard_and_says_when_nothing_fits(tab, small_site):
    tab.goto(small_site.url("about.html"))
    box = tab.get_by_role("combobox")
    box.fill("zzz")
    expect(tab.get_by_role("listbox")).to_contain_text("Nothing in this release")
    box.fill("police")
    expect(tab.get_by_role("option")).to_contain_text(["Oak Police", "Elmford Police"])
    box.press("ArrowDown")
    box.press("Enter")
    expect(tab.locator("h1")).to_contain_text("Elmford Police")


def test_the_map_has_every_state_and_shows_the_measure_chosen(tab, small_site):
    tab.goto(small_site.url("index.html"))
    ohio, texas = (tab.locator(f"[data-state={state}]") for state in ("OH", "TX"))
    funded, debt = small_site.one(f"SELECT market_funded_ratio, market_unfunded_usd {TODAY}", "OH")
    expect(ohio).to_have_attribute("aria-label", f"Ohio: {wording.percent(funded)}")
    tiles = tab.locator("[data-state]").evaluate_all("tiles => tiles.map(tile => tile.dataset.state)")
    assert len(tiles) == len(set(tiles) & STATES.keys()) == 51
    worst, best = (int(tab.get_attribute(f"[data-state={state}]", "data-shade")) for state in ("VT", "TX"))
    assert worst > best  # darker
    tab.get_by_label("Show").select_option(label="Debt per household")
    expect(ohio).to_have_attribute("aria-label", f"Ohio: {wording.usd(debt / 4_000_000)}")
    expect(texas).to_have_attribute("aria-label", "Texas: no figure")
    tab.get_by_label("Show").select_option(label="Funded ratio at the plans’ own rates")
    tab.get_by_label("When").select_option("2020")
    tab.reload()
    expect(texas).to_have_attribute("aria-label", "Texas: 90%")
    assert is_in_view(tab, tab.locator("[data-state=ME]"))
    texas.click()
    expect(tab.locator("h1")).to_contain_text("2 Texas pension plans")


@pytest.mark.parametrize(("path", "where"), [("index.html", "true"), ("states/tx.html", "state = 'TX'")])
def test_the_slider_gives_the_warehouses_figures(tab, small_site, path, where):
    def chosen():
        return float(tab.get_attribute("#chosen-liability", "data-value"))

    def worth(basis, shift=0):
        return small_site.one(
            "SELECT sum(s.market_liability_usd) FROM current_sensitivities AS s JOIN plans USING (plan_id) "
            f"WHERE basis = ? AND rate_shift = ? AND {where}",
            *(basis, shift),
        )

    tab.goto(small_site.url(path))
    assert chosen() == pytest.approx(worth("treasury"), rel=1e-8)
    tab.get_by_role("button", name="A point higher").click()
    assert chosen() == pytest.approx(worth("treasury", 0.01), rel=1e-8)
    tab.locator(".slider input").fill("3.99")
    tab.locator(".slider input").press("ArrowRight")
    assert chosen() == pytest.approx(worth("fixed_4pct"), rel=1e-6)
    expect(tab.locator("#rate svg")).to_contain_text("Worth at 4.00%")


def test_a_filed_years_slider_reaches_the_reported_liability(tab, small_site):
    tab.goto(small_site.url(small_site.plan("Dormant")))
    tab.get_by_role("button", name="Reported 7.00%").click()
    assert float(tab.get_attribute("#chosen-liability", "data-value")) == pytest.approx(77_000_000, rel=1e-5)


def test_plans_are_ranked_and_filtered(tab, small_site):
    tab.goto(small_site.url("plans.html"))
    expect(names(tab).first).to_have_text("Ash Firefighters")
    assert is_in_view(tab, tab.get_by_role("button", name="Debt at market value"))
    tab.get_by_label("When").select_option("2020")
    tab.get_by_label("Liability, at own rate").select_option(label="Over $1 billion")
    worst_first = ["Oak Police", "Birch ERS", "Elm Teachers Retirement System", "Pine Employees"]
    expect(names(tab)).to_have_text(worst_first)
    tab.get_by_label("First").select_option(label="Best funded")
    tab.locator("select[name=state]").select_option("OH")
    tab.reload()
    expect(names(tab)).to_have_text(worst_first[2::-1])
    tab.get_by_role("button", name="Debt as reported").press("Enter")
    debts = tab.locator("td[data-field=reported_unfunded_usd]")
    expect(debts).to_have_text(["$8.24bn", "$1.03bn", "$310m"])
    with downloaded(tab, tab.get_by_role("button", name="these rows")).open(encoding="utf-8-sig") as file:
        assert [row["Debt as reported"] for row in csv.DictReader(file)] == ["8240000000", "1030000000", "310000000"]
    tab.get_by_label("Name").fill("etrs")
    expect(names(tab)).to_have_text(["Elm Teachers Retirement System"])
    tab.get_by_label("Benefit").select_option("opeb")
    expect(tab.locator(".count")).to_have_text("0 plans, 2020, as filed")


def test_states_and_plans_are_compared(tab, small_site):
    tab.goto(small_site.url("compare.html?of=states/oh,states/tx,nothing"))
    expect(names(tab)).to_have_text(["Ohio", "Texas"])
    tab.get_by_label("Add a state or plan").fill("oak")
    tab.get_by_role("option").first.click()
    tab.get_by_role("button", name="Remove Ohio").click()
    tab.reload()
    expect(names(tab)).to_have_text(["Texas", "Oak Police"])
    debt = small_site.one(f"SELECT market_unfunded_usd {TODAY}", "TX")
    expect(tab.locator("td[data-field=market_unfunded_usd]").first).to_have_attribute("data-value", str(debt))
    expect(tab.locator("figure").nth(1)).to_contain_text("90%50%")


def test_a_government_has_pensions_and_retiree_health_apart_with_pages(tab, small_site):
    tab.goto(small_site.url("governments.html?state=OH"))
    expect(names(tab)).to_have_text(["State of Ohio", "City of Elmford"])
    names(tab).last.click()
    debt = small_site.one("SELECT current_unfunded_usd FROM government_totals WHERE government_name LIKE '%Elmford'")
    expect(tab.locator("h1")).to_contain_text(f"an estimated pension debt of {wording.usd_words(debt)}")
    expect(tab.locator("#pension")).to_contain_text("elmford.pdf, page 2")
    expect(tab.locator("#years")).to_contain_text("Not checked")
    assert is_in_view(tab, tab.get_by_role("columnheader", name="Today, estimated"))
    tab.goto(small_site.url("government.html?id=gov-tx-cedarton"))
    expect(tab.locator("h1")).to_have_text("In 2022, Cedarton reported a pension debt of $4.00 million.")
    expect(tab.locator("#opeb")).to_contain_text("It reported $1.00m for 2022")


def test_a_chart_hands_out_its_data_its_image_and_a_citation(tab, small_site):
    tab.goto(small_site.url("states/tx.html"))
    figure = tab.locator("figure", has_text="Debt in each year filed")
    with downloaded(tab, figure.get_by_role("button", name="data")).open(encoding="utf-8-sig") as file:
        rows = [(int(row["Year"]), int(row["Market"])) for row in csv.DictReader(file)]
    filed = "state = 'TX' AND basis = 'treasury' AND method = 'cashflow'"
    assert rows == query(small_site.home, f"SELECT fiscal_year, market_unfunded_usd FROM state_totals WHERE {filed}")
    with Image.open(downloaded(tab, figure.get_by_role("button", name="image"))) as image:
        assert image.width == 1600
        assert (0xB8, 0x48, 0x0F) in {colour for _, colour in image.convert("RGB").getcolors(2**24)}
    figure.locator(".plot").press("Home")
    expect(figure.locator("output")).to_contain_text("2019")
    tab.get_by_text("Cite this page").click()
    expect(tab.locator(".cite")).to_contain_text("https://example.org/pensions/states/tx.html")


@pytest.mark.parametrize("tab", [1280], indirect=True)
def test_text_from_a_filing_stays_text(tab, small_site):
    tab.goto(small_site.url("plans.html?state=VT&order=-market_unfunded_usd"))
    expect(names(tab)).to_have_text(ODD_NAMES[::-1])
    assert '"\'=1+1"' in downloaded(tab, tab.get_by_role("button", name="these rows")).read_text(encoding="utf-8")
    tab.get_by_role("combobox", name="Find").fill("alert")
    expect(tab.get_by_role("listbox").get_by_role("option")).to_have_count(3)
    for name in ODD_NAMES:
        tab.goto(small_site.url(small_site.plan(name)))
        assert name in tab.inner_text("h1")
