from pipelines.reproduce.outcomes import all_figures
from pipelines.reproduce.standing import BACKED_OUT, KNOWN_MISSES


def test_no_figure_that_is_met_is_lost(cli, real_home):
    result = cli("reproduce", "--format", "json", home=real_home)
    assert [row for row in result.rows if row["status"] != "ok" and row["id"] not in KNOWN_MISSES] == []
    assert result.status == 0
    rows = {row["id"]: row for row in result.rows}
    assert not rows["biggs.option.put"]["is_independent"] and rows["greene.arc"]["is_independent"]
    # A known miss may not drift without bound either.
    assert all(abs(row["computed"] - row["published"]) <= 3 * row["tolerance"] for row in result.rows)


def test_every_exception_names_a_figure_and_every_known_miss_its_cause():
    remarks = {figure.id: figure.remark for figure in all_figures()}
    assert BACKED_OUT.keys() <= remarks.keys()
    assert all(remarks[name] for name in KNOWN_MISSES)
