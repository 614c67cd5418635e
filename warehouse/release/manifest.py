"""manifest.json: what a release was made from, and which files in its folder are its own."""

import hashlib
import json
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from models.errors import InputError

MANIFEST = "manifest.json"
_GENERATOR = "pensionmark"
_RELEASE_FORMAT = 1


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_manifest(folder: Path, facts: Mapping[str, Any]) -> None:
    """Lists every file now in `folder`, and forces all to disk."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    with ThreadPoolExecutor() as threads:  # a disk takes many files in one go
        hashes = threads.map(_settled, paths)
        files = {path.relative_to(folder).as_posix(): digest for path, digest in zip(paths, hashes, strict=True)}
    manifest = {"generator": _GENERATOR, "release_format": _RELEASE_FORMAT, **facts, "files": files}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
    _settled(folder / MANIFEST)


def _settled(path: Path) -> str:
    """Its hash, once it is on disk."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())
    return sha256(path)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """None if `folder` is not a release."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        if manifest["generator"] != _GENERATOR:
            return None
        if manifest["release_format"] > _RELEASE_FORMAT:
            raise InputError(f"{folder} was published by a newer pensionmark; upgrade, or publish to another folder")
        return manifest if isinstance(manifest["files"], dict) and isinstance(manifest["published_at"], str) else None
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError, ValueError, KeyError, TypeError):
        return None


def is_as_published(folder: Path, name: str, manifest: Mapping[str, Any]) -> bool:
    path = folder / name
    return name in manifest["files"] and path.is_file() and sha256(path) == manifest["files"][name]
