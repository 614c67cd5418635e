"""The site as files."""

import json
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest
from lxml import html
from PIL import Image

from tests.support.inputs import query
from warehouse.site import wording
from warehouse.site.edition import plan_path
from warehouse.site.history import Totals
from warehouse.site.slider import equivalent_rate

AMOUNTS = ("market_liability_usd", "assets_usd", "market_unfunded_usd", "market_rate")


@pytest.mark.parametrize("site", ["sample_site", "small_site", "real_site"])
def test_every_link_resolves(request, site):
    folder = request.getfixturevalue(site).folder
    anchors, links = {}, set()
    for path in folder.rglob("*.html"):
        tree = html.parse(path)
        anchors[path] = {"", *tree.xpath("//@id")}
        links |= {(path.parent, path.name * link.startswith("#") + link) for link in tree.xpath("//@href | //@src")}
    parts = [(parent, urlsplit(link)) for parent, link in links]
    local = {((parent / unquote(link.path)).resolve(), link.fragment) for parent, link in parts if not link.scheme}
    assert len(local) > len(anchors)
    assert [link for link in local if not link[0].is_file() or link[1] not in anchors.get(link[0], {""})] == []


def test_every_real_state_and_plan_has_a_page_with_the_warehouses_figures(real_site):
    def shown(path, mark):
        figures = real_site.figures(path, mark)
        return tuple(figures[name] for name in AMOUNTS)

    home, columns = real_site.home, ", ".join(AMOUNTS)
    assert all((real_site.folder / plan_path(plan)).exists() for (plan,) in query(home, "SELECT plan_id FROM plans"))
    latest = "market_values QUALIFY fiscal_year = max(fiscal_year) OVER (PARTITION BY plan_id)"
    for table, mark in ((latest, "field"), ("current_values", "today")):
        rows = query(home, f"SELECT plan_id, {columns} FROM {table}")
        assert len(rows) > 250
        assert [(plan, *shown(plan_path(plan), mark)) for plan, *_ in rows] == rows
    totals = query(home, f"SELECT state, {columns} FROM current_totals WHERE benefit = 'pension'")
    assert len(totals) > 50
    for state, *expected in totals:
        assert list(shown(f"states/{state.lower()}.html" if state else "index.html", "today")) == expected
    filed = "basis = 'treasury' AND method = 'cashflow' AND benefit = 'pension' AND fiscal_year = 2021"
    assert shown("index.html", "field") == real_site.one(f"SELECT {columns} FROM national_totals WHERE {filed}")
    per_household = "market_unfunded_per_household_usd"
    california = real_site.one(f"SELECT {per_household} FROM state_burdens WHERE state = 'CA' AND {filed}")
    assert real_site.figures("states/ca.html")[per_household] == california


def test_the_front_page_leads_with_today_and_has_the_filed_year_in_the_past_tense(small_site):
    debt, low = small_site.one(
        "SELECT market_unfunded_usd, market_unfunded_low_usd FROM current_totals WHERE state IS NULL"
    )
    heading = small_site.text("index.html", "//h1")
    assert heading.startswith("On 28 June 2023,") and f"an estimated debt of {wording.usd_words(debt)}" in heading
    text = small_site.text("index.html")
    assert f"The 90% range is {wording.usd(low)} to" in text
    assert "only the Treasury bill rate" in text and "entry-age" in text
    abo = small_site.one("SELECT market_abo_usd FROM current_accrued_totals WHERE area = 'US'")
    assert small_site.tree("index.html").xpath("//@data-abo")[0] == str(abo)
    assert small_site.text("index.html", "//section[@id='history']/h2").startswith("In 2021,")


def test_a_year_with_most_plans_missing_is_not_the_headline(small_site):
    assert "2022 is not the headline" in small_site.text("index.html")


def test_only_most_of_the_nation_is_called_the_nation(small_site, sample_site, real_site):
    for site in (small_site, sample_site):
        headings = site.text("index.html", "//h1 | //h2 | //title | //*[@class='kicker']")
        assert not {"US", "United", "nation"} & set(headings.split())
    assert "US public pension plans" in real_site.text("index.html", "//h1")
    assert "across the nation reported a debt of $747 billion" in real_site.text(
        "index.html", "//section[@id='opeb']/h2"
    )


def test_a_plan_that_has_long_been_silent_is_told_in_the_past_tense_only(small_site):
    page = small_site.plan("Dormant")
    assert small_site.text(page, "//h1").startswith("In 2014, Dormant reported a debt of $70.0 million.")
    assert small_site.figures(page, "today") == {} and "There is no value for today" in small_site.text(page)


def test_debt_per_person_and_per_household(small_site):
    shown = small_site.figures("states/oh.html", "today")
    assert shown["market_unfunded_per_person_usd"] == round(shown["market_unfunded_usd"] / 10_000_000)
    assert shown["market_unfunded_per_household_usd"] == round(shown["market_unfunded_usd"] / 4_000_000)


def test_a_state_says_how_much_of_the_census_survey_it_holds(small_site):
    # In 2020 Pine held $8,343m and Ash $10.3m.
    assert "held 84% of the $10.0bn of assets in the Census survey of 2020" in small_site.text("states/tx.html")
    assert "Census" not in small_site.text("states/oh.html")


def test_a_year_in_which_few_plans_give_their_flows_is_not_drawn_as_a_fall(real_site):
    (described,) = real_site.tree("index.html").xpath("//@data-chart[contains(., 'All contributions')]")
    paid = [amount for amount in json.loads(described)["series"][1]["values"] if amount]
    assert len(paid) > 15 and all(later > 0.97 * earlier for earlier, later in pairwise(paid))


def test_money_that_the_state_pays_outside_the_employers_column_counts_as_paid(small_site):
    heading = small_site.text(small_site.plan("Birch ERS"), "//section[@id='flows']/h2")
    assert "paid 75% of what the actuary required" in heading  # (50 - 20) / 40


def test_a_saving_is_given_only_where_the_cola_is_known(small_site):
    known, unknown = small_site.plan("Oak Police"), small_site.plan("Pine Employees")
    saving = small_site.one(
        "SELECT abo_change_usd FROM reform_results JOIN plans USING (plan_id) "
        "WHERE plan_name = 'Oak Police' AND is_latest AND reform = 'cola_cut_1pct_all'"
    )
    assert small_site.tree(known).xpath("//@data-cola-cut") == [str(saving)] and saving < 0
    assert small_site.tree(known).xpath("//section[@id='reforms']/details[not(@open)]//table")
    for page in (unknown, "states/tx.html"):
        said = small_site.text(page, "//section[@id='reforms']")
        assert said.startswith("No saving is given") and "$" not in said


def test_a_plans_page_names_its_source_and_place(small_site):
    page = small_site.plan("Birch ERS")
    assert "Public Plans Database: ppd.csv, row 4" in small_site.text(page, "//section[@id='sources']")
    assert "Center for Retirement Research" in small_site.text(page, "//footer")


def test_the_actuarys_own_market_value_stands_beside_ours(small_site):
    name, ours = small_site.one("SELECT plan_name, market_liability_usd FROM ldrom_values")
    said = small_site.text(small_site.plan(name), "//section[@id='actuary']")
    assert "at $583 million at a bond yield of 4.00%" in said and "valuation.pdf, page 1" in said
    assert f"The figure here for that year was {wording.usd_words(ours)}" in said


def test_a_reason_spells_out_columns_and_leaves_files_names():
    assert wording.in_words("no payroll_usd in my_plans.csv.") == "no payroll in my_plans.csv."


def test_a_link_has_a_preview(small_site):
    tags = {tag.get("property"): tag.get("content") for tag in small_site.tree("states/tx.html").xpath("//meta")}
    assert tags["og:description"] == small_site.text("states/tx.html", "//h1")
    assert tags["og:url"] == "https://example.org/pensions/states/tx.html"
    with Image.open(small_site.folder / tags["og:image"].removeprefix("https://example.org/pensions/")) as image:
        assert image.size == (1200, 630)


def test_governments_need_no_file_each(real_site):
    assert real_site.one("SELECT count(*) FROM governments") > 8_000
    assert sum(1 for _ in real_site.folder.rglob("*")) < 1_500


@pytest.mark.parametrize("rate", [-0.01, 0.0, 0.03, 0.15])
def test_the_equivalent_rate(rate):
    worth = 100 / (1 + rate) ** 0.5 + 500 / (1 + rate) ** 60.5
    assert equivalent_rate([100, *[0] * 59, 500], worth) == pytest.approx(rate, abs=1e-10)


@pytest.mark.parametrize(
    ("coverages", "headline", "fuller"),
    [
        ([0.99, 0.99, 0.99, 0.6], 2016, []),
        ([0.85, 0.97, 0.97, 0.85, 0.85, 0.85, 0.85, 0.2], 2020, [2015, 2016]),  # small plans, counted in two years
        ([1.0, 0.3, 0.3, 0.3], 2014, []),
    ],
)
def test_the_filed_year_is_the_newest_that_has_its_usual_plans(coverages, headline, fuller):
    totals = Totals([{"fiscal_year": year, "liability_coverage": share} for year, share in enumerate(coverages, 2014)])
    assert (totals.headline["fiscal_year"], totals.fuller) == (headline, fuller)
