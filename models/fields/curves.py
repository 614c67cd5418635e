"""Market interest rates."""

from models.field import date, fraction, number, text

FIELDS = (
    text("curve", "Name of the curve: nominal, real or real_long_term for Treasury, corporate for a spot-curve file."),
    date("curve_date", "Day on which the curve was quoted."),
    number("maturity_years", "Time to maturity.", "years", 0, 200),
    fraction("par_yield", "Par yield, compounded twice a year.", -0.1, 0.3),
    fraction("spot_rate", "Zero-coupon rate, compounded twice a year.", -0.1, 0.3),
)
