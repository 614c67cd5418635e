"""The 90% range of a rolled value, and of a sum of them. A width is the distance from the value to either end."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from valuation.curves import Floats
from valuation.sensitivities import Flags

USUAL_SIZE = 1e10
# Sizes beyond these are outside what the errors were measured on.
_SIZES = (1e8, 1e11)


def log_size(liability: Floats) -> Floats:
    return np.asarray(np.log(np.clip(liability, *_SIZES) / USUAL_SIZE))


@dataclass(frozen=True)
class Spread:
    """A relative width after T years: √(walk² · T + trend² · T²), times (liability / $10bn) to the `size_power`."""

    walk: float
    trend: float
    size_power: float = 0.0
    shared: float = 1.0
    """The share of the squared width that all plans have in common, and that no sum averages away."""

    def terms(self, years: Floats, liability: Floats) -> Floats:
        """The squared width, τ years after `years`, as three rows: the coefficients of 1, τ and τ²."""
        walk, trend = self.walk**2, self.trend**2
        size = np.exp(2 * self.size_power * log_size(liability))
        return np.array([size * (walk + trend * years) * years, size * (walk + 2 * trend * years), size * trend])


@dataclass(frozen=True)
class Errors:
    liability: Spread
    assets: Spread
    liability_flows: Spread
    """Added where typical flows stand in for the plan's own."""
    assets_flows: Spread
    unpriced: Spread
    """Added for the years in which assets earn the bill rate for want of index prices."""
    smoothed_start: float
    """The width of a market value that was estimated from a smoothed one."""
    own_return_weight: float
    """What a year rolled at the plan's own return counts for, beside one rolled on the indices."""


class Doubts(NamedTuple):
    """For each position, what its squared relative widths are made of. The first two are as `Spread.terms`."""

    liability: Floats
    assets: Floats
    duration: Floats
    unpriced_years: Floats


class Widths(NamedTuple):
    """In dollars. Over plans, the shared widths add up, and so do the squares of their own."""

    liability_shared: Floats
    assets_shared: Floats
    liability_own_squared: Floats
    assets_own_squared: Floats

    @property
    def liability(self) -> Floats:
        return np.asarray(np.sqrt(self.liability_shared**2 + self.liability_own_squared))

    @property
    def assets(self) -> Floats:
        return np.asarray(np.sqrt(self.assets_shared**2 + self.assets_own_squared))

    @property
    def unfunded(self) -> Floats:
        return np.asarray(np.hypot(self.liability, self.assets))


def doubts(
    errors: Errors,
    *,
    liability: Floats,
    liability_years: Floats,
    assets_years: Floats,
    own_return_years: Floats,
    unpriced_years: Floats,
    duration_width: Floats,
    is_smoothed: Flags,
    flows_estimated: Flags,
) -> Doubts:
    """The years are those over which each amount has been rolled by the position's day."""
    of_liability = errors.liability.terms(liability_years, liability)
    of_liability += flows_estimated * errors.liability_flows.terms(liability_years, liability)
    of_assets = errors.assets.terms(assets_years - (1 - errors.own_return_weight) * own_return_years, liability)
    of_assets += flows_estimated * errors.assets_flows.terms(assets_years, liability)
    of_assets[0] += is_smoothed * errors.smoothed_start**2
    return Doubts(of_liability, of_assets, duration_width, unpriced_years)


def widths(
    errors: Errors, doubts: Doubts, years: Floats, unpriced: Floats, liability: Floats, ratio: Floats, assets: Floats
) -> Widths:
    """`years` after the positions' days, `unpriced` of them without prices. `ratio` is market over reported value.

    A duration that is 1% too long makes the logarithm of that ratio, about 2 (ratio − 1) / (ratio + 1), 1% too large.
    """
    of_liability, of_assets = (a + (b + c * years) * years for a, b, c in (doubts.liability, doubts.assets))
    of_liability = (of_liability + (doubts.duration * 2 * (ratio - 1) / (ratio + 1)) ** 2) * (liability * ratio) ** 2
    unpriced = np.maximum(doubts.unpriced_years + unpriced, 0)
    of_bills = (errors.unpriced.walk**2 + errors.unpriced.trend**2 * unpriced) * unpriced
    return Widths(
        np.sqrt(errors.liability.shared * of_liability),
        np.sqrt(errors.assets.shared * of_assets + of_bills) * assets,
        (1 - errors.liability.shared) * of_liability,
        (1 - errors.assets.shared) * of_assets * assets**2,
    )
