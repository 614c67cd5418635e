"""`python -m tests.support.killed_run N ARGUMENTS...` is the command line, killed at its Nth write in the home."""

import os
import signal
import sys

from pipelines.cli import main

if __name__ == "__main__":
    remaining, home = int(sys.argv.pop(1)), os.environ["PENSIONMARK_HOME"]

    def count_writes(event, arguments):
        global remaining
        writes = event in ("os.rename", "sqlite3.connect") or (event == "open" and arguments[2] & os.O_CREAT)
        if writes and str(arguments[0]).startswith(home):
            remaining -= 1
            if remaining == 0:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(count_writes)
    try:
        main()
    finally:
        print(f"writes: {-remaining}", file=sys.stderr)
