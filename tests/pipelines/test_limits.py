"""A file past a stated limit is refused by a process that may hold little memory."""

import subprocess
import sys
import zipfile

import pytest

from pipelines.core.document import MAX_FILE_BYTES
from pipelines.tables import limits
from tests.support.tables import save_xlsx

HEADER = "plan_name,fiscal_year,discount_rate,total_liability,net_position\n"
SHEET = "xl/worksheets/sheet1.xml"
# The cap is on top of what the libraries reserve as they load.
TAKE_IN = """
import re, resource, sys
from pathlib import Path
from pipelines.core.discovery import sources
from pipelines.core.home import Home
from pipelines.orchestration.intake import take_in

sources()
cap = 1024 * int(re.search(r"VmData:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) + 400 * 2**20
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
print(*take_in(Home.from_environment(), [Path(sys.argv[1])]).refused, sep="\\n")
"""


def workbook_with(path, chunks):
    plain = save_xlsx(path.with_name(".plain"), [HEADER.split(",")])
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in set(source.namelist()) - {SHEET}:
            book.writestr(name, source.read(name))
        with book.open(SHEET, "w") as sheet:
            for chunk in chunks:
                sheet.write(chunk)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set from /proc")
def test_each_limit_is_refused_under_a_memory_cap(tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    with (folder / "size.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    (folder / "rows.csv").write_text(HEADER + "A,2020,7,2,1\n" * limits.MAX_ROWS)
    (folder / "line.csv").write_text(HEADER + "9," * limits.MAX_LINE_CHARACTERS)
    workbook_with(folder / "unpacked.xlsx", [b" " * 2**20] * (limits.MAX_UNPACKED_BYTES // 2**20 + 1))
    workbook_with(folder / "corner.xlsx", [b'<worksheet><row><c r="A1"/><c r="XFD400000"/></row></worksheet>'])
    workbook_with(folder / "deep.xlsx", [b"<a>" * 100_000])
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    declared = f'<?xml version="1.0"?><!DOCTYPE feed [<!ENTITY e0 "x">{entities}]>'
    workbook_with(folder / "entities.xlsx", [f"{declared}<worksheet>&e9;</worksheet>".encode()])
    feed = '<feed xmlns="http://www.w3.org/2005/Atom"><title>DailyTreasuryYieldCurveRateData</title>'
    (folder / "entities.xml").write_text(f"{declared}{feed}&e9;</feed>")
    (folder / "deep.xml").write_text(feed + "<a>" * 100_000)
    (folder / "deep.html").write_text("<html><body>" + "<table><tr><td>" * 5000)
    (folder / "deep.json").write_text('[{"status":"OK","ppd_id":1,"fy":1,"a":' + "[" * 100_000)

    done = subprocess.run([sys.executable, "-c", TAKE_IN, folder], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    causes = {
        "size.csv": "over the limit of 512 MB",
        "rows.csv": "more than 500,000 rows",
        "line.csv": "characters on one line",
        "unpacked.xlsx": "bytes when unpacked",
        "corner.xlsx": "cells in one sheet's range",
        "deep.xlsx": "levels of XML nesting",
        "entities.xlsx": "entities",
        "entities.xml": "entities",
        "deep.xml": "nest",
        "deep.html": "nest",
        "deep.json": "nest",
    }
    for name, cause in causes.items():
        (line,) = (line for line in done.stdout.splitlines() if name in line)
        assert cause in line.partition(name)[2]
