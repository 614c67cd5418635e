"""The ways in which a valuation gives its low-default-risk obligation measure."""

import pytest

from tests.support.valuations import ASSUMED, COVER, FIGURES, SUMMARY

# At a duration of 13, 812.3 grows to 1,053.6 when the rate falls from 7% to 5%.
LDROMS = {
    "a sentence with last year's beside it": """\
Low-Default-Risk Obligation Measure (LDROM)
The LDROM is calculated with the same methods as the actuarial accrued liability, but for the discount
rate. The discount rate selected is the 20-year municipal bond index, which was 5.00% as of June 30, 2024
and 3.65% as of June 30, 2023. The LDROM is $1,053.6 million as of June 30, 2024, compared to
$1,210.4 million as of June 30, 2023. The difference of $241.3 million from the accrued liability
of $812.3 million is the expected saving from a diversified portfolio.
""",
    "the liability that would be": """\
Low-Default-Risk Obligation Measure
If the plan invested in high-quality bonds, it would expect a return of 5.00%, by the pension liability
index. Using this discount rate in place of 7.00%, the actuarial liability would increase from
$812.3 million to $1,053.6 million, and the funded ratio would be 56.0%.
""",
    "columns for the two bases": """\
ASOP 4 disclosure ($ in millions)
                                       Funding Valuation             LDROM
Discount rate                                 7.00%                  5.00%
Actuarial accrued liability                 $ 812.3              $ 1,053.6
Market value of assets                        590.2                  590.2
Unfunded liability                          $ 222.1                $ 463.4
""",
    "a table of its own": """\
Funded Status - Low-Default-Risk Basis
The measure is at a discount rate of 5.00%, the single equivalent of a corporate bond curve.

Selected Measures on a Low-Default-Risk Basis          June 30, 2024
Discount Rate                                                  5.00%
1. Accrued Liability - Low-Default-Risk Basis (LDROM)
   a) Active Members                                    $503,600,000
   b) Members Receiving Payments                         550,000,000
   c) Total                                           $1,053,600,000
2. Market Value of Assets (MVA)                          590,222,333
3. Unfunded Accrued Liability [(1c) - (2)]              $463,377,667
""",
    "two years in columns": """\
Low-Default-Risk Obligation Measure
(in thousands)
                                              June 30, 2023      June 30, 2024
LDROM discount rate                                   3.65%              5.00%
Low-default-risk obligation measure             $ 1,210,400        $ 1,053,600
Actuarial accrued liability                         777,000            812,346
""",
    "lettered statements, after a page of explanation": """\
Low-Default-Risk Obligation Measure
A. Low-default-risk Obligation Measure of benefits earned as of the measurement date: $1,053,600,000
B. Discount rate used to calculate the LDROM: 5.00% based on the 20-Year Municipal GO AA Index as of
   June 28, 2024
C. Other significant assumptions that differ from those used for the funding valuation: none
D. Actuarial cost method used to calculate the LDROM: Individual Entry-Age Actuarial Cost Method
""",
    "two amounts under their headings": """\
Low-Default-Risk Obligation Measure
The rate is the intermediate rate from a pension discount curve, which is 5.00% for June 2024.

              Valuation Accrued Liabilities              LDROM
                       $812,345,678                  $1,053,600,000
""",
    "the plan's own rate in the same section": """\
Low-Default-Risk Obligation Measure (LDROM)
The last published rate of the bond index in June is 5.00%. The LDROM is not used to determine the funded
status. The plan's expected return on assets, currently 7.00%, is used for that. As of June 30, 2024, the
LDROM for the system is $1,053,600,000. The difference between the plan's AAL of $812,345,678 and the
LDROM can be thought of as the increase in the AAL if the portfolio held only such securities.
""",
    "a bare sentence that ends a section on risk": """\
Risk
The plan's assets are 3.5 times its payroll, so a return of 1% under the assumption would raise
contributions by 0.4% of pay. Under the revised standard we must disclose a low-default-risk obligation
measure. Using a discount rate of 5.00 percent, we calculated a liability of $1,053,600,000.
""",
}


@pytest.mark.parametrize("layout", LDROMS)
def test_the_low_default_risk_measure_is_read_with_its_rate(read, layout):
    (row,) = read(COVER, SUMMARY, LDROMS[layout], ASSUMED)
    assert (row.ldrom_usd, row.ldrom_rate, row.ldrom_same_method) == (1_053_600_000, 0.05, True)
    assert (row.status, row.discount_rate, {name: getattr(row, name) for name in FIGURES}) == ("ok", 0.07, FIGURES)
