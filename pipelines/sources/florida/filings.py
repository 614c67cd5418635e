"""One filing for each of Florida's trusts and years, from appendix H and what the others add to it."""

import polars as pl

from pipelines.core.findings import Findings
from pipelines.sources.florida.plans import joint_code, key_of, name_of, place_name, place_of, trust_of

_KEY, _ASSETS, _LIABILITY = pl.col("source_key"), pl.col("market_assets_usd"), pl.col("liability_usd")
_PLAN_YEAR = ["source_key", "fiscal_year"]
_FLOWS = ("payroll_usd", "benefit_payments_usd", "service_cost_usd")
_ROUNDING_USD, _POINTS_APART = 2, 0.02
_EMPLOYEES = {"G": "general", "GS": "general", "P": "safety", "F": "safety", "PF": "safety", "CO": "safety"}

# The Public Plans Database has these too, under other names and with liabilities from the plans' own accounts.
_PPD_IDS = {"JACKSONVILLE|G": 159, "JACKSONVILLE|PF": 212, "MIAMI - GESE|GS": 226}
# Its plan for Miami's police and firefighters includes the fund that pays their COLAs.
_PARTS = dict.fromkeys(("MIAMI - FIPO|PF", "MIAMI - FIPO COLA (RETIRED)|PF"), "ppd:168; Miami Fire and Police")


def florida_filings(disclosures: pl.DataFrame, valuations: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    if disclosures.is_empty():
        return disclosures
    rows = _dated_by_assets(_checked(disclosures, findings), valuations, findings)
    rows = rows.join(_flows(valuations), on=_PLAN_YEAR, how="left", maintain_order="left")
    rows = _as_trusts(rows, {*disclosures["source_key"], *valuations["source_key"]}, findings)
    keys = rows["source_key"].to_list()
    return rows.with_columns(
        plan_name=pl.Series(list(map(name_of, keys))),
        sponsor_name=pl.Series([place_name(f"{place_of(key).partition(' - ')[0]}|") for key in keys]),
        employee_type=_KEY.str.split("|").list.last().replace_strict(_EMPLOYEES, default=None),
        ppd_id=_KEY.replace_strict(_PPD_IDS, default=None),
        part_of=_KEY.replace_strict(_PARTS, default=None),
        state=pl.lit("FL"),
        benefit=pl.lit("pension"),
        sponsor_level=pl.lit("local"),
        liability_measure=pl.lit("gasb"),
        assets_usd=_ASSETS,
    )


def _checked(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    gap = (_LIABILITY - _ASSETS - pl.col("net_liability_usd")).abs()
    findings.flag(
        rows.filter(gap > _ROUNDING_USD + 0.001 * _LIABILITY),
        "net_liability_usd",
        rule="net_liability_mismatch",
        action="liability and assets kept",
        detail=pl.format("is not the liability less the assets, {}", _LIABILITY - _ASSETS),
    )
    rows = findings.blank(
        rows,
        "liability_second_rate_usd",
        (pl.col("second_assets_usd") - _ASSETS).abs() > _ROUNDING_USD + 0.001 * _ASSETS,
        rule="unsound_second_rate",
        detail=pl.format("stands beside other assets, {}, so it is of another measurement", "second_assets_usd"),
    )
    apart = pl.col("discount_rate") - pl.col("second_rate")
    findings.flag(
        rows.filter((apart - _POINTS_APART).abs() > 1e-6, pl.col("liability_second_rate_usd").is_not_null()),
        "second_rate",
        rule="unusual_second_rate",
        action="kept",
        detail=pl.format("is not two points below the plan's rate, {}", "discount_rate"),
    )
    return rows


def _dated_by_assets(rows: pl.DataFrame, valuations: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Some plans roll their valuation a year on, and the appendix keeps its date. Their assets show the true one."""
    known = valuations.filter(_ASSETS > 0).select(
        "source_key", _year="fiscal_year", _date="measurement_date", _held=_ASSETS
    )
    years_apart = (pl.col("_year") - pl.col("fiscal_year")).abs()
    found = (
        rows.join(known, on="source_key")
        .filter((pl.col("_held") - _ASSETS).abs() <= _ROUNDING_USD)
        .sort(years_apart, "_date")
        .unique(_PLAN_YEAR, keep="first")
        .filter(years_apart == 1, _ASSETS % 1000 != 0)
    )
    rows = rows.join(found.select(*_PLAN_YEAR, "_year", "_date"), on=_PLAN_YEAR, how="left", maintain_order="left")
    findings.flag(
        rows.drop_nulls("_date"),
        "measurement_date",
        rule="shifted_year",
        action="year and date moved",
        detail=pl.format("another appendix has these assets, to the dollar, on {}", "_date"),
    )
    return rows.with_columns(
        measurement_date=pl.coalesce("_date", "measurement_date"),
        fiscal_year=pl.coalesce("_year", "fiscal_year"),
        date_estimated=pl.col("_date").is_not_null(),
    ).sort("date_estimated", maintain_order=True)


def _flows(valuations: pl.DataFrame) -> pl.DataFrame:
    """Under the aggregate and frozen methods the normal cost also pays off debt, so it is no service cost."""
    known = valuations.group_by(_PLAN_YEAR).agg(
        pl.col("payroll_usd", "retired_payroll_usd", "funding_normal_cost_usd", "cost_method_name").first(
            ignore_nulls=True
        )
    )
    is_entry_age = pl.col("cost_method_name").str.contains(r"(?i)^(?:ean?|entry age(?: normal)?)$")
    return known.select(
        *_PLAN_YEAR,
        "payroll_usd",
        benefit_payments_usd="retired_payroll_usd",
        service_cost_usd=pl.when(is_entry_age).then("funding_normal_cost_usd"),
    )


def _as_trusts(rows: pl.DataFrame, known_keys: set[str], findings: Findings) -> pl.DataFrame:
    """A trust is listed in full under each of its classes, or under just one. Either way it takes their joint key."""
    cities = [key.rpartition("|")[0] for key in known_keys]
    alone = {key: trust for key in known_keys if (trust := trust_of(key)) and cities.count(key.rpartition("|")[0]) == 1}
    same = (_KEY.str.replace(r"\|[^|]*$", ""), "measurement_date", _LIABILITY.fill_null(-pl.int_range(1, pl.len() + 1)))
    rows = rows.with_columns(_trust=pl.struct(*same).rank("dense"))
    keys = {}
    for trust, listed in rows.group_by("_trust").agg(_KEY).iter_rows():
        code = joint_code(key.rpartition("|")[2] for key in listed)
        keys[trust] = key_of(place_of(listed[0]), code) if len(listed) > 1 and code else alone.get(listed[0], listed[0])
    is_repeat = ~pl.col("_trust").is_first_distinct()
    rows = rows.with_columns(
        *(pl.when(pl.col(name).is_not_null().all()).then(pl.col(name).sum()).over("_trust") for name in _FLOWS),
        source_key=pl.col("_trust").replace_strict(keys),
    )
    findings.flag(
        rows.filter(is_repeat),
        "liability_usd",
        rule="counted_twice",
        action="counted once",
        detail="is that of the whole trust, which is listed under each class of its members",
    )
    return rows.filter(~is_repeat)
