"""Covers of valuations, and the plan and day that each names."""

import datetime as dt

import pytest

from tests.support.valuations import ASSUMED, SUMMARY


@pytest.mark.parametrize(
    ("cover", "name", "sponsor", "state", "plan_type"),
    [
        (
            "CITY OF ELMFORD, OHIO\nPOLICE OFFICERS' PENSION FUND\n\nACTUARIAL VALUATION\nAS OF JUNE 30, 2024\n\n"
            "CONTRIBUTIONS APPLICABLE TO THE\nPLAN/FISCAL YEAR ENDING JUNE 30, 2026",
            "City of Elmford, Ohio Police Officers' Pension Fund",
            *("City of Elmford", "OH", "single_employer"),
        ),
        (
            "Report on the Annual Valuation of the\nPublic Employees' Retirement System of\nWest Virginia\n\n"
            "Prepared as of June 30, 2024\n\nOakby Consulting LLC\nAtlanta, Georgia",
            *("Public Employees' Retirement System of West Virginia",) * 2,
            *("WV", None),
        ),
        (
            "Oakby Actuaries\n\nElmford County Employees'\nRetirement Association\n\nJune 30, 2024\n"
            "Actuarial Valuation\nNovember 1, 2024\nElmford, California",
            *("Elmford County Employees' Retirement Association", "Elmford County", "CA", "single_employer"),
        ),
        (
            "Ohio Public Workers' Retirement System\n\nMiscellaneous Plan of the City of Elmford\n(Employer ID: 1234)\n"
            "Annual Valuation Report as of June 30, 2024",
            *("Miscellaneous Plan of the City of Elmford", "City of Elmford", "OH", "agent"),
        ),
        (
            "Municipal Workers' Retirement System of Ohio\nAnnual Actuarial Valuation Report\n"
            "June 30, 2024 - Elmford, City of (6301)",
            *("City of Elmford in the Municipal Workers' Retirement System of Ohio", "City of Elmford", "OH", "agent"),
        ),
        (
            "State of Ohio\nJudicial Retirement Plan\nFifty-Second Annual Actuarial Valuation\nJune 30, 2024",
            *("State of Ohio Judicial Retirement Plan",) * 2,
            *("OH", None),
        ),
        (
            "Ohio Highway Patrol Retirement System Actuarial Valuation and Review as of June 30, 2024\n\n"
            "This report has been prepared at the request of the Board to assist in administering the plan.",
            *("Ohio Highway Patrol Retirement System",) * 2,
            *("OH", None),
        ),
    ],
)
def test_the_cover_names_the_plan_and_the_day(read, cover, name, sponsor, state, plan_type):
    (row,) = read(cover, SUMMARY, ASSUMED)
    assert (row.plan_name, row.sponsor_name, row.state, row.plan_type) == (name, sponsor, state, plan_type)
    assert (row.measurement_date, row.benefit, row.status) == (dt.date(2024, 6, 30), "pension", "ok")
