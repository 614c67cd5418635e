"""The pages of a small actuarial valuation."""

COVER = "Elmford Teachers' Retirement System of Ohio\nActuarial Valuation Report\nAs of June 30, 2024\n"
ASSUMED = (
    "Actuarial Assumptions\n\nInvestment return:    7.00% a year\nInflation:    2.50%\nEntry age normal is used.\n"
)
SUMMARY = """\
Summary of Results
                                              June 30, 2024      June 30, 2023
Actuarial accrued liability                   $ 812,345,678      $ 777,000,111
Actuarial value of assets                       600,111,222        570,500,000
Market value of assets                          590,222,333        541,300,700
Unfunded actuarial accrued liability          $ 212,234,456      $ 206,500,111
"""
FIGURES = {"liability_usd": 812_345_678, "smoothed_assets_usd": 600_111_222, "market_assets_usd": 590_222_333}
LDROM = "Low-Default-Risk Obligation Measure\nAt a discount rate of 5.00%, the LDROM is $1,053.6 million.\n"
