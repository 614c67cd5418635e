"""Mock sites of Florida, Michigan and the Census Bureau."""

from tests.support.publisher import page

PATHS = {"florida": "/fl/", "michigan": "/mi/", "census_pensions": "/census/{year}.{ext}"}
FLORIDA = b"""City or District,Type,Valuation Date,112.664(1)(a) Discount Rate,112.664(1)(a) Pension Liability,\
112.664(1)(a) Total Market Assets,112.664(1)(b) Discount Rate,112.664(1)(b) Pension Liability
ELM,Police,2017-10-01,7.50%,10000000,8000000,5.50%,12500000
"""
RULES = b"City or District,TYP SYS,COL,COMMENTS\nELM,P,YES,COLA = 3%/YR\n"
MICHIGAN = b"""FY 2020 Pension Summary
County,Local Government Name,Value of Assets using Uniform Assumptions,Accrued Liabilities using Uniform Assumptions
Ash,Ash County,6000000,9000000
"""


def sites():
    units = {
        f"/census/{year}.{ext}": f"{year},STATE,1,FL,0,RZ01,9000000000,R,R,1\n".replace(",", mark).encode()
        for years, ext, mark in ((range(2017, 2024), "dsv", "|"), (range(2024, 2100), "csv", ","))
        for year in years
    }
    boards = {
        "/fl/": page("reports/2018/"),
        "/fl/reports/2018/": page("gone.xlsx", "h.csv", "b1.csv", "staff.csv"),
        "/fl/reports/2018/h.csv": FLORIDA,
        "/fl/reports/2018/b1.csv": RULES,
        "/fl/reports/2018/staff.csv": b"name,room\nAnn,4\n",
        "/mi/": page("summary.csv"),
        "/mi/summary.csv": MICHIGAN,
    }
    return boards | units
