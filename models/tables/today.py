"""Index returns, and what plans owe today."""

from models.table import PROVENANCE, Table

INDEX_RETURNS = Table(
    "index_returns",
    "The Thrift Savings Plan's daily prices and Kenneth French's monthly returns. Left out of releases: French's are "
    "copyright.",
    ("index_name", "index_date", "index_price", "index_return", *PROVENANCE),
    key=("index_name", "index_date"),
    required=("index_name", "index_date"),
)

_LEVELS = ("index_date", "bills_level", "us_stocks_level", "foreign_stocks_level", "bonds_level", "unpriced_years")

MARKET_INDICES = Table(
    "market_indices",
    "index_returns and Treasury yields joined into four indices: one row a day. Left out of releases, like them.",
    _LEVELS,
    key=("index_date",),
    required=_LEVELS,
)

_PLAN = ("plan_id", "plan_name", "state", "benefit")
_FILING = ("fiscal_year", "source", "reported_rate", "reported_liability_usd", "duration", "duration_source")
_EVIDENCE = ("liability_date", "assets_date", "returns_date", "assets_measure", "flows_estimated")
_AGES = ("liability_age_years", "assets_age_years", "returns_source")
_COVERAGE = ("plans_covered", "plans_missing", "liability_coverage")
_DEBT = ("market_unfunded_usd", "market_unfunded_low_usd", "market_unfunded_high_usd")
_AMOUNTS = ("rolled_liability_usd", "market_liability_usd", "assets_usd", *_DEBT)
_RANGES = ("market_liability_low_usd", "market_liability_high_usd", "assets_low_usd", "assets_high_usd")
_MOVE = (
    "filed_market_unfunded_usd",
    "change_from_benefits_earned_usd",
    "change_from_interest_usd",
    "change_from_contributions_usd",
    "change_from_rates_usd",
    "change_from_returns_usd",
    "change_from_smoothing_usd",
    "benefits_paid_usd",
)
_PRICED = ("as_of", "basis", "rate_shift", "curve_date")
_VALUE = (*_AMOUNTS, "market_funded_ratio", *_RANGES, "market_rate", "market_duration")

FILED_STREAMS = Table(
    "filed_streams",
    "The payments behind each filed liability, rebuilt from what had been filed by then: one row per plan and day.",
    (
        *("plan_id", "measurement_date", "reported_rate", "duration", "duration_source", "duration_width"),
        *("stream_a", "stream_b", "stream_c"),
    ),
    key=("plan_id", "measurement_date"),
    required=("plan_id", "measurement_date", "reported_rate"),
)

PLAN_POSITIONS = Table(
    "plan_positions",
    "What `value` starts from: each plan's state on each day on which something new was measured. Flows are yearly.",
    (
        *("plan_id", "position_date", "superseded_on", "lapses_on", "reason", "in_totals", *_FILING, *_EVIDENCE),
        *("rolled_liability_usd", "assets_usd", "filed_assets_usd", "smoothing_gap_usd"),
        *("service_cost_usd", "benefit_payments_usd", "contributions_usd"),
        *("service_cost_growth", "benefit_growth", "contribution_growth", "liability_drift"),
        *("benefits_earned_usd", "benefits_paid_usd", "contributions_paid_usd"),
        *("stream_a", "stream_b", "stream_c", "duration_width", "inflation_rate", "municipal_bond_rate"),
        *("us_stocks_loading", "foreign_stocks_loading", "bonds_loading"),
        *("stocks_3m_before_loading", "stocks_12m_before_loading", "bonds_before_loading", "steady_loading"),
        *("own_return_years", "unpriced_years"),
    ),
    key=("plan_id", "position_date"),
    required=("plan_id", "position_date", "lapses_on", "reason", "liability_date", "reported_liability_usd"),
)

CURRENT_VALUES = Table(
    "current_values",
    "Each plan's estimated value on the day of the newest Treasury curve. Where plans are parts of one another it "
    "holds one level only, so a plain sum() of one benefit is right.",
    (*_PLAN, *_PRICED, *_VALUE, *_EVIDENCE, *_AGES, *_FILING, "in_totals", *_MOVE),
    key=("plan_id",),
    required=("plan_id", "as_of", "liability_date", "assets_date", *_AMOUNTS, *_AGES),
)

CURRENT_TOTALS = Table(
    "current_totals",
    "current_values added up by benefit, for each state and, where state is null, for the nation.",
    ("state", "benefit", *_PRICED, *_COVERAGE, *_AGES, *_VALUE, *_MOVE),
    key=("state", "benefit"),
    required=("benefit", "as_of", *_COVERAGE, *_AMOUNTS),
)

VALUE_HISTORY = Table(
    "value_history",
    "The totals at each month end, from what had been measured by then. Where state is null, the nation's.",
    ("state", "benefit", "as_of", *_COVERAGE, "panel_coverage", *_AMOUNTS, "market_funded_ratio", *_AGES),
    key=("state", "benefit", "as_of"),
    required=("benefit", "as_of", *_COVERAGE, *_AMOUNTS),
)

PLAN_VALUE_HISTORY = Table(
    "plan_value_history",
    "The 1,000 largest plans of current_values at each month end of the last five years.",
    ("plan_id", "as_of", "market_liability_usd", "assets_usd", *_DEBT),
    key=("plan_id", "as_of"),
    required=("plan_id", "as_of", "market_liability_usd", "assets_usd", *_DEBT),
)

CURRENT_SENSITIVITIES = Table(
    "current_sensitivities",
    "The liabilities of current_values on every basis that has rates for the day, and at Treasury's ±1 point.",
    ("plan_id", "basis", "rate_shift", "market_liability_usd"),
    key=("plan_id", "basis", "rate_shift"),
    required=("plan_id", "basis", "rate_shift", "market_liability_usd"),
)

NOT_VALUED = Table(
    "not_valued",
    "Why a plan is not in current_values: one row per plan.",
    (*_PLAN, "as_of", "liability_date", "reported_liability_usd", "is_missing", "reason"),
    key=("plan_id",),
    required=("plan_id", "is_missing", "reason"),
)
