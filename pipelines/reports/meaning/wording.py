"""What a table's words say that it is."""

import re

from models.states import STATES
from pipelines.reports.meaning.context import Context
from pipelines.reports.text.lines import flat

_OPEB = re.compile(
    r"opeb|post-?\s?(?:employment|retirement) (?:benefit|health|medical)|retiree (?:health|medical)|\b[nt]ol\b"
)
_PENSION = re.compile(r"(?<!other than )pension|\b[nt]pl\b|losap|service award")
_OTHER_SUBJECTS = re.compile(
    r"claims? (?:liabilit|payable)|unpaid claims|workers' comp|landfill|(?<!dis)closure\b|swap|derivative"
    r"|securities|fixed income|fair value|\bleases?\b|bonds payable|compensated absences"
    r"|asset retirement|remediation|tuition|prize"
)
_AMOUNT = r"\d,\d{3}"
_TREND = re.compile(r"trend|health\s?care cost|medical (?:cost|inflation)|health\s?care (?:inflation|rate)|\bhcc?tr?\b")
_DISCOUNT = re.compile(r"discount|interest rate|rate of return")
SHARE = re.compile(r"proportion|\bshare\b|allocation percent", re.IGNORECASE)
_NET = re.compile(r"\bnet\b(?! position)|\bn[po]l\b")
_TOTAL = re.compile(r"\btotal (?:\w+ ){1,3}?liability|\bt[po]l\b")
_POSITION = re.compile(r"(?i)net position|plan assets|value of assets|\bfnp\b")
_UNFUNDED = re.compile(
    r"no assets (?:are|have been|were|is)? ?accumulated|not (?:administered|funded) through a|no (?:plan )?assets"
    r"|(?:has )?not (?:been )?(?:established|funded|created) (?:an? )?(?:\w+ ){0,2}trust|no (?:\w+ ){0,2}trust"
    r"|pay-?\s?as-?\s?you-?\s?go"
    r"|(?:plan|program) is (?:\w+ )?(?:unfunded|not (?:pre-?)?funded)|unfunded (?:\w+ ){0,3}plan"
)
_ON_BEHALF = re.compile(r"(?i)(?:state|commonwealth|non-?employer).{0,90}(?:associated with|on.behalf|attributable to)")
_STATES_OWN = re.compile(r"(?i)(?:the )?(?:state|commonwealth)(?: of [a-z ]+)?'s ")
_STATES_TOTAL = re.compile(r"(?i)total non-?employer")
_FOR_EMPLOYER = re.compile(r"(?i)(?:associated with|on behalf of) the \w+(?<!s)\b")
_EMPLOYERS_OWN = re.compile(r"(?i)(?<!state)(?<!wealth)'s (?:proportion|share)")
_OWES_NOTHING = re.compile(
    r"(?<!state)(?<!wealth)'s proportion(?:ate share)?(?:(?!state|crease|change|deferred)[^.]){0,110}? (?:is|was|of) "
    r"(?:zero|\$ ?-?0|0(?:\.0+)? ?(?:%|percent))(?![.,]?\d)"
)
_PLAN_TYPES = {  # OCR often misreads the "l" of "multiple"
    "agent": re.compile(r"\bagent,?[\s-]+(?:mu.ti|plan|defined)|multiple[\s-]+employer,?\s+agent"),
    "single_employer": re.compile(r"(?:single|sole)[\s-]*employer"),
    "cost_sharing": re.compile(
        r"cost[\s-]*shar(?:ing|ed)[\s,-]+(?:mu.ti|defined|plan|pension)|employer,?\s+cost[\s-]*sharing"
    ),
}
_OF_OTHER_BENEFIT = {
    benefit: re.compile(rf"(?:single.?|cost.?sharing,? multiple.?)employer,? (?:defined.benefit )?(?:{other}) plan")
    for benefit, other in (("pension", r"opeb|health\s?care"), ("opeb", "pension"))
}


def is_about_benefits(context: Context) -> bool:
    words = f"{context.lead} {context.own_words}".lower()
    near = flat(context.text[-2500:]).lower() + words
    nearest = flat(f"{re.split(_AMOUNT, context.text[-400:])[-1]} {context.own_words}").lower()
    for text in (context.printed.label.lower(), nearest):
        if _OTHER_SUBJECTS.search(text) and not (_PENSION.search(text) or _OPEB.search(text)):
            return False
    has_rate = _DISCOUNT.search(words) or _TREND.search(words) or context.printed.rate
    return bool(has_rate or _NET.search(words)) and bool(_PENSION.search(near) or _OPEB.search(near))


def benefit_of(context: Context) -> str:
    """Labels and lead-ins are often copied from the other benefit's note, so they vote."""
    printed = context.printed
    sources = (
        (printed.label, 3.2),
        (f"{printed.title} {printed.heading}", 1.5),
        (context.lead, 2.0),
        (context.text[max(context.section_start, context.lead_start - 2500) : context.lead_start], 1.5),
        (context.after[:600], 0.3),
    )
    return "opeb" if sum(weight * leaning(text) for text, weight in sources) > 0 else "pension"


def leaning(text: str) -> float:
    """From -1, for text about pensions alone, to 1 for OPEB."""
    text = flat(text).lower()
    opeb, pension = len(_OPEB.findall(text)), len(_PENSION.findall(text))
    return (opeb - pension) / max(opeb + pension, 1)


def varied_rate(context: Context) -> str | None:
    """`discount` or `trend`; None if the words name both or neither."""
    printed = context.printed
    label, heading, title, lead = (
        _named(text) for text in (printed.label, printed.heading, printed.title, context.lead)
    )
    if "trend" in (label, heading):
        return "trend"
    if lead == "trend" and not context.shares_lead:
        return "trend"
    return label or heading or title or (None if context.shares_lead and lead == "discount" else lead)


def _named(text: str) -> str | None:
    text = flat(text).lower()
    # "The healthcare trend rate, holding the discount rate fixed" names the one that changes first.
    text = re.sub(r"(?:current|same|holding the|with the) discount rate.{0,12}(?:constant|fixed|unchanged)", "", text)
    trend, discount = _TREND.search(text), _DISCOUNT.search(text)
    return None if bool(trend) == bool(discount) else "trend" if trend else "discount"


def stated_measure(context: Context) -> str:
    printed = context.printed
    for text in (printed.label, printed.heading, printed.title, context.lead):
        if SHARE.search(text):
            return "share"
    for text in (printed.label, printed.heading, printed.title, context.lead):
        text = flat(text).lower()
        if _NET.search(text):
            return "net"
        if _TOTAL.search(text):
            return "total"
    return "net"


def is_assets_row(context: Context) -> bool:
    printed = context.printed
    return len(set(printed.values)) == 1 and bool(
        _POSITION.search(printed.label) or _POSITION.search(printed.heading[-60:])
    )


def is_constant_row(context: Context) -> bool:
    """Assets, or the liability to which the next row's changes are added."""
    values = context.printed.values
    return is_assets_row(context) or (len(set(values)) == 1 and context.middles.count(values[1]) > 1)


def is_change_row(context: Context) -> bool:
    """Some tables also print how far the liability moves, or something else that is no liability."""
    label = context.printed.label.lower()
    if context.printed.middle == 0 and re.search("change|difference|crease|effect|impact", label):
        return True
    return bool(re.search("service cost|normal cost|expense|payroll|contribution", label)) and "liabilit" not in label


def is_unfunded(context: Context) -> bool:
    return bool(_UNFUNDED.search(flat(context.section[-14000:]).lower()))


def is_on_behalf(context: Context) -> bool:
    """Whether a state owes this share for the employer."""
    label = context.printed.label
    if _ON_BEHALF.search(label):
        return True
    if (
        len(context.labels) == 1
        and _ON_BEHALF.search(context.lead)
        and not _EMPLOYERS_OWN.search(f"{label} {context.lead}")
    ):
        return True
    return bool(_STATES_OWN.match(label) and _FOR_EMPLOYER.search(flat(context.section)))


def says_employer_owes_nothing(context: Context) -> bool:
    return bool(_OWES_NOTHING.search(flat(context.section).lower()) or _STATES_TOTAL.search(context.lead))


def is_states_total(context: Context) -> bool:
    """Whether this is all that a state owes for its local employers."""
    return bool(_STATES_TOTAL.search(context.printed.label)) and not _ON_BEHALF.search(context.printed.label)


def state_named(context: Context, code: str | None) -> str:
    """As in "State of Ohio"."""
    found = re.search(rf"(?:State|Commonwealth) of (?:{'|'.join(STATES.values())})\b", flat(context.text[-4000:]))
    return found[0] if found else f"State of {STATES[code]}" if code else "State"


def prints_assets_positive(context: Context) -> bool:
    """Whether the words allow that the table shows assets as positive amounts, or liabilities as negative ones."""
    return "asset" in f"{context.own_words} {context.lead}".lower() or all(
        value < 0 for value in context.printed.values
    )


def plan_type_of(context: Context, benefit: str, qualifier: str, *, has_components: bool) -> str | None:
    """Where one note covers plans of several types, the answer is one that keeps the plan out of the totals."""
    if qualifier and (described := described_type(context, qualifier)):
        return described
    named = types_in(context.section.lower()) or types_in(context.text.lower())
    if len(named) > 1:  # "a single-employer OPEB plan" says nothing of a pension plan
        named = types_in(_OF_OTHER_BENEFIT[benefit].sub("", flat(context.section).lower())) or named
    if {"cost_sharing", "single_employer"} <= set(named):
        return "agent" if "agent" in named else None if has_components else "cost_sharing"
    return next(iter(named), None)


def described_type(context: Context, name: str) -> str | None:
    """As in "the Police Plan, a single-employer plan"."""
    own = re.compile(rf"\b{re.escape(name.lower())}\b[^.;]{{0,45}}?\b(?:an?|this) ([^.;]{{0,60}})")
    for found in own.finditer(flat(context.text).lower()):
        if len(named := types_in(found[1])) == 1:
            return named[0]
    return None


def states_plan_type(context: Context) -> bool:
    return bool(types_in(context.section.lower()))


def types_in(text: str) -> list[str]:
    return [name for name, pattern in _PLAN_TYPES.items() if pattern.search(text)]
