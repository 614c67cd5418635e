"""Each publisher's table, and what one of its rows says of the COLA."""

import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from models.fields.benefit_rules import COLA_KINDS
from pipelines.sources.benefit_rules.wording import AD_HOC, ASSUMED, NONE, Terms, read_rate, read_terms
from pipelines.tables import Column, Layout

Cells = dict[str, str]
"""A row as it is printed: "None" and "N/A" are answers here, and not blanks."""

_YEARS_OF_GRANTS = 7


@dataclass(frozen=True)
class Publisher:
    name: str
    layout: Layout
    read: Callable[[Cells], Terms | None]
    """None if the row says nothing of a COLA."""
    quoted: tuple[str, ...]
    """The columns that make up `cola_terms`."""


def _text(name: str, *headers: str, required: bool = False) -> Column:
    return Column(name, headers, kind="text", required=required)


def _is_no(cell: str) -> bool:
    return cell.casefold() in ("no", "n", "false", "0", "0.0", "simple")


def _reason(row: Cells) -> Terms | None:
    """`actual` is the rate assumed or last granted. `most` holds a cap, a limit in dollars, or the whole rule."""
    if AD_HOC in (read_terms(row["type"]), read_terms(row["actual"])):
        return AD_HOC
    if read_terms(row["has_cola"]) == NONE:
        return NONE
    actual, cap = read_terms(row["actual"]), read_rate(row["most"])
    most = read_terms(row["most"])
    if most.kind in ("fixed", "simple") and most.rate and not ASSUMED.search(row["most"]):
        most = most._replace(kind="capped", rate=None, cap=most.rate, cpi_share=1.0)
    if actual.kind is None:
        return most if most.kind or re.search(r"(?i)yes|cola|pbi|adjust", row["has_cola"]) else None
    if actual.rate and (dollars := re.fullmatch(r"\$?(\d{3})(?:\.0+)?", row["most"])):
        return actual._replace(base_usd=round(int(dollars[1]) / actual.rate))
    if cap and actual.kind in ("fixed", "inflation") and cap != actual.rate:
        return actual._replace(kind="capped", cap=cap, rate=actual.rate and min(actual.rate, cap))
    return actual


def with_usual_grants(years: list[Terms]) -> Iterator[Terms]:
    """One plan's terms by year. A rate that goes up and down is each year's grant, and its mean is what to expect."""
    for i, terms in enumerate(years):
        recent = [t.rate for t in years[max(0, i + 1 - _YEARS_OF_GRANTS) : i + 1] if t.rate and t.kind == terms.kind]
        moves = [after > before for before, after in pairwise(recent) if after != before]
        if terms.rate and len(moves) > 2 and len(set(moves)) > 1:
            yield terms._replace(kind="capped" if terms.cap else "inflation", rate=round(statistics.fmean(recent), 6))
        else:
            yield terms


def _equable(row: Cells) -> Terms | None:
    if not row["provisions"]:
        return None
    policy, terms = row["policy"].casefold(), read_terms(row["provisions"])
    if "investment performance" in row["provisions"].casefold():
        return Terms("shared_risk", read_rate(row["amount"]) or None)
    if policy == "no cola":
        return NONE
    if read_terms(row["distribution"]) != AD_HOC:
        return terms
    return AD_HOC._replace(cap=terms.cap or terms.rate or None)  # a formula that a board may or may not apply


def _florida(row: Cells) -> Terms | None:
    """COL is for new members. Comments hold much else, and may give older members a COLA that COL denies."""
    clauses = [clause for clause in row["comments"].split(";") if "COLA" in clause.upper()]
    clause = clauses[0].upper() if clauses else ""
    rate_first = re.search(r"[\d.]+% COLA.*", clause)
    terms = read_terms(rate_first[0] if rate_first else clause[clause.find("COLA") :])
    if terms.kind in ("ad_hoc", "shared_risk") or row["has_cola"].upper() == "YES":
        return terms
    if not _is_no(row["has_cola"]):
        return None
    return terms if clauses else NONE


def _ppd(row: Cells) -> Terms | None:
    words, rate, cap = read_terms(f"{row['type']} {row['cola_terms']}"), read_rate(row["rate"]), read_rate(row["cap"])
    if words.kind in ("none", "ad_hoc", "shared_risk") or read_terms(row["type"]) == NONE:
        return words if words.kind else NONE
    if rate:
        words = Terms("fixed", rate)
    elif cap:
        words = Terms("capped", None, cap, words.cpi_share or 1.0)
    return _compounding(words, row["compounds"])


def _user(row: Cells) -> Terms | None:
    """Raises ValueError if the row cannot be understood: what the user wrote is not guessed at."""
    kind = re.sub(r"\W+", "_", row["kind"].casefold())
    if kind and kind not in COLA_KINDS:
        raise ValueError(f"the kind must be one of {', '.join(COLA_KINDS)} (found {row['kind']})")
    if kind == "none" and read_rate(row["rate"]):
        raise ValueError(f"the kind is none, but the rate is {row['rate']}")
    if kind in ("none", "ad_hoc"):
        return Terms(kind, 0.0)
    if re.fullmatch(r"(?i)#?n/?a", row["rate"]):
        raise ValueError(f'"{row["rate"]}" may mean none or not known; write 0, or leave the row out')
    written, cap = row["rate"] or row["cola_terms"], read_rate(row["cap"])
    terms = read_terms(written)
    for cell, value in ((row["rate"] or ("" if kind else written), terms.kind), (row["cap"], cap)):
        if cell and value is None:
            raise ValueError(f'"{cell}" is neither a rate from 0 to 6% nor a rule such as "CPI up to 3%"')
    terms = terms._replace(kind=kind or ("capped" if cap else terms.kind), cap=cap or terms.cap)
    if terms.rate is None and terms.kind in ("inflation", "capped"):
        terms = terms._replace(cpi_share=terms.cpi_share or 1.0)
    if terms.rate is None and terms.kind in ("fixed", "simple"):
        raise ValueError(f"a {terms.kind} COLA needs a yearly rate for life")
    return _compounding(terms, "no" if kind == "simple" else row["compounds"]) if terms.kind else None


def _compounding(terms: Terms, cell: str) -> Terms:
    if not _is_no(cell):
        return terms
    return terms._replace(kind="simple" if terms.kind == "fixed" else terms.kind, compounds=False)


_STATE = Column("state", ("state name", "state abbrev"))

PUBLISHERS = (
    Publisher(
        "reason",
        Layout(
            "reason_benefit_rules",
            (
                _STATE,
                Column("plan_name", required=True),
                Column("fiscal_year", ("fye",), required=True),
                _text("has_cola", "COLA", required=True),
                _text("type", "COLA_Benefit_Type"),
                _text("actual", "actual_COLA", required=True),
                _text("most", "COLA_Benefit_Max_Pct"),
            ),
            has_totals=False,
        ),
        _reason,
        ("has_cola", "type", "actual", "most"),
    ),
    Publisher(
        "equable",
        Layout(
            "equable_benefit_rules",
            (
                _STATE,
                Column("plan_name", required=True),
                Column("other_name", ("Retirement System Name",)),
                _text("provisions", "DB COLA, Amount Provisions", required=True),
                _text("policy", "DB COLA, Policy Provisions"),
                _text("amount", "COLA_Amount"),
                _text(
                    "distribution",
                    "DB COLA, Distribution Provision (Automatic, Ad Hoc, Specially Funded Account, No Provision)",
                    "DB COLA, Distribution Provision",
                ),
            ),
            has_totals=False,
        ),
        _equable,
        ("provisions", "policy", "distribution"),
    ),
    Publisher(
        "florida",
        Layout(
            "florida_benefit_rules",
            (
                _text("city", "City or District", required=True),
                _text("type", "TYP SYS", required=True),
                _text("has_cola", "COL", "COLA", required=True),
                _text("comments"),
            ),
        ),
        _florida,
        ("has_cola", "comments"),
    ),
    Publisher(
        "ppd",
        Layout(
            "ppd_colas",
            (
                Column("ppd_id", required=True),
                Column("fiscal_year", ("fy_start",), required=True),
                _text("last_year", "fy_end", required=True),
                _text("tier", "TierID"),
                _text("type", "COLA_Type"),
                _text("rate", "COLA_Rate", "COLA_Fixed", "COLA_Percent", "COLA_Pct"),
                _text("cap", "COLA_Max", "COLA_Cap", "COLA_Maximum"),
                _text("compounds", "COLA_Compounded"),
                Column("cola_terms", ("COLA_verbatim", "COLA_Description", "COLA_Notes")),
            ),
            any_of=(("type", "rate", "cap", "compounds", "cola_terms"),),
            has_totals=False,
        ),
        _ppd,
        ("type", "rate", "cap", "cola_terms"),
    ),
    Publisher(
        "user",
        Layout(
            "benefit_rules",
            (
                Column("plan_id"),
                Column("ppd_id"),
                Column("plan_name", ("plan", "name")),
                _STATE,
                Column("fiscal_year", ("year", "from year")),
                _text("rate", "cola_rate", "cola", "cost of living adjustment"),
                _text("kind", "cola_kind", "cola type", "kind of cola"),
                _text("cap", "cola_cap"),
                _text("compounds", "cola_compounds", "compound", "compounded"),
                Column("cola_terms", ("cola rule",)),
            ),
            any_of=(("plan_id", "ppd_id", "plan_name"), ("rate", "kind", "cola_terms")),
            foreign=("total_liability", "net_position"),
            has_totals=False,
        ),
        _user,
        ("kind", "rate", "cap", "cola_terms"),
    ),
)
"""In the order in which they are tried: the user's layout is the loosest."""
