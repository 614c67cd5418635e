"""The register of plan ids. It cannot be rebuilt, so it only ever grows."""

import csv
import io
import re
import unicodedata
from itertools import count
from pathlib import Path

from models.errors import PensionmarkError
from pipelines.core.files import read_user_text, write_whole
from pipelines.core.findings import Findings
from pipelines.reconcile.matching import Plan

_HEADER = ["source", "source_key", "plan_id"]


def assign_ids(plans: list[Plan], path: Path, findings: Findings) -> None:
    """Give each plan the oldest id that any of its series has had, or a new one, and record it."""
    register = _read(path)
    before = dict(register)
    age = {key: index for index, key in enumerate(register)}

    def keys(plan: Plan) -> list[tuple[str, str]]:
        return sorted(((s.source, s.key) for s in plan.members), key=lambda key: age.get(key, len(age)))

    in_use: set[str] = set()
    ever_used = set(register.values())
    for plan in sorted(plans, key=lambda plan: age.get(keys(plan)[0], len(age))):
        held = list(dict.fromkeys(register[key] for key in keys(plan) if key in register))
        free = [plan_id for plan_id in held if plan_id not in in_use]
        plan.plan_id = free[0] if free else _new_id(plan, ever_used)
        for retired in free[1:]:
            detail = f"this plan turned out to be the same as {retired}, whose id is no longer used"
            findings.add(
                rule="plans_merged", action="older id kept", detail=detail, plan_id=plan.plan_id, value=retired
            )
        for key in keys(plan):
            # A retired id stays with its series, and comes back if the plans are parted again.
            if key[0] != "published" and register.get(key) not in free:
                register[key] = plan.plan_id
        in_use.add(plan.plan_id)
        ever_used.add(plan.plan_id)
    if register != before:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([_HEADER, *((*key, id_) for key, id_ in register.items())])
        write_whole(path, text.getvalue())


def _read(path: Path) -> dict[tuple[str, str], str]:
    if not path.exists():
        return {}
    rows = list(csv.reader(io.StringIO(read_user_text(path))))
    for number, row in enumerate(rows or [[]], 1):
        if len(row) != len(_HEADER) or not all(row) or (number == 1 and row != _HEADER):
            raise PensionmarkError(
                f"{path}, row {number}: the register of plan ids is damaged; restore it from a backup"
            )
    return {(source, key): plan_id for source, key, plan_id in rows[1:]}


def _new_id(plan: Plan, taken: set[str]) -> str:
    facts = plan.facts
    if facts["ppd_id"] or facts["prb_id"]:
        stem = f"ppd-{facts['ppd_id']}" if facts["ppd_id"] else f"prb-{facts['prb_id']}"
    else:
        name = unicodedata.normalize("NFKD", facts["plan_name"]).encode("ascii", "ignore").decode().lower()
        slug = "-".join(re.findall(r"[a-z0-9]+", name.replace("'", "")))[:60].strip("-")
        parts = [
            (facts["state"] or "us").lower(),
            slug,
            "opeb" if facts["benefit"] == "opeb" and "opeb" not in slug else "",
        ]
        stem = "-".join(filter(None, parts))
    return next(id_ for n in count(1) if (id_ := stem if n == 1 else f"{stem}-{n}") not in taken)
