"""Refits the duration model on the warehouse in PENSIONMARK_HOME: `python -m pipelines.restate.fit --help`."""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
import polars as pl

from models.durations import DurationModel
from models.errors import PensionmarkError
from models.parameters import Parameters
from pipelines.core.files import write_whole
from pipelines.core.findings import Findings
from pipelines.core.home import Home
from pipelines.restate.durations import MODEL_FILE, floats, stored_model, traits, with_durations
from pipelines.restate.governments.opeb_model import MODEL_FILE as OPEB_MODEL_FILE
from pipelines.restate.governments.opeb_model import OpebModel, fit_opeb_model, opeb_sample
from pipelines.restate.payments import with_steady_payments
from valuation.duration_fit import FITS, Triples
from valuation.sensitivities import PLAUSIBLE_DURATIONS
from warehouse.reader import Warehouse

# OPEB triples are scarce, so they are taken straight from reports. Agent plans count too, and so does a share, scaled
# up by its plan's funded ratio if that is far enough from 1 and the triple's shape does not contradict it.
_TRIPLES = """
FROM (
    SELECT plan_years.*, ppd_id FROM plan_years JOIN plans USING (plan_id)
    WHERE NOT (plan_years.benefit = 'opeb' AND source = 'report')
    UNION ALL BY NAME
    SELECT DISTINCT ON (plan_id, fiscal_year)
        concat_ws(' ', state, if(measure != 'share', sponsor_name, NULL), plan_name) AS plan_id,
        benefit, fiscal_year, discount_rate, size AS liability_usd,
        size + rate_down_usd - current_usd AS liability_rate_down_usd,
        size + rate_up_usd - current_usd AS liability_rate_up_usd,
        file, file_sha256
    FROM (
        SELECT *,
            coalesce(liability_usd, if(plan_funded_ratio < 0.9, current_usd / (1 - plan_funded_ratio), NULL))::BIGINT
            AS size
        FROM report_disclosures ANTI JOIN (FROM data_issues WHERE rule = 'shape_disagrees') USING (file_sha256, page)
        ORDER BY file_sha256, disclosure
    )
    WHERE benefit = 'opeb' AND varies = 'discount' AND status = 'ok' AND role != 'sum' AND owed_by != 'state'
)
WHERE benefit = ? AND liability_usd > 0 AND discount_rate > 0
ORDER BY plan_id, fiscal_year
"""


def reported_triples(warehouse: Warehouse, benefit: str) -> pl.DataFrame:
    """The plan-years whose filing gives a plausible duration, by any triple or a second rate, with their `ppd_id`."""
    return with_plausible_durations(warehouse.frame(_TRIPLES, [benefit]))


def with_plausible_durations(rows: pl.DataFrame) -> pl.DataFrame:
    rows = with_durations(with_steady_payments(rows, Findings()))
    return rows.filter(pl.col("duration").is_between(*PLAUSIBLE_DURATIONS))


def as_triples(rows: pl.DataFrame) -> Triples:
    plan = rows["plan_id"].rank("dense").to_numpy().astype(np.int64)
    return Triples(plan, traits(rows), floats(rows, "duration"), floats(rows, "convexity"))


def refit(warehouse: Warehouse, benefit: str) -> DurationModel:
    """The stored model with the parts for `benefit` fitted anew."""
    rows = reported_triples(warehouse, benefit)
    model = FITS[benefit](as_triples(rows), stored_model())
    files = dict(rows.select("file_sha256", "file").unique().sort("file", "file_sha256").iter_rows())
    return model.model_copy(update={"fitted_on": model.fitted_on | {benefit: files}})


def refit_opeb_estimate(warehouse: Warehouse) -> OpebModel:
    """The model that values a balance sheet's OPEB debt."""
    return fit_opeb_model(opeb_sample(warehouse))


def main() -> None:
    parser = argparse.ArgumentParser(description="Refit the duration model on the warehouse in PENSIONMARK_HOME.")
    parser.add_argument("benefit", choices=FITS, help="which parts to refit; the others are kept")
    parser.add_argument("--write", action="store_true", help="replace the stored model instead of printing it")
    arguments = parser.parse_args()
    try:
        with Warehouse(Home.from_environment().warehouse) as warehouse:
            models: dict[Path, Parameters] = {MODEL_FILE: refit(warehouse, arguments.benefit)}
            if arguments.benefit == "opeb":
                models[OPEB_MODEL_FILE] = refit_opeb_estimate(warehouse)
    except PensionmarkError as error:
        sys.exit(f"error: {error}")
    for path, model in models.items():
        text = json.dumps(model.model_dump(), indent=1) + "\n"
        if arguments.write:
            write_whole(path, text)
        else:
            print(text, end="")


if __name__ == "__main__":
    main()
