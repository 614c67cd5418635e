"""Davis's plan designs and the economy in which he compares them ("A Middle Ground for Public Plans")."""

from pydantic import Field

from models.parameters import Parameters
from models.projections import Growth, Rate, Seed, Share


class DesignEconomy(Parameters):
    """His Table A1 and benchmark employee. Returns are compound and before expenses."""

    paths: int = Field(10_000, ge=100, le=50_000)
    seed: Seed = 0
    inflation_rate: Rate = 0.025
    wage_growth: Growth = 0.03
    bond_return: Growth = 0.045
    risky_return: Growth = 0.08
    expense_rate: float = Field(0.0025, ge=0, le=0.05)
    annuity_rate: Rate = 0.043
    annuity_load: Share = 0.05
    social_security: Share = 0.39
    """The share of final pay that it replaces."""
    life_expectancy: float = Field(25.0, ge=10, le=35)
    """At retirement."""

    # He gives none of these. The first is our assumption; the others are what `valuation.designs.calibration` finds.
    bond_volatility: float = Field(0.04, ge=0, le=0.3)
    risky_volatility: float = Field(0.106, ge=0, le=0.5)
    merit_growth: float = Field(-0.0028, ge=-0.05, le=0.05)
    """Yearly growth of one member's pay beyond `wage_growth`."""


class GlidePath(Parameters):
    """The share in risky assets falls in a line from `start` at age 35 to `end` at 65."""

    start: Share = 0.6
    end: Share = 0.2


class Tracker(Parameters):
    cap: float = Field(0.5, ge=0, le=3)
    """The most that is added, as a share of the base contribution."""
    correction_years: float = Field(5.0, ge=1, le=40)
    triggers: tuple[tuple[int, Share], ...] = ((35, 0.20), (40, 0.15), (45, 0.10), (50, 0.05))
    """From each age, how far an account must lag its target before more is paid in."""


class CashBalance(Parameters):
    """Kentucky's interest credit."""

    guarantee: Rate = 0.04
    participation: Share = 0.75
    averaging_years: int = Field(5, ge=1, le=10)


class PayoutFund(Parameters):
    risky_share: Share = 0.35
    pricing_rate: Rate = 0.055
    certain_years: int = Field(15, ge=0, le=30)
    cola: Rate = 0.025
    bonus_above: float = Field(1.1, ge=1, le=3)
    double_bonus_above: float = Field(1.3, ge=1, le=3)
    bonus_cap: float = Field(1.0, ge=0, le=3)
    suspension_triggers: tuple[tuple[int, Share], ...] = ((0, 0.85), (20, 0.90), (30, 0.95))
    """From each year of the fund, the funded ratio below which the COLA stops."""
    restoration_gap: Share = 0.10
    quiet_years: int = Field(5, ge=0, le=30)
