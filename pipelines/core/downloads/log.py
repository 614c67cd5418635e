"""`downloads.json`: what each address last gave, and which sources are stale."""

import json
from typing import Any

from pipelines.core.files import write_whole
from pipelines.core.home import Home


def fetch_log(home: Home) -> dict[str, Any]:
    """`sources` has each one's last_fetched_at, stale_since and reason, and `failed_at` the addresses that last failed.

    `urls` has when each was fetched, with the file's hash and rows or why it was passed over, and a page's links.
    """
    try:
        log = json.loads((home.root / "downloads.json").read_text())
    except (FileNotFoundError, ValueError):
        log = {}
    return {"sources": {}, "urls": {}, "failed_at": {}} | (log if isinstance(log, dict) else {})


def save_log(home: Home, log: dict[str, Any]) -> None:
    write_whole(home.root / "downloads.json", json.dumps(log))
