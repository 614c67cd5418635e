"""The one COLA of each plan and year, where several sources or none may state it."""

import polars as pl

from models.cohort import Assumptions
from models.tables.benefit_rules import BENEFIT_RULES, PLAN_COLAS
from pipelines.core.findings import Findings

SOURCES = ("user", "report", "florida", "reason", "ppd", "equable")
"""The most trusted first."""

# Rules change, so a statement speaks for this many years before and after its own. The user's holds until replaced.
_YEARS_BEFORE, _YEARS_AFTER = 3, 10
_DISAGREEMENT = 0.005
# The median of the Public Plans Database's plans in 2021, rounded.
_USUAL_PENSION = 30_000

_KEY = ["plan_id", "fiscal_year"]
_KIND, _RATE, _SOURCE = pl.col("cola_kind"), pl.col("cola_rate"), pl.col("cola_source")


def choose_colas(stated: pl.DataFrame, years: pl.DataFrame, findings: Findings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`benefit_rules` and `plan_colas`. `years` has each plan-year's `inflation_rate` and `mean_pension`."""
    years = years.join(stated, on="plan_id", how="semi").sort(_KEY)
    years = years.with_columns(
        pl.col("inflation_rate", "mean_pension").forward_fill().backward_fill().over("plan_id"),
        last_year=pl.col("fiscal_year").max().over("plan_id"),
    )
    stated = stated.rename({"fiscal_year": "stated_year"})
    # A source that gives a bare rate often leaves out that it is paid only on the first so many dollars.
    base = pl.col("cola_base_usd")
    limit = pl.when(_SOURCE != "user").then(base.sort_by("new_hires_only", _SOURCE).first(ignore_nulls=True).over(_KEY))
    in_force = _with_rates(_in_force(stated, years).with_columns(base.fill_null(limit)))
    # Where new hires' COLA turns on funding, what the plan pays is not all guaranteed, whichever source gives its rate.
    on_funding = (pl.col("new_hires_only") & pl.col("cola_terms").str.contains("(?i)funded status")).fill_null(False)
    in_force = in_force.with_columns(is_shared_risk=_KIND.eq_missing("shared_risk") | on_funding)
    sharing = in_force.filter("new_hires_only", "is_shared_risk").select(*_KEY, _shares=True)
    is_shared = pl.col("_shares").fill_null(False) & _RATE.ne_missing(0) & (_SOURCE != "user")
    chosen = _choose(in_force).join(sharing, on=_KEY, how="left")
    chosen = chosen.with_columns(is_shared_risk=_KIND.eq_missing("shared_risk") | is_shared).drop("_shares")

    latest = pl.col("fiscal_year") == pl.col("last_year")
    _flag_disagreements(in_force.filter(latest), chosen.filter(latest), findings)
    # A source that has been silent for too long to be in force still has its row.
    newest = stated.sort("stated_year", "source_key", "file_sha256", "page").unique(
        ["plan_id", "cola_source"], keep="last"
    )
    lapsed = newest.join(in_force.filter(latest), on=["plan_id", "cola_source"], how="anti")
    rows = [
        chosen.filter(latest).with_columns(is_chosen=True),
        in_force.filter(latest).with_columns(is_chosen=False),
        _with_rates(lapsed.join(years.filter(latest), on="plan_id", how="left")).with_columns(is_chosen=False),
    ]
    rules = pl.concat(rows, how="diagonal").unique(["plan_id", "cola_source"], keep="first")
    rules = rules.with_columns(
        source="cola_source",
        fiscal_year="stated_year",
        source_plan_name="plan_name",
        is_shared_risk=pl.col("is_shared_risk").fill_null(_KIND.eq_missing("shared_risk")),
    )
    return BENEFIT_RULES.conform(rules), PLAN_COLAS.conform(chosen)


def _in_force(stated: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    """For each plan, year and source, the latest statement made by then; or else the first one soon after."""
    age, is_users = pl.col("fiscal_year") - pl.col("stated_year"), _SOURCE == "user"
    dated = pl.when(is_users).then(age >= 0).otherwise(age.is_between(-_YEARS_BEFORE, _YEARS_AFTER))
    undated = is_users | (pl.col("last_year") - pl.col("fiscal_year") <= _YEARS_AFTER)
    # The user's rule from a year that has no filing yet is the plan's rule today.
    is_announced = is_users & (pl.col("fiscal_year") == pl.col("last_year"))
    return (
        years.join(stated, on="plan_id")
        .filter(dated.fill_null(undated) | is_announced)
        .sort((age < 0).fill_null(False) & ~is_users, age.abs(), "source_key", "file_sha256", "page", nulls_last=True)
        .unique([*_KEY, "cola_source"], keep="first")
    )


def _with_rates(rows: pl.DataFrame) -> pl.DataFrame:
    """The rate to expect on the whole of a pension, at the plan's own assumption of inflation.

    A COLA on the first so many dollars is a simple one on that share of the mean pension.
    """
    linked = pl.col("cola_cpi_share") * pl.col("inflation_rate").fill_null(Assumptions().inflation)
    rate = pl.coalesce(_RATE, pl.when(linked > pl.col("cola_cap")).then("cola_cap").otherwise(linked))
    covered = (pl.col("cola_base_usd") / pl.col("mean_pension").fill_null(_USUAL_PENSION)).clip(upper_bound=1)
    return rows.with_columns(
        cola_rate=(rate * covered.fill_null(1)).clip(upper_bound=0.1).round(6),
        cola_compounds=pl.when(covered < 1).then(False).otherwise("cola_compounds"),
    )


def _choose(in_force: pl.DataFrame) -> pl.DataFrame:
    """The most trusted source that gives a rate, or failing that a kind, unless another's word is years newer.

    The rule for new hires says little of retirees, and only helps to read a table of all members that gives bare
    figures. It tells if COLAs are ad hoc or follow returns. It gives the rate of a COLA that the table only says is
    there, since new hires seldom get more. And it leaves the rate unknown where it casts doubt on the table's: by
    calling the same formula ad hoc, or by knowing of no COLA where the table has only a cap.
    """
    of_all = in_force.filter(~pl.col("new_hires_only"))
    rank = _SOURCE.replace_strict(SOURCES, range(len(SOURCES)), return_dtype=pl.Int64)
    says_nothing = _RATE.is_null() & _KIND.ne_missing("shared_risk")
    made = pl.col("stated_year")
    newest = made.filter(~says_nothing & (made <= pl.col("fiscal_year"))).max().over(_KEY)
    is_outdated = ((newest - made > _YEARS_BEFORE) & (_SOURCE != "user")).fill_null(False)
    best = of_all.sort(says_nothing, is_outdated, rank).unique(_KEY, keep="first")
    new_hires = in_force.filter("new_hires_only").join(
        best.select(
            *_KEY,
            their_source=_SOURCE,
            their_rate=_RATE,
            their_kind=_KIND,
            is_bare_cap=_KIND.eq("capped") & pl.col("cola_cpi_share").is_not_null(),
        ),
        on=_KEY,
        how="left",
    )
    theirs, is_from_table = pl.col("their_rate"), pl.col("their_source").is_in(["reason", "ppd"]).fill_null(True)
    is_optional = (_KIND == "ad_hoc") & pl.col("cola_cap").is_not_null()
    tells_how = _KIND.is_in(["ad_hoc", "shared_risk"]) & ~is_optional & theirs.ne_missing(0)
    casts_doubt = (theirs > 0) & (is_optional | ((_KIND == "none") & pl.col("is_bare_cap")))
    tells_rate = pl.col("their_source").is_not_null() & theirs.is_null() & (_RATE > 0)
    # A report gives the rate that its actuary assumes, even where that stands for the fund's returns.
    is_assumed = pl.col("their_source").eq_missing("report") & (_KIND == "shared_risk") & theirs.ne_missing(0)
    is_assumed &= pl.col("their_kind").ne_missing(_KIND)
    used = new_hires.filter((is_from_table & (tells_how | tells_rate)) | is_assumed).with_columns(
        cola_rate=pl.when(_KIND == "shared_risk").then(pl.coalesce(theirs, _RATE)).otherwise(_RATE),
        cola_compounds=pl.lit(None, pl.Boolean),
    )
    doubted = new_hires.filter(is_from_table, casts_doubt).select(*_KEY, _doubted=True)
    best = best.join(doubted, on=_KEY, how="left").with_columns(pl.when(pl.col("_doubted").is_null()).then(_RATE))
    return pl.concat([used.select(in_force.columns), best.drop("_doubted")]).unique(_KEY, keep="first")


def _flag_disagreements(in_force: pl.DataFrame, chosen: pl.DataFrame, findings: Findings) -> None:
    used = chosen.select("plan_id", used_source=_SOURCE, used_rate=_RATE, used_kind=_KIND)
    others = in_force.join(used, on="plan_id").filter(~pl.col("new_hires_only"), pl.col("used_source") != _SOURCE)
    findings.flag(
        in_force.join(used, on="plan_id")
        .filter(pl.col("used_source") == _SOURCE, pl.col("used_rate").is_null(), _RATE > 0)
        .with_columns(source=pl.lit("benefit_rules")),
        "cola_rate",
        rule="colas_disagree",
        action="value ignored",
        detail=pl.format("{} gives a rate, but equable says that COLAs are ad hoc or that there are none", _SOURCE),
    )
    findings.flag(
        others.filter((_RATE - pl.col("used_rate")).abs() > _DISAGREEMENT - 1e-9).with_columns(
            source=pl.when(_SOURCE == "report").then(_SOURCE).otherwise(pl.lit("benefit_rules"))
        ),
        "cola_rate",
        rule="colas_disagree",
        action="other source used",
        detail=pl.format(
            "{} gives {}% a year, but {} gives {}% ({})",
            *(_SOURCE, (100 * _RATE).round(2), "used_source", (100 * pl.col("used_rate")).round(2)),
            pl.col("used_kind").fill_null("of no stated kind"),
        ),
    )
