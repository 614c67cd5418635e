"""However a warehouse was added to, it holds what one clean build would."""

import random

from pipelines.core.graph import all_tables
from pipelines.core.home import Home
from tests.support.inputs import filing, ppd_row, query, write_csv, write_yields

# When a file came is a fact about the run, not about the plans.
ARRIVAL = {"received_at", "last_received_at"}


def contents(home):
    found = {}
    for table in all_tables():
        columns = ", ".join(f'"{name}"' for name in table.columns if name not in ARRIVAL)
        found[table.name] = query(home, f"SELECT {columns} FROM {table.name} ORDER BY ALL")
    return found


def test_any_order_of_additions_gives_the_tables_of_one_clean_build(tmp_path, build):
    flows = {"covered_payroll": 180_000_000, "benefit_payments": 55_000_000, "service_cost": 22_000_000}
    ppd = [ppd_row(n, fy, 2_000_000 * n + 40 * fy, 1_500_000 * n, f"Plan {n}") for n in (1, 2) for fy in (2018, 2019)]
    files = [
        write_csv(tmp_path / "ppd.csv", ppd),
        write_csv(tmp_path / "elm.csv", [filing("Elm Police", 2019, **flows)]),
        write_csv(tmp_path / "elm-later.csv", [filing("Elm Police", 2020, 1_040_000_000, 720_000_000, **flows)]),
        write_yields(tmp_path / "yields.csv"),
    ]
    build(clean := Home(tmp_path / "clean"), *files)
    expected = contents(clean)
    assert len(query(clean, "FROM market_values")) == 6
    assert expected["reform_results"] and expected["current_values"]
    for seed in (1, 2):
        home = Home(tmp_path / str(seed))
        for file in random.Random(seed).sample(files, len(files)):
            build(home, file)
        found = contents(home)
        assert [name for name in expected if found[name] != expected[name]] == [], f"seed {seed}"
