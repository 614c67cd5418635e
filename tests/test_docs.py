"""The manual's examples run, and its links and generated page are current."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.support.inputs import query
from tests.support.interface import FILES
from warehouse.dictionary import as_markdown
from warehouse.reader import Warehouse

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    found = [
        (page, block)
        for page in PAGES
        for block in re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))
    ]
    return [pytest.param(block, id=f"{page.stem}-{number}") for number, (page, block) in enumerate(found)]


@pytest.mark.parametrize("recipe", blocks("sql"))
def test_a_sql_recipe_runs(sample_home, recipe):
    with Warehouse(sample_home.warehouse) as warehouse:
        assert warehouse.rows(recipe)[0]


@pytest.mark.parametrize("recipe", blocks("sql"))
def test_a_sql_recipe_finds_rows_in_the_real_data(real_home, recipe):
    assert query(real_home, recipe)


@pytest.mark.parametrize("example", blocks("python"))
def test_a_python_example_prints_what_it_says(sample_home, monkeypatch, capsys, example):
    monkeypatch.chdir(sample_home.root.parent)
    exec(example.replace('"data/', f'"{sample_home.root.name}/'), {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print.*  # (.*)$", example)


@pytest.mark.parametrize("example", blocks("toml"))
def test_a_toml_example_fits_one_kind_of_file(example):
    values = tomllib.loads(example)
    (kind, *_) = (kind for kind in FILES.values() if values.keys() <= kind.model_fields.keys())
    assert kind.parse(values, "the example").model_fields_set == values.keys()


def test_links_resolve_and_every_page_is_linked():
    links = {
        (page.parent / link).resolve()
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    }
    assert [link for link in links if not link.exists()] == []
    assert set(PAGES[1:]) <= links


def test_the_data_dictionary_is_current(sample_home):
    with Warehouse(sample_home.warehouse) as warehouse:
        assert (ROOT / "docs" / "data-dictionary.md").read_text("utf-8") == as_markdown(warehouse), "run `make docs`"
