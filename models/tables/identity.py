"""Which rows of which sources are the same plan, and which plans contain others."""

from models.table import Table

PLAN_SOURCES = Table(
    "plan_sources",
    "The plan behind each source's own key, and the evidence for it.",
    ("source", "source_key", "plan_id", "source_plan_name", "year_shift", "evidence"),
    key=("source", "source_key"),
    required=("source", "source_key", "plan_id", "year_shift"),
)

PLAN_RELATIONS = Table(
    "plan_relations",
    "Plans that are part of another. Totals count one level only.",
    ("plan_id", "whole_plan_id", "relation", "evidence"),
    key=("plan_id", "whole_plan_id"),
    required=("plan_id", "whole_plan_id", "relation"),
)

DOUBTFUL_MATCHES = Table(
    "doubtful_matches",
    "Pairs that may be one plan but were kept apart. Settle them in crosswalk.toml.",
    (
        "plan_id",
        "plan_name",
        "other_plan_id",
        "other_plan_name",
        "name_similarity",
        "amount_gap",
        "reason",
        "reference",
        "other_reference",
    ),
    key=("plan_id", "other_plan_id"),
    required=("plan_id", "other_plan_id", "reason"),
)
