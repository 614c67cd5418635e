"""The PPD's library of reports, as its one known client describes it."""

from tests.support.publisher import page

LISTING = "/wp-admin/admin-ajax.php?action=ppd_fetch_report_data"
FILES = "/wp-content/uploads/reports/"
PLAN_PAGE = "/quick-facts/by-pension-plan/plan/?ppd_id={}"


def library(plans, files):
    """Replies by path. `plans` is {ppd_id: {year: {link's text: file's name}}}, and `files` {name: content}."""
    replies = {"/robots.txt": b"User-agent: *\nDisallow: /wp-admin/\nAllow: /wp-admin/admin-ajax.php\n"}
    for ppd_id, years in plans.items():
        options = "".join(f'<option value="{year}">{year}</option>' for year in ("Select a year", *years))
        replies[f"{LISTING}&type=plan-report-years&planid={ppd_id}"] = options.encode()
        for year, links in years.items():
            anchors = "".join(f'<li><a href="{FILES[1:]}{name}">{text}</a></li>' for text, name in links.items())
            replies[f"{LISTING}&type=plan-reports&planid={ppd_id}&fy={year}"] = anchors.encode()
        replies[PLAN_PAGE.format(ppd_id)] = page("/about/", *(FILES + name for name in years[max(years)].values()))
    return replies | {FILES + name: content for name, content in files.items()}
