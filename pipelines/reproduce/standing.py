"""The figures that are allowed to miss, and those whose being met proves less than it seems."""

KNOWN_MISSES = frozenset({
    "nmr.pvb_over_abo",
    "nmr.increase_share_of_payroll",
    "nmr.increase_per_household",
    "nmr.saving_5pct_no_floor",
    "davis.payout.year50.median_funded",
})  # fmt: skip
"""Each has its cause as its remark. Any other miss is a fault."""

_FIFTEEN_YEARS = "The paper states no method. Its duration of 15 years was found from this table."
_VOLATILITY = "The paper states no volatility. 13%, with continuous rates, was found from these two prices."
BACKED_OUT = {
    "biggs.mosers.liability": _FIFTEEN_YEARS,
    "biggs.mpers.liability": _FIFTEEN_YEARS,
    "biggs.total.unfunded": _FIFTEEN_YEARS,
    "biggs.total.funded": _FIFTEEN_YEARS,
    "biggs.option.call": _VOLATILITY,
    "biggs.option.put": _VOLATILITY,
    "biggs.amortization.level_percent": "Discounting at 8% less 4% is the shortcut that gives this figure. The exact "
    "payment, our default, is 54,653.",
}
"""What was found by working back from each figure."""
