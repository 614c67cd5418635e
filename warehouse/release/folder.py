"""Replaces one release by the next, so that an interruption at any point leaves one of them whole."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from models.errors import InputError, PensionmarkError
from warehouse.release.manifest import MANIFEST, is_as_published, read_manifest

_AT_FDCWD, _EXCHANGE = -100, 2


@dataclass
class Draft:
    """`previous` is the manifest of the release being replaced. `renamed` is filled once the draft is in place."""

    folder: Path
    previous: dict[str, Any] | None
    renamed: dict[str, str] = field(default_factory=dict)


@contextmanager
def replacing_release(target: Path) -> Iterator[Draft]:
    """Yield an empty folder beside `target`, and put it in its place once the block has filled it."""
    _check_place(target)
    _previous_release(target)
    with _workshop(target) as workshop:
        draft = Draft(workshop / "new", _previous_release(target))
        draft.folder.mkdir()
        yield draft
        if manifest := _previous_release(target):
            draft.renamed = _carry_over(target, draft.folder, manifest)
        if target.exists():
            shutil.copymode(target, draft.folder)
            if _exchange(draft.folder, target):
                return
            _step_aside(target, workshop / "old")
        draft.folder.rename(target)


def _check_place(target: Path) -> None:
    for is_wrong, what in (
        (target.exists() and not target.is_dir(), "is a file, not a folder"),
        (Path.cwd().is_relative_to(target), "is or holds the current folder, and a release is replaced whole"),
        (os.path.ismount(target), "is a mount point, and a release is replaced whole"),
    ):
        if is_wrong:
            raise InputError(f"{target} {what}; name a folder of the release's own, such as site")


def _previous_release(target: Path) -> dict[str, Any] | None:
    if not target.exists() or not any(target.iterdir()):
        return None
    if manifest := read_manifest(target):
        return manifest
    raise InputError(
        f"{target} is not empty and is not a pensionmark release (it has no readable {MANIFEST} of one), so it was "
        "left as it is; name a new or empty folder"
    )


@contextmanager
def _workshop(target: Path) -> Iterator[Path]:
    workshop = target.with_name(f".{target.name}.publishing")
    try:
        workshop.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot write in {target.parent}: {error.strerror}") from None
    try:
        with FileLock(workshop / "lock", timeout=0):
            _tidy(workshop, target)
            try:
                yield workshop
            finally:
                _tidy(workshop, target)
                with suppress(OSError):  # Windows cannot delete a lock that is held
                    (workshop / "lock").unlink()
    except Timeout:
        raise PensionmarkError(f"another publish is writing {target}; try again when it has finished") from None
    finally:
        with suppress(OSError):
            workshop.rmdir()


def _tidy(workshop: Path, target: Path) -> None:
    old, new = workshop / "old", workshop / "new"
    if old.exists() and new.exists():  # stopped between the two renames
        old.rename(target)
    for leftover in (old, new):
        if leftover.exists():
            shutil.rmtree(leftover)


def _carry_over(old: Path, new: Path, manifest: dict[str, Any], within: Path = Path()) -> dict[str, str]:
    """Link what the user added or edited into `new`. Returns the files that had to take another name there."""
    renamed: dict[str, str] = {}
    for path in sorted((old / within).iterdir()):
        name = (within / path.name).as_posix()
        if name == MANIFEST or is_as_published(old, name, manifest):
            continue
        is_folder = path.is_dir() and not path.is_symlink()
        if is_folder and (new / name).is_dir():
            renamed |= _carry_over(old, new, manifest, Path(name))
            continue
        spare = (within / f"{path.stem}.yours-{n}{path.suffix}" for n in count(1))
        kept = Path(name)
        while os.path.lexists(new / kept) or (kept != Path(name) and os.path.lexists(old / kept)):
            kept = next(spare)
            renamed[name] = kept.as_posix()
        if is_folder:
            shutil.copytree(path, new / kept, symlinks=True, copy_function=_link)
        else:
            _link(path, new / kept)
    return renamed


def _link(source: str | Path, copy: str | Path) -> None:
    try:
        os.link(source, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, copy, follow_symlinks=False)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step. False where the system or the file system cannot."""
    first, second = os.fsencode(one), os.fsencode(other)
    with suppress(AttributeError):
        if sys.platform == "linux":
            return bool(ctypes.CDLL(None).renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _EXCHANGE) == 0)
        if sys.platform == "darwin":
            return bool(ctypes.CDLL(None).renamex_np(first, second, _EXCHANGE) == 0)
    return False


def _step_aside(target: Path, aside: Path) -> None:
    try:
        target.rename(aside)
    except OSError as error:
        raise PensionmarkError(
            f"{target} cannot be replaced, and is unchanged: {error.strerror}; close any of its files that are open"
        ) from None
