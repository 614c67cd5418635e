"""From a valuation's PDF to the warehouse and the command line."""

import pytest

from pipelines.core.home import Home
from pipelines.sources.report.source import SOURCE
from tests.support.inputs import filings_of, ppd_row, query, write_csv, write_yields
from tests.support.reports import OWN_PLAN, PENSION_LEAD, TABLE, page, write_pdf
from tests.support.valuations import ASSUMED, COVER, LDROM, SUMMARY

KNOWN = "Elmford Teachers' Retirement System"


@pytest.fixture(scope="module")
def built(tmp_path_factory, build):
    """Oakby's valuation has the name of a known plan, and a tenth of its size."""
    folder = tmp_path_factory.mktemp("valuations")
    summary = SUMMARY.replace("812,3", "912,3").replace("600,1", "700,1").replace("590,2", "690,2")
    stray = (COVER.replace("Elmford", "Oakby"), summary, ASSUMED)
    plans = [
        ppd_row(1, 2023, 770_000, 541_301, KNOWN),
        ppd_row(2, 2023, 8_000_000, 6_000_000, KNOWN.replace("Elmford", "Oakby")),
    ]
    inputs = (
        write_pdf(folder / "elmford.pdf", COVER, SUMMARY, LDROM, ASSUMED),
        write_pdf(folder / "oakby.pdf", *stray),
        write_csv(folder / "ppd.csv", plans),
        write_yields(folder / "yields.csv", [2023, 2024]),
    )
    home = Home(folder / "home")
    assert build(home, *inputs).refused == []
    return home


def test_a_valuation_is_its_plans_newest_filing(built):
    columns = "plan_id, liability_measure, liability_usd, discount_rate, assets_usd, assets_measure, page"
    assert query(built, f"SELECT {columns} FROM filings WHERE file = 'elmford.pdf' AND is_chosen") == [
        ("ppd-1", "funding", 812_345_678, 0.07, 590_222_333, "market", 2)
    ]


def test_the_ldrom_sets_the_duration_and_stands_beside_our_value(built, cli):
    assert query(built, "SELECT duration_source FROM market_values WHERE fiscal_year = 2024") == [("reported",)]
    ((*theirs, ours),) = query(
        built, "SELECT plan_id, ldrom_usd, ldrom_rate, page, market_liability_usd FROM ldrom_values"
    )
    assert theirs == ["ppd-1", 1_053_600_000, 0.05, 3]
    # Two points gave 29.7%, and by convexity the next two, down to the curve's 3%, give somewhat more.
    assert 1.297 < ours / 1_053_600_000 < 1.45
    shown = " ".join(cli("show", "Elmford", home=built).out.split())
    assert "actuary values the liability at $1.1bn at 5.00%" in shown


def test_a_valuation_that_its_plans_filings_contradict_stays_out_of_totals(built):
    assert query(built, "SELECT plan_id FROM market_values WHERE fiscal_year = 2024") == [("ppd-1",)]
    ((detail,),) = query(built, "SELECT detail FROM data_issues WHERE rule = 'valuation_not_linked'")
    assert "(ppd-2): the names agree, but the sizes do not" in detail


def test_only_a_sound_valuation_of_a_whole_plan_is_a_filing_and_only_a_like_ldrom_a_second_rate(tmp_path):
    def filed(*pages):
        return (
            filings_of(SOURCE, write_pdf(tmp_path / "one.pdf", *pages))[0]
            .select("assets_measure", "second_rate")
            .rows()
        )

    assert filed(COVER, SUMMARY, LDROM + "It is by unit credit.", ASSUMED) == [("market", None)]
    assert filed(COVER, SUMMARY.replace("Market value of assets", " " * 22), LDROM, ASSUMED) == [("smoothed", 0.05)]
    assert filed(COVER, SUMMARY.replace("812,", "872,"), ASSUMED) == []
    assert (
        filed(f"Ohio Workers' Retirement System\nSafety Plan of the City of Oakby\n{COVER[44:]}", SUMMARY, ASSUMED)
        == []
    )


def test_the_gasb_measurement_of_the_same_year_is_the_filing_whole(tmp_path):
    summary = SUMMARY.replace("812,3", "112,3").replace("600,1", " 80,1").replace("212,2", " 32,2")
    pages = ("City of Elmford Police Pension Plan\nActuarial Valuation as of June 30, 2024", summary, ASSUMED)
    gasb = page(OWN_PLAN, PENSION_LEAD, TABLE).replace("2022", "2024")
    filings, _ = filings_of(SOURCE, write_pdf(tmp_path / "both.pdf", *pages, gasb))
    assert filings.select("liability_measure", "liability_usd", "assets_usd").rows() == [("gasb", 10**8, 70_000_000)]


def test_extract_lists_the_figures_with_schedules(cli, tmp_path):
    path = write_pdf(tmp_path / "one.pdf", COVER, SUMMARY, LDROM, ASSUMED)
    (row,) = cli("extract", path, "--schedules", "--format", "json").rows
    assert (row["current_usd"], row["smoothed_assets_usd"], row["ldrom_rate"]) == (212_234_456, 600_111_222, 0.05)
    assert "LDROM $1,053,600,000 3 millions" in " ".join(cli("extract", path, "--schedules").out.split())
    assert "--schedules lists the valuation's figures on page 2" in cli("extract", path).err


def test_restating_a_valuation_at_its_ldroms_rate_gives_the_ldrom_less_market_assets(cli, tmp_path):
    path = write_pdf(tmp_path / "one.pdf", COVER, SUMMARY, LDROM, ASSUMED)
    (row,) = cli("restate", path, "--rate", "5%", "--format", "json").rows
    assert row["market_unfunded_usd"] == pytest.approx(1_053_600_000 - 590_222_333, rel=1e-4)
