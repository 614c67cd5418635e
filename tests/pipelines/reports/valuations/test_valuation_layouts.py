"""Invented valuations, each set out in another of the ways that actuaries use, with last year's figures as decoys."""

import pytest

from tests.support.valuations import ASSUMED, COVER, FIGURES

THOUSANDS = {"liability_usd": 812_346_000, "smoothed_assets_usd": 600_111_000, "market_assets_usd": 590_222_000}

TABLES = {
    "last year first, and a change column": (
        """\
Table I-1
Summary of Principal Results ($ thousands)
                                          July 1, 2023     July 1, 2024     % Change
Actuarial Liability (AL)                 $    777,000     $    812,346        4.5%
Actuarial Value of Assets (AVA)               570,500          600,111        5.2%
Unfunded Actuarial Liability (UAL)       $    206,500     $    212,235        2.8%
Funded Ratio (AVA/AL)                           73.4%            73.9%
Market Value of Assets (MVA)             $    541,301     $    590,222        9.0%
Funded Ratio (MVA/AL)                           69.7%            72.7%
""",
        THOUSANDS,
    ),
    "assets and unfunded amounts under headings": (
        """\
Valuation Date                                   6/30/2024         6/30/2023
Assets:
   Market value                               $590,222,333      $541,300,700
   Actuarial value                             600,111,222       570,500,000
Actuarial accrued liability                    812,345,678       777,000,111
Unfunded actuarial accrued liability:
   Based on actuarial value                    212,234,456       206,500,111
   Based on market value                       222,123,345       235,699,411
Total normal cost                               21,500,000        20,100,000
Employer normal cost                             9,400,000         8,800,000
""",
        FIGURES | {"normal_cost_usd": 21_500_000},
    ),
    "a total under the liability's heading": (
        """\
Development of the Unfunded Liability as of June 30, 2024

1. Present value of future benefits
   a. Active members                                     $ 500,000,000
   b. Retirees and beneficiaries                           450,000,000
   c. Total                                              $ 950,000,000
2. Actuarial accrued liability
   a. Active members                                     $ 362,345,678
   b. Retirees and beneficiaries                           450,000,000
   c. Total                                              $ 812,345,678
3. Funding value of assets                                 600,111,222
4. Unfunded accrued liability: (2c) - (3)                $ 212,234,456
5. Fair value of assets                                  $ 590,222,333
""",
        FIGURES,
    ),
    "before and after new assumptions": (
        """\
Comparative Summary of Principal Valuation Results
                                           New Assump       Old Assump
                                            6/30/2024        6/30/2024        6/30/2023
Assets
   Actuarial Value (AVA)                  600,111,222      600,111,222      570,500,000
   Market Value (MVA)                     590,222,333      590,222,333      541,300,700
Total Normal Cost                          21,500,000       20,900,000       20,100,000
Total Actuarial Accrued Liability (EAN AL)  812,345,678    799,000,000      777,000,111
Unfunded Actuarial Accrued
   Liability (UAAL)                       212,234,456      198,888,778      206,500,111
Funded Ratio (AVA / EAN AL)                     73.9%            75.1%            73.4%
""",
        FIGURES | {"normal_cost_usd": 21_500_000},
    ),
    "divisions and their total": (
        """\
Results by Division as of June 30, 2024
(Dollars in Thousands)
                                       General        Police         Fire         Total
Actuarial accrued liability           $412,346      $250,000     $150,000      $812,346
Valuation assets                       300,111       200,000      100,000       600,111
Unfunded accrued liability            $112,235       $50,000      $50,000      $212,235
Market value of assets                 295,222       197,000       98,000       590,222
Total normal cost rate                  11.20%        22.10%       24.00%        16.35%
""",
        THOUSANDS | {"normal_cost_rate": 0.1635},
    ),
    "columns headed by the fiscal years that they fund": (
        """\
Key Results
                                                   FY 2025           FY 2026
Actuarial accrued liability .............     $777,000,111      $812,345,678
Actuarial value of assets ...............      570,500,000       600,111,222
Fair value of assets ....................      541,300,700       590,222,333
Funded ratio ............................            73.4%             73.9%
""",
        FIGURES,
    ),
    "a unit beside each amount": (
        """\
Executive Summary
Item                                                 2024                2023
Market value of assets                     $590.2 million      $541.3 million
Actuarial value of assets                  $600.1 million      $570.5 million
Actuarial accrued liability                $812.3 million      $777.0 million
Unfunded actuarial accrued liability       $212.2 million      $206.5 million
Normal cost %                                      12.40%              12.10%
""",
        {"liability_usd": 812_300_000, "market_assets_usd": 590_200_000, "normal_cost_rate": 0.124},
    ),
    "market value only, and a table of other rates": (
        """\
Plan's Funded Status
                                              June 30, 2023      June 30, 2024
1. Present Value of Benefits                   $900,000,000       $950,000,000
2. Entry Age Accrued Liability                  777,000,111        812,345,678
3. Market Value of Assets (MVA)                 541,300,700        590,222,333
4. Unfunded Accrued Liability (UAL) [(2) - (3)]  $235,699,411     $222,123,345
5. Funded Ratio [(3) / (2)]                           69.7%              72.7%

Discount Rate Sensitivity
As of June 30, 2024            1% Lower          Current        1% Higher
Discount Rate                     6.00%            7.00%            8.00%
a) Accrued Liability       $920,000,000     $812,345,678     $725,000,000
b) Market Value of Assets   590,222,333      590,222,333      590,222,333
c) Unfunded Liability       329,777,667      222,123,345      134,777,667
""",
        {"liability_usd": 812_345_678, "market_assets_usd": 590_222_333, "smoothed_assets_usd": None},
    ),
    "a surplus, with assets in brackets": (
        """\
Funded Status as of June 30, 2024 (in millions)

Actuarial accrued liability                         $ 812.3
Less actuarial value of assets                       (850.9)
Unfunded liability / (surplus)                      $ (38.6)
""",
        {"liability_usd": 812_300_000, "smoothed_assets_usd": 850_900_000, "current_usd": -38_600_000},
    ),
    "only a schedule of funding progress": (
        """\
Schedule of Funding Progress ($000s)
Valuation       Actuarial Value     Actuarial Accrued     Unfunded     Funded      Covered
Date               of Assets            Liability           AAL         Ratio      Payroll
06/30/2023          570,500              777,000          206,500       73.4%      160,000
06/30/2024          600,111              812,346          212,235       73.9%      170,000
""",
        {"liability_usd": 812_346_000, "smoothed_assets_usd": 600_111_000, "market_assets_usd": None},
    ),
    "this year and last in two tables": (
        """\
Valuation Results as of June 30, 2023

Actuarial accrued liability                   $ 777,000,111
Actuarial value of assets                       570,500,000
Unfunded actuarial accrued liability          $ 206,500,111

Valuation Results as of June 30, 2024

Actuarial accrued liability                   $ 812,345,678
Actuarial value of assets                       600,111,222
Unfunded actuarial accrued liability          $ 212,234,456
""",
        {"liability_usd": 812_345_678, "smoothed_assets_usd": 600_111_222},
    ),
    "current and prior valuation, with no dates": (
        """\
                                             Prior Valuation    Current Valuation
Accrued liability                              $ 777,000,111        $ 812,345,678
Smoothed value of assets                         570,500,000          600,111,222
Market value of assets                           541,300,700          590,222,333
Net unfunded liability                         $ 206,500,111        $ 212,234,456
""",
        FIGURES,
    ),
    "pensions beside retiree health": (
        """\
Results as of June 30, 2024 (in thousands)
                                         Pension      Health Care        Total
Actuarial accrued liability             $812,346         $100,000     $912,346
Actuarial value of assets                600,111           40,000      640,111
Unfunded accrued liability              $212,235          $60,000     $272,235
""",
        {"liability_usd": 812_346_000, "smoothed_assets_usd": 600_111_000},
    ),
    "footnote marks, and percents beside the amounts": (
        """\
                                             June 30, 2024                  June 30, 2023
                                          Amount     % of Payroll        Amount     % of Payroll
1. Total normal cost(1)                $21,500,000       12.65%       $20,100,000      12.56%
2. Actuarial accrued liability*        812,345,678                    777,000,111
3. Valuation value of assets (VVA)2    600,111,222                    570,500,000
4. Unfunded AAL: 2 - 3                $212,234,456                   $206,500,111
5. Projected payroll                  $170,000,000                   $160,000,000
""",
        {"smoothed_assets_usd": 600_111_222, "normal_cost_usd": 21_500_000, "normal_cost_rate": 0.1265},
    ),
    "a reconciliation before the result": (
        """\
1. Unfunded actuarial accrued liability at beginning of year        $ 206,500,111
2. Normal cost                                                         20,100,000
3. Expected unfunded actuarial accrued liability                      209,000,000
4. Actuarial accrued liability at end of year                         812,345,678
5. Actuarial value of assets at end of year                           600,111,222
6. Unfunded actuarial accrued liability at end of year              $ 212,234,456
""",
        {"liability_usd": 812_345_678, "smoothed_assets_usd": 600_111_222, "normal_cost_usd": None},
    ),
    "a plan with no fund": (
        """\
Valuation date                                 June 30, 2024
Actuarial accrued liability                    $ 812,345,678
Actuarial value of assets                                  0
Unfunded actuarial accrued liability           $ 812,345,678
""",
        {"liability_usd": 812_345_678, "assets_usd": 0, "current_usd": 812_345_678},
    ),
    "labels in capitals, with the dollar signs apart": (
        """\
VALUATION DATE                                   JUNE 30, 2024         JUNE 30, 2023
ACTUARIAL ACCRUED LIABILITIES                $     812,345,678     $     777,000,111
ASSETS AT ACTUARIAL VALUE                          600,111,222           570,500,000
ASSETS AT MARKET                                   590,222,333           541,300,700
PERCENT FUNDED                                          73.9 %                73.4 %
""",
        FIGURES,
    ),
    "dates wrapped over two lines": (
        """\
                                                   June 30,           June 30,
                                                     2023               2024
Total actuarial liability                      $ 777,000,111      $ 812,345,678
Actuarial value of plan assets                   570,500,000        600,111,222
Market value of plan assets                      541,300,700        590,222,333
Unfunded actuarial liability                   $ 206,500,111      $ 212,234,456
""",
        FIGURES,
    ),
    "liabilities by status, then a bare total": (
        """\
Actuarial accrued liability as of June 30, 2024
     Retired members                                   $ 450,000,000
     Inactive vested members                              12,345,678
     Active members                                      350,000,000
     Total actuarial accrued liability                 $ 812,345,678

Assets
     Market value of assets (MVA)                      $ 590,222,333
     Actuarial value of assets (AVA)                     600,111,222
     AVA as a percentage of MVA                               101.7%

Funded status
     Unfunded actuarial accrued liability on MVA basis    $ 222,123,345
     Funded percentage on MVA basis                               72.7%
     Unfunded actuarial accrued liability on AVA basis    $ 212,234,456
     Funded percentage on AVA basis                               73.9%
""",
        FIGURES,
    ),
}


@pytest.mark.parametrize("layout", TABLES)
def test_the_whole_plans_figures_on_the_valuation_date_are_read(read, layout):
    table, expected = TABLES[layout]
    (row,) = read(COVER, table, ASSUMED)
    assert (row.status, row.reason, row.discount_rate, row.page) == ("ok", None, 0.07, 2)
    assert {name: getattr(row, name) for name in expected} == expected
