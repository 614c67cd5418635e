import pytest

from pipelines.core.scenarios import examples
from pipelines.projections import EXAMPLES
from pipelines.projections.analyses import ANALYSES
from tests.support.dask import dask_cluster
from tests.support.inputs import filing, query, write_csv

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
    assert cli(*command).status == 0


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


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("html", b"<!DOCTYPE html>")])
def test_a_fan_chart_needs_no_network(cli, tmp_path, suffix, start):
    assert cli(*STEADY, "--paths", 200, "--chart", tmp_path / f"fan.{suffix}").status == 0
    chart = (tmp_path / f"fan.{suffix}").read_bytes()
    assert chart.lstrip().startswith(start) and b"<script src" not in chart and b'src="http' not in chart[:5000]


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
    (row,) = cli(
        "project", "MOSERS", "--history", 2008, "--years", 10, "--policy", "fixed", "--format", "json", home=real_home
    ).rows
    assert row["funded_ratio_p05"] == row["funded_ratio_p95"]
