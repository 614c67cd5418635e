import pytest

from tests.support.inputs import filing, query, write_csv

AMOUNTS = ("plan_name", "reported_unfunded_usd", "market_unfunded_usd", "current_unfunded_usd", "in_totals", "page")


def test_a_government_is_shown_with_all_its_plans_and_their_pages(cli, towns):
    rows = cli("show", "Elmford", "--format", "json", home=towns).rows
    assert [(row["benefit"], row["reported_unfunded_usd"], row["page"]) for row in rows if row["in_totals"]] == [
        ("pension", 60_000_000, 2),
        ("pension", 30_000_000, 1),
        ("pension", 15_000_000, 3),
        ("opeb", 20_000_000, 4),
    ]
    shown = cli("show", "Elmford", home=towns)
    assert "Its report for 2022 showed $105.0m" in shown.out and "Its report for 2022 showed $20.0m" in shown.out
    assert "Elmford City School District" in shown.err


def test_a_component_unit_is_named_and_is_not_the_governments_debt(cli, towns):
    counted, _, apart = cli("show", "Elmford", home=towns).out.partition("Pensions, not counted above")
    assert "component unit" not in counted
    assert "(component unit)" in apart and "Owed by Library, a component unit" in apart


def test_a_share_is_its_proportion_of_its_plans_market_debt(towns):
    columns = "market_unfunded_usd, current_unfunded_usd"
    (share,) = query(towns, f"SELECT {columns} FROM government_totals WHERE state = 'WI'")
    plan = [
        query(towns, f"SELECT market_unfunded_usd FROM {values} WHERE state = 'WI'")[0][0]
        for values in ("market_values", "current_values")
    ]
    assert share == pytest.approx([0.0005 * debt for debt in plan], abs=1)
    # $50m of duration 12 and convexity 230 grows by 66% over four points to second order, and by more in full.
    assert 30_700_000 < share[0] < 39_000_000


def test_own_plans_stand_for_a_citys_pensions_only_if_they_hold_most_of_its_debt(cli, towns):
    oakby, ashton = (cli("show", name, home=towns).out for name in ("Oakby", "Ashton"))
    assert "Pensions, in the plans that it sponsors: about" in oakby and "They last reported $30.0m" in oakby
    assert "Pensions: no market value today. Its balance sheet for 2022 showed $90.0m" in ashton
    assert "Ashton Water Works" in ashton.partition("not counted above")[2]


def test_restating_a_report_changes_nothing_and_agrees_with_show(cli, towns, inputs):
    def state():
        return {path: path.stat().st_mtime_ns for path in towns.root.rglob("*.*") if "cache" not in path.parts}

    before = state()
    for report, name in (("elmford.pdf", "Elmford"), ("corwin.pdf", "Corwin Mills")):
        restated, shown = (
            [[row[column] for column in AMOUNTS] for row in cli(*command, "--format", "json", home=towns).rows]
            for command in (("restate", inputs / report), ("show", name))
        )
        assert restated == shown and all(None not in row for row in shown)
    assert state() == before


def test_a_government_owes_less_at_higher_rates(cli, towns):
    now, higher = (
        cli("value", "Elmford", *more, "--format", "json", home=towns).rows for more in ((), ("--shift", "1%"))
    )
    assert [row["benefit"] for row in now] == ["pension", "opeb"]
    # Retiree health has no assets, so its debt falls by its duration, which is about 15 at these rates.
    assert 0.82 < higher[1]["market_unfunded_usd"] / now[1]["market_unfunded_usd"] < 0.88
    assert higher[0]["market_unfunded_usd"] < now[0]["market_unfunded_usd"]


def test_retiree_health_counts_each_dollar_once(towns):
    """Elmford has a report and a listed row. Oakby's amount is that of its schools, which are listed too."""
    totals = "SELECT net_opeb_liability_usd, governments_covered, school_districts_covered FROM opeb_totals"
    assert query(towns, f"{totals} WHERE state IS NULL") == [(20_000_000 + 4_039_915 + 1_000_000 + 6_000_000, 4, 1)]


def test_a_few_governments_are_not_the_nation_and_assumed_rates_are_not_their_own(cli, towns):
    for command in (("show", "US"), ("value",)):
        out = cli(*command, home=towns).out
        assert "Retiree health (OPEB), the governments loaded: 4 governments" in out and "the nation" not in out
        assert "35.6% of it comes with no discount rate" in out and "they are not the plans' own" in out
    (health,) = (row for row in cli("show", "Oakby", "--format", "json", home=towns).rows if row["benefit"] == "opeb")
    assert health["is_estimate"] and health["reported_rate"] is None
    assert health["market_unfunded_low_usd"] < health["market_unfunded_usd"] < health["market_unfunded_high_usd"]
    assert "typical ones are assumed" in cli("show", "Oakby", home=towns).out


def test_a_tables_sponsor_owes_its_plans_and_their_sum_says_that_its_years_differ(home, tmp_path, build, cli):
    rows = [
        filing("Police Fund", 2022, 100_000_000, 70_000_000, sponsor="City of Birchby"),
        filing("Clerks Fund", 2017, 23_000_000, 18_000_000, sponsor="City of Birchby"),
        filing("Statewide Teachers", 2022, city="Birchby"),
    ]
    build(home, write_csv(tmp_path / "plans.csv", rows))
    shown = " ".join(cli("show", "gov-oh-birchby").out.split())
    assert "They last reported, for different years from 2017 to 2022, $35.0m" in shown
