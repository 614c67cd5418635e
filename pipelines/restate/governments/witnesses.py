"""A report's debts set against figures that came another way: its listed balance sheet, and its plans' filings."""

import polars as pl

from pipelines.core.findings import Findings

# No government's debt moves by this factor in a few years, but a table read in the wrong unit does.
_WRONG_UNIT = 50
_THOUSANDFOLD = (990, 1010)
_AGREES = 0.02


def with_doubts(debts: pl.DataFrame, listed: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """`debts` with `doubt` set where a witness rules an amount out, unless the report's own statement bears it out.

    `listed` is `sponsor_liabilities` with `government_id`. Lesser differences are only logged.
    """
    nearest = (
        debts.select("file_sha256", "government_id", "report_year")
        .unique("file_sha256")
        .join(listed, on="government_id", suffix="_listed")
        .sort((pl.col("fiscal_year") - pl.col("report_year")).abs(), "fiscal_year")
        .unique("file_sha256", keep="first")
        .select(
            "file_sha256",
            "^net_.*_usd$",
            "sponsor_total_liabilities_usd",
            listed_year="fiscal_year",
            listed_file="file",
        )
    )
    rows = debts.join(nearest, on="file_sha256", how="left", maintain_order="left")
    is_own = pl.col("owed_by") == "sponsor"
    owed = pl.sum_horizontal("net_pension_liability_usd", "net_opeb_liability_usd")
    ceiling = pl.max_horizontal("sponsor_total_liabilities_usd", owed)
    # A net amount can be near zero in a good year; the amount at the lower rate cannot.
    scale = pl.coalesce("rate_down_usd", "current_usd").abs().filter(is_own).sum().over("file_sha256")
    by_plan = (pl.col("current_usd") / pl.col("share_by_plan_usd")).abs()
    where = pl.format("{} lists for this government in {}", "listed_file", "listed_year")
    doubt = (
        pl.when(is_own & (ceiling > 0) & (pl.col("current_usd") > _WRONG_UNIT * ceiling))
        .then(pl.format(f"is over {_WRONG_UNIT} times all the liabilities that {{}}", where))
        .when(is_own & (_WRONG_UNIT * scale < owed))
        .then(pl.format(f"with the report's other plans, is under 1/{_WRONG_UNIT} of the debt that {{}}", where))
        .when(by_plan.is_between(*_THOUSANDFOLD) | (1 / by_plan).is_between(*_THOUSANDFOLD))
        .then(pl.format("differs 1,000-fold from its proportion of the plan {}", "whole_plan_id"))
    )
    rows = rows.with_columns(witness=pl.when(status="ok").then(doubt))
    is_ruled_out = pl.col("witness").is_not_null() & pl.col("is_tied").ne_missing(True)
    for which, action in ((is_ruled_out, "not restated"), (pl.col("witness").is_not_null() & ~is_ruled_out, "kept")):
        detail = pl.format("{}: the amount {}", "plan_name", "witness")
        findings.flag(rows.filter(which), "current_usd", rule="witness_disagrees", action=action, detail=detail)
    findings.flag(
        rows.filter(pl.col("share_by_plan_usd").is_not_null(), pl.col("witness").is_null()),
        "current_usd",
        rule="share_of_another_pool",
        action="valued apart from the plan",
        detail=pl.format(
            "{}: its proportion of the plan {} would be {}", "plan_name", "whole_plan_id", "share_by_plan_usd"
        ),
    )
    _log_gaps(rows.filter(is_own, pl.col("report_year") == pl.col("listed_year")), findings)
    return debts.with_columns(
        rows.select(
            doubt=pl.when(pl.col("status") != "ok")
            .then(pl.format("needs review: {}", pl.col("reason").fill_null("a check failed")))
            .when(is_ruled_out)
            .then(pl.format("needs review: the amount {}; check its unit", "witness"))
        )
    )


def _log_gaps(rows: pl.DataFrame, findings: Findings) -> None:
    """A compiler may take the component units or leave them out, and surpluses likewise."""
    amount, is_unit = pl.col("current_usd"), pl.col("component_unit").is_not_null()
    for benefit in ("pension", "opeb"):
        liability = pl.col(f"net_{benefit}_liability_usd").first()
        net = liability - pl.col(f"net_{benefit}_asset_usd").first().fill_null(0)
        readings = ((amount.filter(~is_unit), amount), (amount.clip(0).filter(~is_unit), amount.clip(0)))
        agrees = pl.any_horizontal(
            (part.sum() - figure).abs() <= _AGREES * liability
            for figure, parts in zip((net, liability), readings, strict=True)
            for part in parts
        )
        totals = (
            rows.filter(benefit=benefit)
            .group_by("file_sha256")
            .agg(
                pl.col("source", "file", "listed_file").first(),
                fiscal_year=pl.col("report_year").first(),
                current_usd=amount.filter(~is_unit).sum(),
                listed=net,
                agrees=agrees,
            )
        )
        name = "pension" if benefit == "pension" else "OPEB"
        detail = pl.format(f"is the sum of the report's {name} plans, but {{}} lists {{}}", "listed_file", "listed")
        findings.flag(
            totals.filter(~pl.col("agrees")), "current_usd", rule="listing_differs", action="report used", detail=detail
        )
