import pytest

from tests.support.inputs import filing, ppd_row, write_csv, write_yields
from tests.support.reports import COLUMNS, HEAD, OPEB_LEAD, OWN_PLAN, PENSION_LEAD, SHARE, TABLE, page, write_pdf


def triple(label, *amounts):
    return f"{label:<30}" + "".join(f"$ {f'{a:,}' if a > 0 else f'({-a:,})':>12}   " for a in amounts) + "\n"


def listed(name, kind, people, pension, opeb, state="OH", **changes):
    row = {"name": name, "state": state, "year": 2022, "type": kind, "population": people}
    return row | {"net_pension_liability": pension, "net_opeb_liability": opeb} | changes


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """Elmford's report has four plans and a component unit. Corwin Mills has a share of a plan in surplus."""
    folder = tmp_path_factory.mktemp("governments")
    fire = OWN_PLAN.replace("Police", "Fire").replace("100,000,000", "200,000,000")
    fire = fire.replace(" 70,000,000", "140,000,000").replace("30,000,000", "60,000,000")
    both = PENSION_LEAD.replace("liability, calc", "liability of the City and its Library,\ncalc")
    unit = "Component Unit Library\n" + triple("Net pension liability", 4_315_000, 3_000_000, 1_915_000)
    health = "The City's single-employer OPEB plan has no trust. It was measured as of June 30, 2022.\n"
    write_pdf(
        folder / "elmford.pdf",
        page(OWN_PLAN, PENSION_LEAD, TABLE),
        page(
            fire, both, COLUMNS + "City\n" + triple("Net pension liability", 86_300_000, 60_000_000, 38_300_000) + unit
        ),
        page(
            SHARE.replace("30,000,000", "15,000,000").replace("December 31, 2021", "June 30, 2022"),
            PENSION_LEAD,
            COLUMNS + triple("Proportionate share", 21_575_000, 15_000_000, 9_575_000),
        ),
        page(health, OPEB_LEAD, COLUMNS + triple("Total OPEB liability", 22_630_000, 20_000_000, 17_830_000)),
    )
    share = SHARE.rpartition("Plan fiduciary")[0].replace("Ohio Municipal", "Wisconsin").replace("OMRS", "WRS")
    share = share.replace("a liability of\n$30,000,000", "an asset of\n$2,300,000").replace("1.5%", "0.05%")
    write_pdf(
        folder / "corwin.pdf",
        page(
            share.replace("December 31, 2021", "June 30, 2022"),
            PENSION_LEAD,
            COLUMNS + triple("Proportionate share", 4_000_000, -2_300_000, -7_000_000),
            head=HEAD.replace("City of Elmford, Ohio", "City of Corwin Mills, Wisconsin"),
        ),
    )
    write_csv(folder / "plans.csv", [filing("Wisconsin Retirement System", 2022, 100 * 10**9, 104_600_000_000, "WI")])
    sponsored = [
        ppd_row(1, 2022, 100_000, 70_000, "Oakby Police", GovtName="Oakby"),
        ppd_row(2, 2022, 10_000, 9_000, "Ashton Water Works", GovtName="Ashton"),
    ]
    write_csv(folder / "ppd.csv", sponsored)
    lists = [
        listed("Elmford", "City", 50_000, 105_000_000, 20_000_000),
        listed("Oakby", "City", 30_000, 35_000_000, 4_039_915),
        listed("Ashton", "City", 20_000, 90_000_000, 1_000_000),
        listed("Oakby City Schools", "School District", 4_000, 9_000_000, 4_039_915),
        listed("Elmford City School District", "School District", 7_000, 8_000_000, 6_000_000),
    ]
    write_csv(folder / "lists.csv", lists)
    write_yields(folder / "yields.csv", range(2020, 2025))
    return folder


@pytest.fixture(scope="session")
def towns(shared_home, inputs):
    return shared_home("governments", inputs)
