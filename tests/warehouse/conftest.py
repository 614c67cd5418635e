"""Releases that are published once for all test processes, and a browser to read them in."""

import shutil

import pytest
from filelock import FileLock

from tests.support.inputs import filing, ppd_row, write_csv, write_yields
from tests.support.releases import ODD_NAMES, Site
from tests.support.reports import HEAD, OWN_PLAN, PENSION_LEAD, TABLE, page, write_pdf
from warehouse.release.publish import publish

VALUATION = """Town of Larch Employees Retirement System
Actuarial Valuation as of June 30, 2015
This is the funding valuation of the pension plan of the Town of Larch, Vermont. The investment return
assumption (discount rate) is 7.00%.
Actuarial accrued liability    $ 400,000,000
Market value of assets    300,000,000
Unfunded actuarial accrued liability    $ 100,000,000
At a discount rate of 4.00%, the low-default-risk obligation measure (LDROM) is $583,000,000."""
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def published(home, **options):
    folder = home.root.with_name(f"{home.root.name}-site")
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            publish(home.warehouse, folder, home.settings(), **options)
    return Site(folder, home)


@pytest.fixture(scope="session")
def real_site(real_home):
    return published(real_home)


@pytest.fixture(scope="session")
def sample_site(sample_home):
    return published(sample_home, gzip=True)


@pytest.fixture(scope="session")
def small_site(shared_home, tmp_path_factory):
    """Invented plans in three states, a city's report and three balance sheets. Today is 28 June 2023."""
    folder = tmp_path_factory.mktemp("inputs")
    plans = [
        ("Elm Teachers Retirement System", "OH", 40_000_000_000, 0.8),
        ("Oak Police", "OH", 2_000_000_000, 0.5),
        ("Pine Employees", "TX", 9_000_000_000, 0.9),
        ("Ash Firefighters", "TX", 50_000_000, 0.2),
        *((name, "VT", 3**n * 1_100_000, 0.5 + n / 50) for n, name in enumerate(ODD_NAMES, 1)),
    ]
    filings = [
        filing(name, year, owed, round(funded * owed), state, covered_payroll=owed // 6, benefit_payments=owed // 19)
        for name, state, size, funded in plans
        for year in (2019, 2020, 2021)
        for owed in [round(size * 1.03 ** (year - 2019))]
    ]
    flows = {"covered_payroll": 365_000_000, "benefit_payments": 115_000_000}
    filings += [
        filing("Oak Police", 2022, 2_190_000_000, 1_095_000_000, **flows),
        filing("Dormant", 2014, 77_000_000, 7_000_000, **dict.fromkeys(flows, "")),
    ]
    paid = {
        "contrib_tot": 50_000,
        "contrib_EE_regular": 20_000,
        "contrib_ER_tot": 1_000,
        "RequiredContribution": 40_000,
    }
    ppd = [
        ppd_row(1, year, 1_000_000 + 30_000 * n, 700_000 + 20_000 * n, "Birch ERS", InvestmentReturn_1yr=0.05, **paid)
        for n, year in enumerate((2019, 2020, 2021))
    ]
    books = [
        {"state.abb": state, "id": n, "year": 2022, "name": name, "category": "General Purpose", "population": people}
        | {"net_pension_liability": pension, "net_opeb_liability": opeb}
        for n, (state, name, people, pension, opeb) in enumerate(
            [
                ("OH", "ohio", 10**7, 5 * 10**9, 2 * 10**9),
                ("TX", "cedarton", 5_000, 4 * 10**6, 10**6),
                ("VT", ODD_NAMES[0], 90, 9, 0),
            ],
            1,
        )
    ]
    cola = [{"plan_name": "Oak Police", "state": "OH", "cola_rate": 0.03, "cola_kind": "fixed"}]
    inputs = [
        write_csv(folder / "<b>.csv", filings),
        write_csv(folder / "ppd.csv", ppd),
        write_csv(folder / "books.csv", books),
        write_csv(folder / "cola.csv", cola),
        write_csv(folder / "homes.csv", [{"year": 2018, "state_fips": 39, "households": 4_000_000}]),
        write_csv(folder / "survey.csv", [{"state": "Texas", "year": 2020, "cash and investments": 10**10}]),
        write_pdf(folder / "valuation.pdf", VALUATION),
        write_yields(folder / "yields.csv"),
        write_pdf(folder / "elmford.pdf", HEAD, page(OWN_PLAN, PENSION_LEAD, TABLE)),
    ]
    return published(shared_home("small-site", *inputs), url="https://example.org/pensions")


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture(params=[360, 1280], ids=["phone", "desktop"])
def tab(browser, request):
    """Fails its test on any console message, dialog or request that leaves the disk."""
    is_phone = request.param < 500
    tab = browser.new_page(viewport={"width": request.param, "height": 740}, has_touch=is_phone)
    faults = []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        tab.on(event, lambda fault: faults.append((tab.url, fault)))
    tab.on("request", lambda sent: sent.url.startswith(("file:", "data:", "blob:")) or faults.append(sent.url))
    yield tab
    tab.close()
    assert faults == []
