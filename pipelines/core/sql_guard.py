"""Keeps a query from writing over what cannot be rebuilt. It guards against slips, and is no sandbox."""

import re
from collections.abc import Iterator
from pathlib import Path

import duckdb

from models.errors import InputError
from pipelines.core.home import Home

_TOKEN = re.compile(
    r"""[eE]?'(?:[^']|'')*'|"(?:[^"]|"")*"|\$(\w*)\$.*?\$\1\$|--[^\n]*|/\*.*?\*/|[\w.]+|\S""", re.DOTALL
)
# What follows these words is a file or folder that DuckDB may write.
_WRITES = re.compile(r"(?:^| )(?:export database(?: \S+ to)?|attach(?: or replace)?(?: database)?(?: if not exists)?)$")
_SETTINGS = {"profile_output", "profiling_output", "log_query_path", "temp_directory", "storage_path"}
_OWN_FILES = re.compile(r".*\.toml|pensionmark\.duckdb.*|plan_ids\.csv|downloads\.json", re.IGNORECASE)


def refuse_overwriting(query: str, home: Home) -> None:
    try:
        statements = [statement.query for statement in duckdb.extract_statements(query)]
    except duckdb.Error:
        return  # running it will say what is wrong
    for statement in statements:
        for target in _targets(statement):
            if _is_kept(
                Path(re.sub(r"^file://(?:localhost)?", "", re.sub("^~", lambda _: str(Path.home()), target))), home
            ):
                raise InputError(
                    f"the query would write to {target}, where pensionmark keeps its data or your settings; name "
                    "another file or folder"
                )


def _targets(statement: str) -> Iterator[str]:
    tokens = [found[0] for found in _TOKEN.finditer(statement) if not found[0].startswith(("--", "/*"))]
    words = [token.casefold() for token in tokens]
    depth, copy_depth = 0, None
    for index, (word, following) in enumerate(zip(words, tokens[1:], strict=False)):
        depth += (word == "(") - (word == ")")
        if word == "copy" and copy_depth is None and (index == 0 or words[0] not in ("select", "from")):
            copy_depth = depth
        elif word == "to" and depth == copy_depth:
            if following[0] in "($?" and not following.endswith("$"):
                raise InputError("give the file to copy to as plain text, such as TO 'plans.csv'")
            yield _unquoted(following)
        elif _WRITES.search(" ".join(words[max(0, index - 6) : index + 1])) and "read_only" not in words:
            yield _unquoted(following)
        elif word in _SETTINGS:
            yield from (_unquoted(token) for token in tokens[index + 1 : index + 4] if token.endswith("'"))


def _unquoted(token: str) -> str:
    if token.startswith("$"):
        return re.sub(r"^\$\w*\$|\$\w*\$$", "", token)
    mark = token[-1]
    return token[token.index(mark) + 1 : -1].replace(2 * mark, mark) if mark in "'\"" else token


def _is_kept(path: Path, home: Home) -> bool:
    """A folder that holds the home is kept too, because COPY can empty the folder that it writes to."""
    target = path.resolve()
    own = [file for file in home.root.iterdir() if _OWN_FILES.fullmatch(file.name)]
    folders = [home.archive, home.mappings, home.tables, home.cache, home.dagster, home.root / "scenarios"]
    return (
        home.root.resolve().is_relative_to(target)
        or target == home.inbox.resolve()
        or any(target.is_relative_to(folder.resolve()) for folder in folders)
        or (target.parent == home.root.resolve() and bool(_OWN_FILES.fullmatch(target.name)))
        or (target.exists() and any(file.exists() and target.samefile(file) for file in own))
    )
