from models.tables.benefit_rules import STATED_COLAS
from pipelines.core.document import Document
from pipelines.sources.benefit_rules.source import SOURCE


def colas(folder, text):
    (folder / "rules.txt").write_text(text)
    rows = SOURCE.read(Document(folder / "rules.txt", "rules.txt", folder)).frames[STATED_COLAS]
    return rows.select("plan_name", "cola_kind", "cola_rate").rows()


def test_rows_on_the_same_line_of_two_pages_keep_their_own_rates(tmp_path):
    head = "Plan name      Year      COLA\n"
    text = f"{head}Elm Police     2020      3.0%\n\f{head}Oak Police     2020      1.0%\n"
    assert colas(tmp_path, text) == [("Elm Police", "fixed", 0.03), ("Oak Police", "fixed", 0.01)]


def test_a_mapping_gives_the_kind_of_every_row(tmp_path):
    mapping = 'layout = "benefit_rules"\n[columns]\nplan_name = "Scheme"\nrate = "Rise"\n[values]\nkind = "simple"\n'
    (tmp_path / "rules.toml").write_text(mapping)
    assert colas(tmp_path, "Scheme,Rise\nElm Police,3%\n") == [("Elm Police", "simple", 0.03)]


def test_a_row_of_words_that_begins_like_a_footnote_is_read(tmp_path):
    text = "Plan,State,COLA\nElm Police,OH,ad hoc\nPage Fire,AZ,none\nOak Fire,OH,3%\nNote: as the boards voted,,\n"
    assert colas(tmp_path, text) == [("Elm Police", "ad_hoc", 0), ("Page Fire", "none", 0), ("Oak Fire", "fixed", 0.03)]
