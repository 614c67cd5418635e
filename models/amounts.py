"""Amounts as they are written in a sentence or a table."""


def dollars(amount: float) -> str:
    """$1.23tn, $45.6bn, $7.8m or $9,012."""
    sign, size = "-" if amount < 0 else "", abs(amount)
    for unit, suffix, decimals in ((1e12, "tn", 2), (1e9, "bn", 1), (1e6, "m", 1)):
        if size >= unit:
            return f"{sign}${size / unit:,.{decimals}f}{suffix}"
    return f"{sign}${size:,.0f}"


def percent(fraction: float) -> str:
    return f"{fraction:.1%}"


def rate(fraction: float) -> str:
    return f"{fraction:.2%}"
