"""The size of a release, against the first one on the same inputs: `python -m benchmarks.release`."""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks._commands import INBOX, TREE, first_release, pensionmark, run
from benchmarks._race import verdict
from pipelines.cli.output import Format, print_rows

_PARTS = ("csv", "parquet", "pensionmark.duckdb", "pensionmark.xlsx", "")
_MOST = {"now": 1.0, "now, with --gzip": 0.5}
_CHROMIUM = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_TYPED = """async (text) => {
  const [input, start] = [document.querySelector("#find"), performance.now()];
  const listed = new Promise((done) => new MutationObserver(done).observe(input.nextSibling, { childList: true }));
  input.value = text;
  input.dispatchEvent(new Event("input"));
  await listed;
  if (!input.nextSibling.querySelector("[role=option]")) throw new Error(`nothing is found for ${text}`);
  return (performance.now() - start) / 1000;
}"""


def search_seconds(site: Path) -> tuple[float, float]:
    """In Chromium: the first key, for which the names are loaded, and the slowest later one."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_CHROMIUM).new_page()
        tab.goto((site / "about.html").as_uri())
        first, *later = (tab.evaluate(_TYPED, "california teachers"[:keys]) for keys in range(1, 20))
    return first, max(later)


def megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file()) / 1e6


def main() -> None:
    rows, sizes, files = [], {}, {}
    with tempfile.TemporaryDirectory() as name:
        releases = (("first release", first_release(), []), ("now", TREE, []), ("now, with --gzip", TREE, ["--gzip"]))
        for what, tree, flags in releases:
            home, site = Path(name, f"home-{tree.name}"), Path(name, what)
            if not home.exists():
                run(home, [INBOX], tree=tree)
            cost = pensionmark(home, "publish", site, *flags, tree=tree)
            sizes[what] = megabytes(site / "data")
            files[what] = {path.relative_to(site).as_posix() for path in (site / "data").rglob("*.*")}
            parts = [*(megabytes(site / "data" / part) for part in _PARTS), megabytes(site) - sizes[what]]
            rows.append([what, *(f"{size:.0f}" for size in parts), f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB"])
    print_rows(["MB", "CSV", "Parquet", "DuckDB", "workbook", "all data", "pages", "publish"], rows, Format.table)
    lost = sorted(files["first release"] - files["now"])
    print(f"{len(files['first release'])} data files then, {len(files['now'])} now. Lost: {', '.join(lost) or 'none'}.")
    ratios = {what: sizes[what] / sizes["first release"] for what in _MOST}
    for what, most in _MOST.items():
        print(f"{what}: {ratios[what]:.2f} of the size; target under {most:g}: {verdict(ratios[what] < most)}")
    sys.exit(bool(lost) or any(ratios[what] >= most for what, most in _MOST.items()))


if __name__ == "__main__":
    main()
