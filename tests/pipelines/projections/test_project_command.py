from xml.etree import ElementTree

import pytest
from PIL import Image

from pipelines.core.scenarios import examples
from pipelines.projections import EXAMPLES
from pipelines.projections.analyses import ANALYSES
from pipelines.projections.report import project_funding
from tests.support.dask import dask_cluster
from tests.support.inputs import filing, query, write_csv
from warehouse.reader import Warehouse

STEADY = ("project", "costrell_mcgee")


@pytest.mark.parametrize("name", examples(EXAMPLES))
def test_each_example_prints_a_table(cli, name):
    result = cli("project", "--scenario", name, "--paths", 200)
    assert result.status == 0
    assert len(result.out.splitlines()) >= 5 and "nan" not in result.out.split()


ANALYSED = {
    "summary": ("costrell_mcgee --policy fixed", "first_contribution_rate", 0.27),
    "years": ("costrell_mcgee --policy fixed", "p50", 5 / 7),
    "inputs": ("costrell_mcgee", "input_value", 5e9),
    "odds": ("costrell_mcgee", "chance", 0.5),
    "steady_state": ("costrell_mcgee", "steady_rate", 0.18),
    "targets": ("costrell_mcgee", "expected_rate", 0.8 * 0.38 + 0.2 * 0.1),
    "cost_methods": ("", "entry_age_cost", 1),
    "balance_sheet": ("costrell_mcgee", "deficit", 2e9),
    "margin": ("ma --volatility 0 --return 0.06", "margin", 0),
    "outlook": ("south_dakota", "chance_corrective_action", 0.2),
    "variable_account": ("costrell_mcgee --return 0.03 --volatility 0", "p50", 30 * 0.015 * 1.03),
    "withdrawal": ("costrell_mcgee --set analysis.payroll_usd=1e8", "liability", 2e8),
    "designs": ("", "replacement_p50", 0.7),
    "payout_fund": ("", "p50", 1),
    "payouts": ("", "wealth_at_85", 0),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_each_analysis(cli, name):
    arguments, column, expected = ANALYSED[name]
    command = ("project", "--analysis", name, *arguments.split())
    assert cli(*command, "--format", "json").rows[0][column] == pytest.approx(expected, rel=0.05)
    table = cli(*command)
    assert table.status == 0 and max(map(len, table.out.splitlines())) <= 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--policy layerd", "did you mean layered?"),
        ("--policy layered:yeers=10", "unknown key yeers"),
        ("--policy open:minimum_years=5", "applies only to a closed period"),
        ("--policy south_dakota:minimum_cola=0.05", "minimum_cola is above maximum_cola"),
        ("--return 7", "returns.mean: Input should be less than or equal to 0.2"),
        ("--volatility nan", "must be a fraction or a percentage"),
        ("--volatility 90%", "returns.volatility"),
        ("--paths 1000000000", "are too many"),
        ("--set plan.assets_usd=-1", "assets_usd: Input should be greater than or equal to 0"),
        ("--set plan.discount_rate=0.04", "use --discount-rate"),
        ("--analysis odds --paths 500", "paths has no effect on this analysis"),
        ("--seed 1 --grid seed=1,2", "seed is given twice"),
        ("--chart fan.gif", "--chart needs a file ending in"),
    ],
)
def test_an_impossible_request_is_refused(cli, arguments, message):
    result = cli(*STEADY, *arguments.split())
    assert (result.status, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("arguments", "idle"),
    [
        ("--set plan.duration=14 --set plan.member_rate=0.2", ["plan.duration"]),
        ("--set plan.duration=14 --discount-rate 0.06", []),
        ("--set plan.inflation_rate=0.01", ["plan.inflation_rate"]),
        ("--set plan.inflation_rate=0.01 --policy maine", []),
    ],
)
def test_a_plan_input_that_makes_no_difference_is_named(cli, arguments, idle):
    result = cli(*STEADY, "--paths", 200, *arguments.split())
    assert result.status == 0
    assert [line.split()[1] for line in result.err.splitlines() if "makes no difference" in line] == idle


def test_a_divergent_rule_is_called_one(cli):
    result = cli(*STEADY, "--policy", "two_gap:gamma=0.55", "--policy", "layered", "--format", "json")
    assert [row["diverges"] for row in result.rows] == [True, False]
    assert "oscillatory divergence" in result.err


def test_a_fan_chart_is_drawn_in_each_format(cli, tmp_path):
    for suffix in ("png", "svg", "html"):
        chart = tmp_path / f"fan.{suffix}"
        assert cli(*STEADY, "--paths", 200, "--set", 'description="A <b> & é"', "--chart", chart).status == 0
    svg = ElementTree.parse(tmp_path / "fan.svg").getroot()
    assert len(svg.findall("{*}polygon")) == 8  # two bands, of two measures, under two policies
    assert {"A <b> & é", "layered", "Funded ratio", "100%"} <= {text.text for text in svg.findall("{*}text")}
    assert svg.find("{*}rect/{*}title").text.startswith("0: p05 71.4%")
    page = (tmp_path / "fan.html").read_text(encoding="utf-8")
    assert page.startswith("<!DOCTYPE html>") and "<polygon" in page and "<script" not in page
    with Image.open(tmp_path / "fan.png") as image:
        assert image.size == (2 * int(svg.get("width")), 2 * int(svg.get("height")))
        assert (0x1F, 0x5A, 0x96) in {colour for _, colour in image.getcolors(10**6)}


@pytest.mark.parametrize(
    "arguments",
    [
        "--return {} --volatility {} --shock {} --discount-rate {}",
        "--set plan.payroll_growth={} --set funded_threshold={} --policy fixed:rate={}",
        "--grid returns.mean={} --policy scheduled:rates=[{}]",
    ],
)
def test_a_percentage_is_its_fraction(cli, arguments):
    percent, fraction = (
        cli(*STEADY, "--paths", 100, "--format", "json", *arguments.replace("{}", rate).split()).rows
        for rate in ("5%", "0.05")
    )
    assert [row | {"policy": ""} for row in percent] == [row | {"policy": ""} for row in fraction] != []


def test_a_percentile_with_a_percent_sign_is_no_fraction(cli):
    row = cli(*STEADY, "--paths", 100, "--analysis", "years:percentiles=[5%,95%]", "--format", "json").rows[0]
    assert {"p05", "p95"} <= row.keys()


def test_a_list_of_measures_needs_no_quotes(cli):
    rows = cli(
        *STEADY, "--paths", 100, "--analysis", "years:measures=[assets_usd,payroll_usd]", "--format", "json"
    ).rows
    assert {row["projected_measure"] for row in rows} == {"assets_usd", "payroll_usd"}


def test_the_summary_gives_dollars_and_fits_a_terminal(cli):
    lines = cli(*STEADY, "--paths", 100).out.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[2].split()[-2] == "27.0%" and lines[3].split()[:3] == ["in", "dollars", "$270.0m"]


def test_a_grid_on_a_dask_cluster_gives_the_same_rows(cli, home, tmp_path):
    grid = (*STEADY, "--paths", 100, "--grid", f"seed={','.join(map(str, range(60)))}", "--format", "json")
    local = cli(*grid).rows
    with dask_cluster(tmp_path) as (address, _):
        home.settings_file.write_text(f'dask_scheduler = "{address}"')
        assert cli(*grid).rows == local
    assert len(local) == 120


def test_the_job_projects_each_plan_or_says_why_not(cli, home, tmp_path, build):
    flows = {"payroll": 200_000_000, "benefit_payments": 60_000_000, "contributions": 40_000_000}
    build(
        home,
        write_csv(tmp_path / "mine.csv", [filing(**flows), filing("Other", liability=3 * 10**9)]),
        projections=True,
    )
    # 30% of pay goes out, and the 4% by which returns outgrow pay earns 14% on assets of 3.5 years' pay.
    assert query(home, "SELECT steady_rate, is_sustainable FROM sustainability WHERE reason IS NULL") == [
        (pytest.approx(0.16), True)
    ]
    assert "gives no payroll_usd" in query(home, "SELECT reason FROM not_projected")[0][0]
    stored = query(
        home, "SELECT policy, p50 FROM projections WHERE projected_measure = 'funded_ratio' AND projected_year = 2049"
    )
    assert dict(stored) == {
        row["policy"]: row["funded_ratio_p50"] for row in cli("project", "Example", "--format", "json").rows
    }


def test_real_plans_are_projected_and_can_replay_their_own_returns(cli, real_home):
    assert query(real_home, "SELECT count(DISTINCT plan_id) FROM projections")[0][0] > 200
    assert not query(
        real_home, "FROM plans ANTI JOIN projections USING (plan_id) ANTI JOIN not_projected USING (plan_id)"
    )
    replay = ("project", "MOSERS", "--history", 2008, "--years", 10, "--policy", "fixed", "--format", "json")
    (uncertain,), (certain,) = (cli(*replay, *more, home=real_home).rows for more in ((), ("--volatility", 0)))
    assert uncertain["funded_ratio_p05"] < certain["funded_ratio_p05"] == certain["funded_ratio_p95"]


@pytest.mark.parametrize(("name", "paid"), [("Kentucky ERS", 0.85), ("New Jersey Teachers", 0.44)])
def test_real_plans_start_from_what_the_state_pays_each_year(cli, real_home, name, paid):
    (row,) = cli("project", name, "--paths", 400, "--policy", "fixed", "--format", "json", home=real_home).rows
    assert row["first_contribution_rate"] == pytest.approx(paid, abs=0.01) and row["chance_run_out"] < 0.25


def test_an_area_says_whose_plans_it_holds_and_what_is_left_out(home, tmp_path, build):
    flows = {"payroll": 200_000_000, "benefit_payments": 60_000_000}
    years = [
        filing(year=year, liability=10**9 + year, contributions=paid, **flows)
        for year, paid in ((2018, 40_000_000), (2019, 140_000_000))
    ]
    build(home, write_csv(tmp_path / "mine.csv", [*years, filing("Other", liability=3 * 10**9)]))
    with Warehouse(home.warehouse) as warehouse:
        found = project_funding(warehouse, "Ohio", policy="fixed", paths=100, settings={"plan.payroll_growth": "1%"})
    assert found.rows.select("plan_name", "first_contributions_usd").rows() == [("Example ERS", 40_400_000)]
    for words in ("Ohio: 1 of the 2 known plans", "Left out: $100.0m that Example ERS received", "Left out: Other"):
        assert any(line.startswith(words) for line in found.caveats)
