"""The ways in which a valuation states its discount rate, among other rates."""

import pytest

from tests.support.valuations import COVER, SUMMARY


@pytest.mark.parametrize(
    "words",
    [
        "The investment return assumption was lowered from 7.25% to 6.75%. The fund earned 9.10% last year.",
        "Interest Rate          6.75% per year compounded annually, net of investment expenses",
        "Net Investment Return:     6.75% (previously, 7.25%)\nInterest on member contributions:   4.00%",
        "The assumed rate of return is 6.75 percent. Accounts are credited with an interest rate of 4.00%.",
        "                   June 30, 2023     June 30, 2024\nDiscount rate           7.25%            6.75%",
        "The investment return rate assumed in the valuation is 6.75% per year, compounded annually.",
        "1. Investment Return\n\n6.75% per annum, composed of 2.50% inflation and a 4.25% real rate of return.",
        "Liabilities are discounted at 6.75%. The municipal bond rate is 3.93%, and pay is assumed to rise 3.25%.",
        "The valuation uses an assumed long-term rate of investment return of 6.75%, down from 7.00%.",
        "Investment Rate of Return        Pre-retirement: 6.75%",
        "The future investment earnings of the assets are assumed to accrue at an annual rate of 6.75%.",
        "The rate of investment return was 6.75% a year, compounded annually, net of expenses (assumption).",
    ],
)
def test_the_rate_is_the_assumption_in_force(read, words):
    (row,) = read(COVER, SUMMARY, f"Actuarial Assumptions\n\n{words}")
    assert (row.discount_rate, row.status) == (0.0675, "ok")
