"""Cost-of-living adjustments (COLAs): as sources state them, and as they are used."""

from models.table import PROVENANCE, Table

COLA_TERMS = ("cola_kind", "cola_rate", "cola_cap", "cola_cpi_share", "cola_base_usd", "cola_compounds")

STATED_COLAS = Table(
    "stated_colas",
    "What each table of benefit rules says, before its plans are matched: one row per publisher, plan and year.",
    (
        *("cola_source", "source_key", "fiscal_year", "plan_id", "ppd_id", "plan_name", "other_name", "state"),
        *(*COLA_TERMS, "cola_terms", "new_hires_only", *PROVENANCE),
    ),
    key=("cola_source", "source_key", "fiscal_year"),
    required=("cola_source", "source_key"),
)

BENEFIT_RULES = Table(
    "benefit_rules",
    "The newest COLA that each source states for a plan: one row per plan and source. is_chosen marks the one in use.",
    (
        *("plan_id", "source", "is_chosen", "fiscal_year", "source_plan_name"),
        *(*COLA_TERMS, "is_shared_risk", "cola_terms", "new_hires_only", *PROVENANCE),
    ),
    key=("plan_id", "source"),
    required=("plan_id", "source", "is_chosen", "is_shared_risk"),
)

PLAN_COLAS = Table(
    "plan_colas",
    "The COLA that the cohort model uses: one row per plan and year that has one.",
    ("plan_id", "fiscal_year", "cola_source", "cola_kind", "cola_rate", "cola_cap", "cola_compounds", "is_shared_risk"),
    key=("plan_id", "fiscal_year"),
    required=("plan_id", "fiscal_year", "cola_source"),
)
