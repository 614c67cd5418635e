"""What governments' reports show of retiree-health plans, for valuing those of which only the amount is known."""

from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from models.errors import InputError
from models.parameters import Parameters
from valuation.sensitivities import PLAUSIBLE_DURATIONS
from warehouse.reader import Warehouse

MODEL_FILE = Path(__file__).with_suffix(".json")

# The 20-year municipal index has stayed below this since GASB 75 began, so a higher rate rests on a trust's return.
_TRUST_RATE = 0.05
_FEWEST_PLANS = 8
_DRAWS = 2000


class OpebModel(Parameters):
    """Means are weighted by reported debt."""

    plans: int
    duration: float
    trust_share: float
    """Share of the reported debt that is discounted at a trust's return, not at the municipal index."""
    trust_share_range: tuple[float, float]
    """Its 90% range, from resampling the plans."""
    trust_rate: float
    trust_funded_ratio: float
    lowest_spread: float
    """The least that a plan's rate exceeded Treasury's by. Plans use other indices, and other days, than we assume."""
    highest_rate: float
    median_funded_ratio: float
    """Of the trusts. With the highest rate, it gives the far end of one government's range."""


@cache
def stored_opeb_model() -> OpebModel:
    return OpebModel.model_validate_json(MODEL_FILE.read_bytes())


def opeb_sample(warehouse: Warehouse) -> pl.DataFrame:
    """Each government's newest OPEB debts that have a triple, and a size that its shape does not contradict."""
    return warehouse.frame(
        """FROM sponsor_restatements
        SEMI JOIN (FROM report_disclosures WHERE varies = 'discount') USING (file_sha256, disclosure)
        ANTI JOIN (FROM data_issues WHERE rule = 'shape_disagrees') USING (file_sha256, page)
        WHERE basis = 'treasury' AND benefit = 'opeb' AND owed_by = 'sponsor' AND reported_unfunded_usd > 0
            AND reported_liability_usd > 0 AND duration BETWEEN ? AND ?
        QUALIFY report_year = max(report_year) OVER (PARTITION BY government_id)
        ORDER BY file_sha256, disclosure""",
        list(PLAUSIBLE_DURATIONS),
    )


def fit_opeb_model(sample: pl.DataFrame) -> OpebModel:
    debt, liability, rate, market_rate, duration = (
        sample[name].cast(pl.Float64).to_numpy()
        for name in ("reported_unfunded_usd", "reported_liability_usd", "reported_rate", "market_rate", "duration")
    )
    in_trust = rate >= _TRUST_RATE
    if len(debt) < _FEWEST_PLANS or not in_trust.any():
        raise InputError(f"the OPEB model needs reports of at least {_FEWEST_PLANS} plans, some with a trust")
    draws = np.random.default_rng(0).integers(len(debt), size=(_DRAWS, len(debt)))
    low, high = np.quantile((debt * in_trust)[draws].sum(axis=1) / debt[draws].sum(axis=1), [0.05, 0.95])
    return OpebModel(
        plans=len(debt),
        duration=round(np.average(duration, weights=debt), 2),
        trust_share=round(debt[in_trust].sum() / debt.sum(), 3),
        trust_share_range=(round(low, 3), round(high, 3)),
        trust_rate=round(np.average(rate[in_trust], weights=debt[in_trust]), 4),
        trust_funded_ratio=round(1 - debt[in_trust].sum() / liability[in_trust].sum(), 3),
        lowest_spread=round((rate - market_rate).min(), 4),
        highest_rate=round(rate.max(), 4),
        median_funded_ratio=round(np.median((1 - debt / liability)[in_trust]), 3),
    )
