"""Finds the two inputs that Davis leaves out, from his plain DC plan alone. His other results are then predictions."""

import numpy as np
from scipy.optimize import least_squares

from models.designs import DesignEconomy, GlidePath
from valuation.curves import Floats
from valuation.designs.evaluation import defined_contribution
from valuation.designs.market import Market

# Table 4: replacement ratios by percentile, at a contribution of 10.6% on the 60-20 glide path.
PLAIN_DC_RATE = 0.106
PLAIN_DC = {1: 0.613, 10: 0.660, 25: 0.693, 50: 0.731, 75: 0.777, 90: 0.835, 99: 0.930}


def calibrate(economy: DesignEconomy) -> DesignEconomy:
    """`economy` with the `risky_volatility` and `merit_growth` that fit that column best, by least squares."""

    def trial(values: Floats) -> DesignEconomy:
        return economy.model_copy(update={"risky_volatility": float(values[0]), "merit_growth": float(values[1])})

    def misses(values: Floats) -> Floats:
        pension = defined_contribution(Market.draw(trial(values)), GlidePath(), PLAIN_DC_RATE).pension
        return np.asarray(economy.social_security + np.percentile(pension, list(PLAIN_DC)) - list(PLAIN_DC.values()))

    return trial(least_squares(misses, [0.15, 0.0], bounds=([0, -0.05], [0.5, 0.05]), xtol=1e-5).x)
