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

LAYOUT = Layout(
    "sponsors",
    (
        Column(
            "sponsor_name",
            ("name", "government", "government name", "entity", "entity name", "sponsor", "municipality", "city"),
            required=True,
        ),
        Column("state", ("state abb", "state abbreviation", "state code", "state name"), required=True),
        Column("sponsor_id", ("id", "entity id", "government id")),
        Column("geo_id", ("FIPS",), "text"),
        Column("fiscal_year", ("year", "fy"), required=True),
        Column("government_type", ("type", "entity type", "category")),
        Column("net_pension_liability_usd", ("NPL", "pension liability"), dash_is_zero=True),
        Column("net_opeb_liability_usd", ("NOL", "OPEB liability"), dash_is_zero=True),
        Column("net_pension_asset_usd", dash_is_zero=True),
        Column("net_opeb_asset_usd", dash_is_zero=True),
        Column("sponsor_total_liabilities_usd", ("total liabilities",)),
        Column("sponsor_revenue_usd", ("revenues", "total revenues")),
        Column("population"),
        Column("report_url", ("url",)),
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
    rows = read_table(document, LAYOUT, findings).with_columns(source_key="sponsor_name")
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
    )
    # Ids that only number the rows would be another list's too.
    numbers = pl.col("sponsor_id").cast(pl.Int64, strict=False)
    is_linked = pl.coalesce("in_county_list", "in_municipal_list").is_not_null().any()
    is_row_number = (numbers.max() <= listed).fill_null(False) & ~is_linked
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
        .when((stated == "state") | (name.str.replace("^(?:state|commonwealth) of ", "") == own_state))
        .then(pl.lit("state"))
        .otherwise(pl.lit("other"))
    )


SOURCE = Source(
    name="sponsors",
    description="Net pension and OPEB liabilities of states, counties and municipalities, from their annual reports.",
    credit="The governments' annual financial reports, as compiled by Reason Foundation or by the user",
    tables=(SPONSOR_LISTINGS,),
    recognise=lambda document: matches(document, LAYOUT),
    read=_read,
    schedule="0 6 1 1,4,7,10 *",
)
