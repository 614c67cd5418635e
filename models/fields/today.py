"""Index returns, and values that are rolled forward from filings."""

from models.field import date, flag, fraction, number, text, usd

_LEVEL = "Logarithm of the total return so far of"
_SINCE = "from liability_date to the row's day"
_PART = "Part of the change in market_unfunded_usd since liability_date that is due to"

FIELDS = (
    text(
        "index_name",
        "The Thrift Savings Plan's fund, or the market in Kenneth French's library.",
        *("tsp_c", "tsp_s", "tsp_i", "tsp_f", "french_us", "french_foreign"),
    ),
    date("index_date", "Day of the price, or last day of the month of the return."),
    number("index_price", "Share price of the fund, with its income reinvested.", "US dollars", 0.01, 1e6),
    fraction("index_return", "Total return over the month.", -0.6, 0.6),
    number("bills_level", f"{_LEVEL} Treasury bills."),
    number("us_stocks_level", f"{_LEVEL} US stocks."),
    number("foreign_stocks_level", f"{_LEVEL} stocks outside the US."),
    number("bonds_level", f"{_LEVEL} US bonds."),
    number(
        "unpriced_years", "Time so far for which there are no index prices, and assets earn the bill rate.", "years"
    ),
    date("as_of", "Day for which the value is estimated. Nothing measured after it is used."),
    fraction("rate_shift", "What was added to every zero rate of the basis."),
    date("liability_date", "Measurement date of the filing from which the liability is rolled."),
    date("assets_date", "Day of the filed value from which the assets are rolled."),
    date("returns_date", "Last day of the plan's own returns, or else assets_date. Indices stand in after it."),
    number("liability_age_years", "Time from liability_date to as_of; in a total, weighted by liability.", "years", 0),
    number("assets_age_years", "Time from assets_date to as_of; in a total, weighted by liability.", "years", 0),
    flag("flows_estimated", "True if typical benefits, contributions or service cost stand in for the plan's own."),
    text(
        "returns_source",
        "What the assets earn after returns_date: index returns, the Treasury bill rate for want of them, or some of "
        "each.",
        *("index", "index_and_bills", "treasury_bills"),
    ),
    usd("rolled_liability_usd", "The filed liability, rolled forward at the plan's own rate. An estimate."),
    usd("assets_low_usd", "Low end of the 90% range of assets_usd."),
    usd("assets_high_usd", "High end of the 90% range of assets_usd."),
    usd("filed_assets_usd", "The assets in the filing of liability_date, which may be smoothed."),
    usd("filed_market_unfunded_usd", "The filed liability at the rates of liability_date, less assets.", signed=True),
    usd("benefits_earned_usd", f"Service cost and the plan's usual losses, at its own rate, {_SINCE}.", signed=True),
    usd("benefits_paid_usd", f"Benefits paid {_SINCE}. They lower the liability and the assets alike."),
    usd("contributions_paid_usd", f"Contributions received {_SINCE}."),
    usd("smoothing_gap_usd", "filed_assets_usd less the market value estimated for the same day.", signed=True),
    usd("change_from_benefits_earned_usd", f"{_PART} benefits earned, at that day's rates.", signed=True),
    usd("change_from_interest_usd", f"{_PART} the passing of time, at that day's rates.", signed=True),
    usd("change_from_contributions_usd", f"{_PART} contributions.", signed=True),
    usd("change_from_returns_usd", f"{_PART} what the assets earned: negative for a gain.", signed=True),
    usd("change_from_smoothing_usd", f"{_PART} putting smoothed assets at market value.", signed=True),
    fraction("panel_coverage", "As liability_coverage, but plans that first filed later count as missing too.", 0, 1),
    flag("is_missing", "True if the totals count the plan in plans_missing."),
    date("position_date", "Day of the newest evidence in the row, to which all its amounts are rolled."),
    date("superseded_on", "position_date of the plan's next row."),
    date("lapses_on", "First day on which the plan is no longer valued, unless it files again."),
    number("own_return_years", "Time since assets_date for which the plan's own returns are known.", "years", 0),
    fraction("duration_width", "Half the 90% range of the duration, as a share of it.", 0),
    fraction("liability_drift", "By how much a year the liability is expected to outgrow its assumptions."),
    fraction("service_cost_growth", "Expected yearly growth of the service cost, compounded continuously."),
    fraction("benefit_growth", "Expected yearly growth of benefit payments, compounded continuously."),
    fraction("contribution_growth", "Expected yearly growth of contributions, compounded continuously."),
    number("stream_a", "A dollar of liability pays exp(a + b t + c t^2 - (t / 65)^4) at t = 0.5, 1.5, ... years: a."),
    number("stream_b", "The same stream's b."),
    number("stream_c", "The same stream's c."),
    number("us_stocks_loading", "How much of the return of US stocks over bills the assets earn."),
    number("foreign_stocks_loading", "The same for stocks outside the US."),
    number("bonds_loading", "The same for bonds."),
    number("stocks_3m_before_loading", "The same for all stocks three months before."),
    number("stocks_12m_before_loading", "The same for all stocks a year before."),
    number("bonds_before_loading", "The same for bonds one to two years before."),
    number("steady_loading", "The yearly return that the assets earn beyond those."),
)
