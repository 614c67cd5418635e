"""`python -m tests.support.killed_run N ARGUMENTS...` is the command line, killed at its Nth write in the home.

With N as "steps", it is killed once its second process has begun to store tables.
"""

import os
import signal
import sys
import threading
import time
from pathlib import Path

from pipelines.cli import main


def kill_when_changed(path):
    before = path.stat().st_mtime_ns
    while path.stat().st_mtime_ns == before:
        time.sleep(0.005)
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    point, home, count = sys.argv.pop(1), os.environ["PENSIONMARK_HOME"], 0
    if point == "steps":
        threading.Thread(target=kill_when_changed, args=[Path(home, "tables/filings.parquet")], daemon=True).start()
    elif point != "0":
        import dagster  # noqa: F401, with which a run keeps to one process, and so all its writes are counted

    def count_writes(event, arguments):
        global count
        writes = event in ("os.rename", "sqlite3.connect") or (event == "open" and arguments[2] & os.O_CREAT)
        if writes and str(arguments[0]).startswith(home):
            count += 1
            if str(count) == point:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(count_writes)
    try:
        main()
    finally:
        print(f"writes: {count}", file=sys.stderr)
