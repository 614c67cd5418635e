import pytest

from models.cohort import Assumptions
from models.errors import InputError
from models.reforms import FullFunding, PlanFacts
from pipelines.core.scenarios import examples
from pipelines.reforms.scenarios import EXAMPLES, read_scenario
from tests.support.inputs import query

OWN = ("reform", "--scenario", "own-plan", "--format", "json")
FITTED = (
    *("reform", "--year", 2020, "--rate", 0.04, "--hurdle", 0.05, "--format", "json"),
    *("--set", "plan={liability_usd=7e9, discount_rate=0.07, assets_usd=5e9, payroll_usd=1e9}"),
    *("--set", "plan.benefit_payments_usd=4e8", "--set", "plan.employer_contributions_usd=2e8"),
)
ASSUMPTIONS = {
    "inflation": 0.015,
    "real_wage_growth": 0.02,
    "merit": "{0=0.01}",
    "termination": "{0=0.1}",
    "retirement": "{60=0.5}",
    "early_retirement_rate": 0.3,
    "multiplier": 0.02,
    "final_average_years": 5,
    "max_replacement": 0.5,
    "vesting_years": 2,
    "normal_age": 60,
    "early_age": 45,
    "unreduced_service": 20,
    "early_reduction": 0.1,
    "cola": "{rate=0.03}",
    "survivor_share": 0.9,
    "retiree_survivor_share": 0.9,
    "employee_rate": 0.2,
    "refund_interest": 0.1,
    "payment_timing": "start",
    "mortality": "rp2000",
    "improvement": "none",
    "female_share": 0.9,
}
FUNDING = {"years": 20, "payroll_growth": 0.01, "wage_risk_premium": 0.02, "social_security_rate": 0.06}
FACTS = {"active_age": 50, "active_service": 15, "beneficiary_age": 75, "social_security_covered": "true"}


@pytest.mark.parametrize(
    ("command", "table", "model", "changes"),
    [
        (OWN, "assumptions", Assumptions, ASSUMPTIONS),
        (OWN, "funding", FullFunding, FUNDING),
        (FITTED, "plan", PlanFacts, FACTS),
    ],
)
def test_no_parameter_is_accepted_and_then_ignored(cli, command, table, model, changes):
    assert {key for key in model.model_fields if key not in " ".join(map(str, command))} <= changes.keys()
    before = cli(*command).rows
    assert [
        key for key, value in changes.items() if cli(*command, "--set", f"{table}.{key}={value}").rows == before
    ] == []


def test_before_and_after_for_a_plan_that_is_in_no_warehouse(cli, tmp_path):
    members, deaths = tmp_path / "members.csv", tmp_path / "deaths.csv"
    members.write_text("Status;Age;Members;Pension\nRetired;65;10;$1000\n", encoding="utf-16")
    deaths.write_text("age,death_rate\n65,0\n66,1\n")
    rules = f'assumptions={{mortality="{deaths}", payment_timing="start", improvement="none", cola={{rate=0.03}}}}'
    result = cli(
        "reform", "--members", members, "--year", 2020, "--rate", 0.03, "--end-cola", "--set", rules, "--format", "json"
    )
    assert [(row["reform"], row["abo_usd"]) for row in result.rows] == [
        ("status_quo", 20_000),
        ("cola_freeze_all", 19_709),
    ]
    assert "default profiles" in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "assumptions.multiplyer=0.02"), "unknown key multiplyer; did you mean multiplier?"),
        (("--hurdle", 5), "hurdle: Input should be less than or equal to 0.15 (found 5.0)"),
        (("--floor",), "need --hurdle"),
        (("--hurdle", 0.05, "--volatility", 0.2), "volatility has an effect only with a floor"),
        (("--basis", "tips"), "basis has no effect with rate"),
        (("--set", "fit=false"), "fit has no effect with member_table"),
        (("--year", 2020, "--set", "year=2021"), "year is given twice"),
        (("--members", "absent.csv"), "absent.csv: there is no such file"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    result = cli(*OWN, *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("active,30-34,0-4,5,50000,\nactive,40-44,0-4,5,50000,", "there is no row for active members of ages 35 to 39"),
        ("active,30,2,5,,", "row 2: pay is blank"),
        ("active,30,25,5,50000,", "row 2: a member aged 30 cannot have 25 years of service"),
        ("active,30-34,2,5,50000,\nactive,34-38,2,5,50000,", "row 3: it covers the same members as row 2"),
        ("retired,70+,,5,,20000", "row 2: age must be whole years or a closed band"),
        ("retired,70,,five,,20000", 'row 2: members (five): "five" is not a number'),
    ],
)
def test_a_faulty_member_table_is_refused(cli, tmp_path, rows, message):
    (tmp_path / "members.csv").write_text(f"status,age,service,members,pay,pension\n{rows}\n")
    result = cli(*OWN, "--members", tmp_path / "members.csv")
    assert result.status == 2
    assert "members.csv" in result.err and message in result.err


@pytest.mark.parametrize(
    ("arguments", "column", "expected"),
    [
        ("amortize --unfunded 1e6 --rate 0.08 --growth 0.04", "payment_usd", 54_653),
        ("period --unfunded 1e6 --payment 82248 --rate 0.08", "years", pytest.approx(30, abs=0.01)),
        ("period --unfunded 1e6 --payment 70000 --rate 0.08", "is_paid_off", False),
        (
            "transition-cost --unfunded 1e6 --rate 0.08 --growth 0.04 --borrowing-rate 0.04",
            "level_dollar_payment_usd",
            82_248,
        ),
        (
            "guarantee --payment 1e6 --years 15 --expected-return 0.08 --riskless-rate 0.04 --volatility 0.13 "
            "--compounding continuous",
            "put_usd",
            259_053,
        ),
        (
            "opeb-cost --unfunded 1495624 --normal-cost 145121 --contributions 52000 --rate 0.05",
            "net_opeb_obligation_usd",
            188_069,
        ),
        ("rule-of-thumb --duration 9 --hurdle 0.05 --real-rate 0.02", "share_lost", pytest.approx(0.27)),
        ("annuity --balance 1000 --age 120 --rate 0.05", "pension_usd", 1050),
        (
            "collective-dc --greater-of --set savings_rate=0.001 --set formula.final_average_years=1",
            "replacement_rate",
            pytest.approx(0.56),
        ),
        ("by-service --set savings_rate=0.1 --set interest_credit=0", "cash_balance", pytest.approx(0.1)),
        ("retiree-health county --by-year", "covered", pytest.approx(17, abs=0.1)),
    ],
)
def test_the_standard_calculations(cli, arguments, column, expected):
    assert cli("calc", *arguments.split(), "--format", "json").rows[0][column] == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("opeb-cost --unfunded 1e308 --normal-cost 1 --contributions 1 --rate 0.04", "not a sum of money"),
        ("period --unfunded 100 --payment nan --rate 0.04", "not a sum of money"),
        (
            "guarantee --payment 100 --years 3 --expected-return 0.07 --riskless-rate 0.03 --funded-ratio 80",
            "funded_ratio must be a fraction",
        ),
    ],
)
def test_a_calculation_refuses_impossible_figures(cli, arguments, message):
    result = cli("calc", *arguments.split())
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize("name", sorted(examples(EXAMPLES).keys() - {"own-plan"}))
def test_the_examples_run_on_real_plans(cli, real_home, name):
    result = cli("reform", "Wisconsin", "--scenario", name, "--cola", "3%", "--format", "json", home=real_home)
    assert result.rows[0]["reform"] == "status_quo"
    assert all(row["abo_change_usd"] != 0 for row in result.rows[1:])


def test_the_command_gives_the_warehouses_own_figures(cli, real_home):
    rows = cli("reform", "Ohio", "--format", "json", home=real_home).rows
    stored = query(real_home, "SELECT reform, abo_usd FROM reform_totals WHERE area = 'OH'")
    assert {row["reform"]: row["abo_usd"] for row in rows} == dict(stored)


def test_every_real_plan_is_modelled_at_its_reported_liability_or_says_why_not(real_home):
    assert not query(
        real_home, "FROM plans ANTI JOIN cohort_fits USING (plan_id) ANTI JOIN not_modelled USING (plan_id)"
    )
    ((plans, worst),) = query(
        real_home,
        """SELECT count(*), max(abs(model_liability_usd / reported_liability_usd - 1))
        FROM cohort_liabilities JOIN cohort_fits USING (plan_id, fiscal_year)
        WHERE basis = 'reported' AND cost_method = 'ean'""",
    )
    assert plans > 200 and worst < 1e-4


def test_a_plan_that_pays_enough_never_runs_out(cli, real_home):
    def single_rate(paid):
        arguments = ("--year", 2018, "--municipal-rate", 0.0369, "--contribution-rate", paid, "--format", "json")
        return cli("calc", "depletion", "Texas Teachers", *arguments, home=real_home).rows[0]["single_rate"]

    assert 0.0369 < single_rate(0.1) < single_rate(0.3) == 0.0725


def test_a_scenario_may_have_any_line_ends_but_not_be_empty(tmp_path):
    (tmp_path / "mine.toml").write_bytes("year\xa0= 2019\rrate = 0.04\r".encode("utf-16"))
    assert (read_scenario(tmp_path / "mine.toml").year, read_scenario(tmp_path / "mine.toml").rate) == (2019, 0.04)
    (tmp_path / "mine.toml").write_text("")
    with pytest.raises(InputError, match="the scenario is empty"):
        read_scenario(tmp_path / "mine.toml")


def test_figures_that_do_not_belong_to_the_plan_are_refused(cli, real_home, tmp_path):
    (tmp_path / "few.csv").write_text("status,age,service,members,pay,pension\nretired,70,,5,,20000\n")
    asked = ("reform", "Texas TRS", "--year", 2021, "--end-cola")
    assert (
        "of the liability that the plan reports" in cli(*asked, "--members", tmp_path / "few.csv", home=real_home).err
    )
    assert "would relabel the liability" in cli(*asked, "--set", "plan.discount_rate=0.06", home=real_home).err
    assert "the fit moved the multiplier" in cli(*asked, "--set", "assumptions.multiplier=0.03", home=real_home).err


def test_a_blank_first_death_rate_is_not_taken_for_a_page_number(cli, tmp_path):
    (tmp_path / "q.csv").write_text("age,death_rate\n65,\n66,0.25\n67,1\n")
    result = cli("calc", "annuity", "--balance", 1, "--rate", 0, "--age", 65, "--mortality", tmp_path / "q.csv")
    assert result.status == 2
    assert "q.csv: row 2" in result.err


def test_a_users_mortality_table_stands_as_it_is(cli, tmp_path):
    (tmp_path / "q.csv").write_text("age,death_rate\n" + "".join(f"{age},0.5\n" for age in range(121)))
    asked = ("calc", "annuity", "--balance", 1, "--rate", 0, "--mortality", tmp_path / "q.csv", "--format", "json")
    # Paid at the start of each year: 1 + 1/2 + 1/4 + ...
    assert cli(*asked, "--age", 50).rows[0]["annuity_factor"] == pytest.approx(2)
