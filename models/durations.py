"""The coefficients of the duration model, and where they came from."""

from models.parameters import Parameters


class Regression(Parameters):
    """A linear model of a logarithm. `ranges` holds the 5th and 95th percentiles of its errors, by kind of plan."""

    coefficients: dict[str, float]
    ranges: dict[str, tuple[float, float]]
    observations: int
    plans: int


class DurationModel(Parameters):
    """The payout is the year's benefit payments over the liability."""

    with_payout: Regression
    without_payout: Regression
    opeb: Regression
    carried_with_payout: Regression
    carried_without_payout: Regression
    convexity: Regression
    fitted_on: dict[str, dict[str, str]]
    """For pensions and for OPEB: the SHA-256 of each file that supplied a figure, with the file's name."""
