import polars as pl

from models.errors import InputError
from models.states import STATES
from models.tables.sponsors import SPONSOR_LISTINGS
from pipelines.core.document import Document
from pipelines.core.findings import Findings
from pipelines.core.source import Reading, Source
from pipelines.tables import Column, Layout, matches, read_table

_LIABILITIES = ("net_pension_liability_usd", "net_opeb_liability_usd")
_SURPLUSES = ("net_pension_asset_usd", "net_opeb_asset_usd")
_NEARLY_ALL = 0.9

LAYOUT = Layout(
    "sponsors",
    (
        Column(
            "sponsor_name",
            ("name", "government", "government name", "entity", "entity name", "sponsor", "municipality", "city"),
            required=True,
        ),
        Column("state", ("state abb", "state abbr", "state abbreviation", "state code", "state name"), required=True),
        Column("sponsor_id", ("id", "entity id", "government id")),
        Column("geo_id", ("FIPS",), "text"),
        Column("fiscal_year", ("year", "fy"), required=True),
        Column("government_type", ("type", "entity type", "category")),
        Column("net_pension_liability_usd", ("NPL", "pension liability"), dash_is_zero=True),
        Column("net_opeb_liability_usd", ("NOL", "OPEB liability"), dash_is_zero=True),
        # Where a list has these, its "pension liability" and "OPEB liability" are net of the surpluses.
        Column("gross_pension", ("non net pension liability",), "money", dash_is_zero=True),
        Column("gross_opeb", ("non net OPEB liability",), "money", dash_is_zero=True),
        Column("net_pension_asset_usd", dash_is_zero=True),
        Column("net_opeb_asset_usd", dash_is_zero=True),
        Column("sponsor_total_liabilities_usd", ("total liabilities",)),
        Column("sponsor_revenue_usd", ("revenues", "total revenues")),
        Column("population"),
        Column("report_url", ("url", "document url")),
        # Reason Foundation's list of counties marks those that are also municipalities, and the reverse.
        Column("in_county_list", ("flg_muni",), "flag"),
        Column("in_municipal_list", ("flg_county",), "flag"),
    ),
    any_of=(_LIABILITIES,),
    key="sponsor_name",
    foreign=("plan name", "plan", "retirement system", "discount rate", "ppd id"),
)


def _read(document: Document) -> Reading:
    findings = Findings()
    rows = _surpluses_apart(read_table(document, LAYOUT, findings)).with_columns(source_key="sponsor_name")
    listed, rows = rows.height, _with_a_figure(rows, findings)
    if rows.is_empty():
        raise InputError(f"{document.name}: no government in it has a net pension or OPEB liability")
    findings.flag(
        rows.filter(pl.col("fiscal_year").is_null()),
        "fiscal_year",
        rule="missing_year",
        action="year inferred",
        detail="is missing; taken as the file's most common year",
    )
    name = pl.col("sponsor_name").str.to_lowercase()
    rows = rows.with_columns(
        pl.col("fiscal_year").fill_null(pl.col("fiscal_year").drop_nulls().mode().max()),
        government_type=_government_type(name),
        is_consolidated=pl.coalesce("in_county_list", "in_municipal_list"),
    )
    # Ids that only number the rows would be another list's too.
    numbers = pl.col("sponsor_id").cast(pl.Int64, strict=False)
    is_linked = pl.col("is_consolidated").is_not_null().any()
    is_row_number = (numbers.max() <= listed).fill_null(False) & ~is_linked
    rows = _with_own_accounts(rows, findings)
    own_id = pl.concat_str("state", name, "government_type", "geo_id", separator=" ", ignore_nulls=True)
    rows = rows.with_columns(sponsor_id=pl.when(~is_row_number).then("sponsor_id").fill_null(own_id))
    debt = pl.sum_horizontal(_LIABILITIES)
    findings.flag(
        rows.filter(debt > 1.001 * pl.col("sponsor_total_liabilities_usd")),
        "sponsor_total_liabilities_usd",
        rule="part_exceeds_total",
        action="kept",
        detail=pl.format("is less than the pension and OPEB liabilities alone, {}", debt),
    )
    return Reading({SPONSOR_LISTINGS: rows}, findings)


def _surpluses_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """A balance sheet shows one plan's liability and another's surplus apart, and so does every list here."""
    for benefit in ("pension", "opeb"):
        if rows[f"gross_{benefit}"].is_not_null().any():
            gross, net = pl.col(f"gross_{benefit}"), pl.col(f"net_{benefit}_liability_usd")
            owed = pl.coalesce(gross, pl.when(net > 0).then(net))
            surplus = owed.fill_null(0) - net
            rows = rows.with_columns(
                owed.alias(f"net_{benefit}_liability_usd"),
                pl.when(surplus > 0).then(surplus).alias(f"net_{benefit}_asset_usd"),
            )
    return rows


def _with_own_accounts(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """A compiler fills in the schools that a city or state runs with a part of that government's own figures."""
    has_report = pl.col("sponsor_id").is_not_null() | pl.col("report_url").is_not_null()
    is_apportioned = (pl.col("government_type") == "school_district") & ~has_report & (has_report.mean() > _NEARLY_ALL)
    findings.flag(
        rows.filter(is_apportioned),
        "net_opeb_liability_usd",
        rule="apportioned_figures",
        action="row ignored",
        detail="the district has no id and no report of its own: its figures are part of its city's or state's",
    )
    return rows.filter(~is_apportioned)


def _with_a_figure(rows: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    kept = rows.filter(pl.any_horizontal(pl.col(*_LIABILITIES, *_SURPLUSES).is_not_null()))
    if lacking := rows.height - kept.height:
        detail = f"{lacking:,} of the {rows.height:,} governments have no pension or OPEB figure."
        findings.add(rule="no_figure", action="rows ignored", detail=detail, value=lacking)
    return kept


def _government_type(name: pl.Expr) -> pl.Expr:
    stated = pl.col("government_type").str.to_lowercase()
    own_state = pl.col("state").replace_strict(STATES, default=None, return_dtype=pl.String).str.to_lowercase()
    return (
        pl.when(pl.col("in_county_list").is_not_null().any() | stated.str.contains("^(?:count|parish)"))
        .then(pl.lit("county"))
        .when(pl.col("in_municipal_list").is_not_null().any() | stated.str.contains("^(?:munic|cit|town|village)"))
        .then(pl.lit("municipality"))
        .when(stated.str.contains("school"))
        .then(pl.lit("school_district"))
        .when((stated == "state") | (name.str.replace("^(?:state|commonwealth) of ", "") == own_state))
        .then(pl.lit("state"))
        .otherwise(pl.lit("other"))
    )


SOURCE = Source(
    name="sponsors",
    description="Net pension and OPEB liabilities of states, counties, cities and schools, from their annual reports.",
    credit="The governments' annual financial reports, as compiled by Reason Foundation or by the user",
    tables=(SPONSOR_LISTINGS,),
    recognise=lambda document: matches(document, LAYOUT),
    read=_read,
    schedule="0 6 1 1,4,7,10 *",
)
