"""Reading what sources say of COLAs, and choosing among them."""

import polars as pl
import pytest

from models.errors import InputError
from models.tables.benefit_rules import STATED_COLAS
from pipelines.core.findings import Findings
from pipelines.reforms.colas.choice import choose_colas
from pipelines.sources.benefit_rules.source import SOURCE
from pipelines.sources.benefit_rules.wording import Terms, read_terms
from tests.support.inputs import document, filing, table, write_csv


@pytest.mark.parametrize(
    ("words", "terms"),
    [
        ("0.03", Terms("fixed", 0.03)),
        ("2½% a year", Terms("fixed", 0.025)),
        ("0.00E+00", Terms("none", 0)),
        ("500", Terms()),
        ("No future COLA is assumed", Terms("none", 0)),
        ("3%, ad hoc", Terms("ad_hoc", 0)),
        ("No automatic increases", Terms("ad_hoc", 0)),
        ("2% of the original benefit", Terms("simple", 0.02, compounds=False)),
        ("1.5% semi-annually", Terms("fixed", 0.03)),
        ("Lesser of CPI or 3%", Terms("capped", cap=0.03, cpi_share=1)),
        ("60% of the rise in the CPI", Terms("inflation", cpi_share=0.6)),
        ("3% on the first $13,000", Terms("fixed", 0.03, base_usd=13_000)),
        ("Tier 1: 3% compounded; Tier 2: 1.25% simple", Terms("fixed", 0.03)),
        ("Elected class - 2.3%, Others: none", Terms("none", 0)),
        ("Option A: uncapped; Option B: 5%", Terms("inflation", cpi_share=1)),
        ("Capped at 2.5% if the return beats the assumed rate", Terms("capped", cap=0.025, cpi_share=1)),
        ("CPI up to 3%, assumed to be 3%", Terms("inflation", 0.03)),
        ("Depends on investment returns", Terms("shared_risk")),
        ("Earnings on reserves in excess of 6%", Terms("shared_risk")),
        ("3% for the first 10 years", Terms("fixed")),
    ],
)
def test_the_words_of_a_cola(words, terms):
    assert read_terms(words) == terms


def reason(name, actual, kind="Percentage", most="", year=2019):
    columns = ("state", "plan_name", "fye", "COLA", "COLA_Benefit_Type", "actual_COLA", "COLA_Benefit_Max_Pct")
    return dict(zip(columns, ("Ohio", name, year, "Yes", kind, actual, most), strict=True))


def equable(name, provisions, distribution="Automatic"):
    columns = ("State Name", "Plan Name", "DB COLA, Amount Provisions", "DB COLA, Distribution Provision")
    return dict(zip(columns, ("Ohio", name, provisions, distribution), strict=True))


def stated(tmp_path, rows):
    reading = SOURCE.read(document(write_csv(tmp_path / "rules.csv", rows)))
    return reading.frames[STATED_COLAS], reading.findings.frame()


def test_florida_says_no_to_new_members_but_may_remark_on_older_ones(tmp_path):
    cells = [("A", "YES", "COLA = 3%/YR"), ("B", "NO", "DROP ALLOWED"), ("C", "NO", "COLA = 2%/YR"), ("D", "YES", "")]
    rows, _ = stated(
        tmp_path, [{"City or District": c, "TYP SYS": "P", "COL": has, "COMMENTS": words} for c, has, words in cells]
    )
    assert rows.select("source_key", "cola_rate", "row").rows() == [
        ("A|P", 0.03, 2),
        ("B|P", 0, 3),
        ("C|P", 0.02, 4),
        ("D|P", None, 5),
    ]


def test_the_ppds_oldest_tier_stands_for_the_plan(tmp_path):
    row = {"ppd_id": 7, "fy_start": 2012, "fy_end": 2014, "COLA_Type": "Fixed"}
    rows, _ = stated(tmp_path, [row | {"TierID": 2, "COLA_Rate": 0.01}, row | {"TierID": 1, "COLA_Rate": 0.03}])
    assert rows.select("cola_source", "ppd_id", "cola_rate").rows() == [("ppd", 7, 0.03)]
    rows, _ = stated(tmp_path, [row | {"TierID": 2, "COLA_Rate": 0.01}, row | {"TierID": 1, "COLA_Rate": "#REF!"}])
    assert rows["cola_rate"].to_list() == [None]


def test_a_row_of_the_users_that_is_not_understood_is_named_and_not_guessed_at(tmp_path):
    rows, findings = stated(tmp_path, [{"plan_id": "ppd-1", "cola": "2%"}, {"plan_id": "ppd-2", "cola": "30%"}])
    assert rows.select("plan_id", "cola_rate").rows() == [("ppd-1", 0.02)]
    assert findings.select("row", "rule").rows() == [(3, "unreadable_cola")]
    with pytest.raises(InputError, match=r'rules.csv.*row 2: "lots" is neither a rate'):
        stated(tmp_path, [{"plan_id": "ppd-1", "cola": "lots"}])
    for cola, kind, cause in (("N/A", "fixed", "may mean none or not known"), ("3%", "none", "but the rate is 3%")):
        with pytest.raises(InputError, match=cause):
            stated(tmp_path, [{"plan_id": "ppd-1", "cola": cola, "cola_kind": kind}])


def test_the_choice_among_sources(home, tmp_path):
    towns = ("Akron", "Canton", "Dayton", "Kent", "Lima", "Parma", "Toledo", "Xenia")
    akron, canton, dayton, kent, lima, parma, toledo, _ = names = [f"{town} Retirement System" for town in towns]
    plans = [
        filing(name, liability=(n + 7) * 10**8, assets=(n + 4) * 10**8, inflation_rate=0.025)
        for n, name in enumerate(names)
    ]
    files = {
        "plans": plans,
        "reason": [
            *(reason(akron, 0.03), reason(canton, 0.03, "ad hoc"), reason(dayton, "", most=0.02)),
            *(reason(kent, 0.02), reason(lima, 0.02), reason(parma, 0.03, year=2005), reason("Nowhere Police", 0.01)),
        ],
        "equable": [
            equable(kent, "Ad hoc amount based on investment performance"),
            equable(lima, "Up to 3%, simple", "Ad Hoc"),
            equable(toledo, "Fixed 1%"),
            equable(dayton, "Up to 2%") | {"DB COLA, Policy Provisions": "Linked to inflation and funded status"},
        ],
        "mine": [{"plan": akron, "state": "OH", "cola": "half of CPI"}],
    }
    paths = [write_csv(tmp_path / f"{name}.csv", rows) for name, rows in files.items()]
    colas = table(home, "plan_colas", *paths).join(table(home, "plans"), on="plan_id").sort("plan_name")
    assert colas.select("plan_name", "cola_source", "cola_kind", "cola_rate").rows() == [
        (akron, "user", "inflation", 0.0125),
        (canton, "reason", "ad_hoc", 0),
        (dayton, "reason", "capped", 0.02),
        (kent, "equable", "shared_risk", 0.02),
        (lima, "reason", "fixed", None),
    ]
    assert colas.filter("is_shared_risk")["plan_name"].to_list() == [dayton, kent]
    rules = table(home, "benefit_rules").filter(source_plan_name=akron).sort("source")
    assert rules.select("source", "is_chosen", "file", "row").rows() == [
        ("reason", False, "reason.csv", 2),
        ("user", True, "mine.csv", 2),
    ]
    found = table(home, "colas_findings")["rule"].sort().to_list()
    assert found == ["cola_of_unknown_plan", "colas_disagree", "colas_disagree"]


@pytest.mark.parametrize(
    ("other", "chosen"),
    [
        (("reason", 2019, "fixed", 0.03), ("report", "fixed", 0.017)),
        (("reason", 2021, "none", 0.0), ("reason", "none", 0)),
        (("user", 2001, "fixed", 0.01), ("user", "fixed", 0.01)),
        (("equable", None, "shared_risk", 0.024), ("equable", "shared_risk", 0.017)),
        (("reason", 2019, "fixed", 0.03, 15_000), ("report", "fixed", 0.0085)),
    ],
)
def test_a_report_is_believed_until_it_is_outdated(other, chosen):
    names = ("cola_source", "fiscal_year", "cola_kind", "cola_rate", "cola_base_usd")
    rows = [
        dict(zip(names, row, strict=False)) | {"plan_id": "p", "source_key": "k", "new_hires_only": row[0] == "equable"}
        for row in (("report", 2016, "fixed", 0.017), other)
    ]
    years = pl.DataFrame({"plan_id": "p", "fiscal_year": 2021, "inflation_rate": 0.025, "mean_pension": 30_000.0})
    colas = choose_colas(STATED_COLAS.frame(rows), years, Findings())[1]
    assert colas.select("cola_source", "cola_kind", "cola_rate").rows() == [chosen]
