"""What sources say of a plan's cost-of-living adjustment (COLA)."""

from models.field import flag, fraction, text, usd

COLA_KINDS = ("none", "ad_hoc", "fixed", "inflation", "capped", "simple", "shared_risk")

FIELDS = (
    text(
        "cola_kind",
        "How pensions rise: never (none), when the sponsor chooses (ad_hoc, which is no promise), at a fixed rate, "
        "with inflation, with inflation up to a cap, by a fixed share of the first pension (simple), or with the "
        "fund's returns or funding (shared_risk).",
        *COLA_KINDS,
    ),
    fraction(
        "cola_rate", "Expected yearly cost-of-living adjustment (COLA) on a whole pension, before reform.", 0, 0.1
    ),
    fraction("cola_cap", "The most that pensions can rise in a year.", 0, 0.15),
    fraction("cola_cpi_share", "The share of inflation by which pensions rise.", 0, 2),
    usd("cola_base_usd", "The part of a yearly pension on which the COLA is paid, if it is limited."),
    flag("cola_compounds", "False if each rise is a share of the first pension, and not of last year's."),
    text("cola_terms", "The COLA in the source's own words."),
    text("cola_source", "Who states the COLA: user, report, florida, reason, ppd or equable."),
    flag("is_shared_risk", "True if pensions follow returns or funding, so that Treasury rates overstate the promise."),
    flag("new_hires_only", "True if the source describes the tier of new hires, and not today's retirees."),
    flag("cola_known", "True if a source states the COLA that the plan promises. If not, no saving is given."),
)
