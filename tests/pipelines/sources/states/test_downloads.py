from pipelines.orchestration.refresh import refresh_archive
from tests.support.inputs import table
from tests.support.publisher import page, point_at, reply, serve
from tests.support.states import PATHS, sites


def test_a_changed_page_or_a_refusal_makes_only_that_source_stale(home, publisher):
    point_at(home, publisher, **PATHS)
    serve(publisher, sites() | {"/fl/": page("news/"), "/census/2018.dsv": reply(b"", 403)})
    stale = refresh_archive(home, to_fetch=list(PATHS)).stale
    assert [line.split()[0] for line in sorted(stale)] == ["census_pensions", "florida"]
    assert table(home, "michigan_systems").height == 1
    assert table(home, "census_assets")["survey_year"][:2].to_list() == [2017, 2019]
