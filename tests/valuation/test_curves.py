import numpy as np
import pytest
import QuantLib as ql
from scipy.interpolate import PchipInterpolator

from benchmarks._peers.valuation import DAY_COUNT, TODAY, quantlib_date
from models.bases import BASES, Basis
from models.errors import InputError
from valuation.bases import basis_curve
from valuation.curves import ZeroCurve, present_value

MATURITIES = [0.5, 1, 2, 3, 5, 7, 10, 20, 30]
# Treasury's par yields, in percent: steep on 2011-07-01, and with a dip on 2019-08-30.
DAYS = [[0.10, 0.20, 0.50, 0.85, 1.80, 2.54, 3.22, 4.12, 4.40], [1.89, 1.76, 1.50, 1.42, 1.39, 1.45, 1.50, 1.78, 1.96]]
HALF_YEARS = np.arange(1, 61) / 2


@pytest.mark.parametrize("percent", DAYS)
def test_bootstrap_agrees_with_quantlib_on_scipys_monotone_cubic(percent, monkeypatch):
    monkeypatch.setattr(ql.Settings.instance(), "evaluationDate", TODAY)
    yields = np.array(percent) / 100
    bonds = [
        ql.FixedRateBondHelper(
            ql.QuoteHandle(ql.SimpleQuote(100)),
            0,
            100,
            ql.Schedule([quantlib_date(t / 2) for t in range(round(2 * years) + 1)]),
            [float(coupon)],
            DAY_COUNT,
        )
        for years, coupon in zip(HALF_YEARS, PchipInterpolator(MATURITIES, yields)(HALF_YEARS), strict=True)
    ]
    theirs = ql.PiecewiseLogLinearDiscount(TODAY, bonds, DAY_COUNT)
    ours = ZeroCurve.from_par_yields(MATURITIES, yields).discount_factors(HALF_YEARS)
    assert ours == pytest.approx([theirs.discount(float(t)) for t in HALF_YEARS], rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_every_quoted_bond_is_worth_par(seed):
    random = np.random.default_rng(seed)
    maturities = np.sort(random.choice(MATURITIES, random.integers(1, 10), replace=False))
    yields = random.uniform(-0.015, 0.06) + np.cumsum(random.normal(0, 0.002, len(maturities)))
    curve = ZeroCurve.from_par_yields(maturities[::-1], yields[::-1])
    for years, coupon in zip(maturities, yields, strict=True):
        factors = curve.discount_factors(HALF_YEARS[: round(2 * years)])
        assert coupon / 2 * factors.sum() + factors[-1] == pytest.approx(1, abs=1e-12)


def test_the_last_zero_rate_is_held_flat():
    rates = ZeroCurve.from_par_yields(MATURITIES, np.array(DAYS[0]) / 100).zero_rates([30, 31, 119.5], "annual")
    assert rates[0] > 0.044
    assert rates == pytest.approx([rates[0]] * 3)


@pytest.mark.parametrize(
    ("compounding", "factor"), [("annual", 1.04**-10), ("semiannual", 1.02**-20), ("continuous", np.exp(-0.4))]
)
def test_a_rate_means_what_its_compounding_says(compounding, factor):
    curve = ZeroCurve.flat(0.04, compounding)
    assert present_value([100], [10], curve) == pytest.approx(100 * factor)
    assert curve.zero_rates([3], compounding) == pytest.approx([0.04])


@pytest.mark.parametrize(
    ("maturities", "rates", "cause"),
    [
        ([], [], "one or more"),
        ([1, 2], [0.01], "one rate for each"),
        ([1, 1], [0.01, 0.02], "distinct"),
        ([1, 2], [1.5, 4.0], "fractions"),
        ([1, 2], [0.01, np.nan], "fractions"),
        ([1, 20, 30], [0.0, 0.01, 0.3], "negative"),
    ],
)
def test_impossible_quotes_are_refused(maturities, rates, cause):
    with pytest.raises(InputError, match=cause):
        ZeroCurve.from_par_yields(maturities, rates)


@pytest.mark.parametrize(
    ("basis", "rate"),
    [
        (BASES["treasury"], 0.01),
        (BASES["tips"], 1.01 * 1.023 - 1),
        (BASES["corporate"], 0.01),
        (BASES["real_plus_inflation"], 0.048),
        (BASES["muni_tax_adjusted"], 0.0263 / 0.75),
        (BASES["fixed_4pct"], 0.04),
        (Basis(curve="treasury", spread=0.0075), 0.0175),
        (Basis(municipal_tax_rate=0, spread=-0.01), 0.0163),
        (Basis(rate=0), 0),
    ],
)
def test_each_basis_sets_its_rate(basis, rate):
    curve = basis_curve(basis, ZeroCurve.flat(0.01), inflation=0.023, municipal_rate=0.0263)
    assert curve.zero_rates([1, 50], "annual") == pytest.approx([rate, rate])


@pytest.mark.parametrize(
    ("name", "lacking"),
    [
        ("treasury", "treasury curve"),
        ("real_plus_inflation", "inflation_rate"),
        ("muni_tax_adjusted", "municipal_bond"),
    ],
)
def test_a_basis_says_what_it_lacks(name, lacking):
    with pytest.raises(InputError, match=lacking):
        basis_curve(BASES[name])


@pytest.mark.parametrize(
    "rule", [{}, {"rate": 0.04, "curve": "tips"}, {"rate": 4}, {"rate": 0.04, "default_inflation": 0}]
)
def test_a_users_basis_must_be_one_sensible_rule(rule):
    with pytest.raises(InputError, match=r"settings\.toml"):
        Basis.parse(rule, "settings.toml")
