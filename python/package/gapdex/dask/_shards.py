"""What a worker does with the shards in its folder."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gapdex import _native
from gapdex._query import Query

Counts = tuple[int, int, dict[bytes, int]]


def shard_name(number: int, count: int) -> str:
    """Names sort in the order of the shards, and say how many there are, so that a gap shows."""
    return f"{number:0{len(str(count))}}-of-{count}.gdx"


def missing_shards(names: set[str]) -> list[str]:
    """The shards that `names` say there are, but do not include."""
    found = (re.fullmatch(r"\d+-of-(\d{1,7})\.gdx", name) for name in names)
    counts = {int(match[1]) for match in found if match}
    return sorted({shard_name(n, count) for count in counts for n in range(count)} - names)


class Shard(NamedTuple):
    """One file, as it was when the cluster first looked at it."""

    path: str
    # The same for all copies of a file, and almost surely not for another.
    identity: tuple[int, bytes]
    documents: int
    # What must be the same in all shards for a query to have one meaning.
    settings: tuple[str, str, list[str]]
    text_fields: list[str]


def _identity(path: str) -> tuple[int, bytes]:
    """The size, and the end of the table of checksums with which the file ends."""
    with open(path, "rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - 256, 0))
        return size, file.read()


def file_names(folder: str) -> list[str]:
    """The index files in this worker's `folder`, which need not exist."""
    return [path.name for path in Path(folder).glob("[!.]*.gdx")]


def describe(folder: str) -> list[Shard]:
    """The shards that this worker holds."""
    shards = []
    for path in _native.Files([folder], 1, False, []).paths() if file_names(folder) else []:
        files = _native.Files([str(path)], 1, False, [])
        texts, filters = ([name for name, kind in files.fields() if kind == it] for it in (0, 1))
        settings = (files.tokenizer, files.detail, filters)
        shards.append(Shard(str(path), _identity(str(path)), files.documents, settings, texts))
    return shards


def _open(shard: Shard, fields: list[str]) -> _native.Files:
    """Opening takes far less time than a task does, so nothing is kept between tasks."""
    files = _native.Files([shard.path], 1, False, fields)
    if _identity(shard.path) != shard.identity:
        raise ValueError(f"{shard.path} has been replaced; open the ShardedIndex again")
    return files


class Request(NamedTuple):
    """Some queries, and how to read them."""

    queries: list[Query | str]
    options: Mapping[str, object]
    # The text fields of all the shards, since one may lack some.
    fields: list[str]


def attempt(task: Callable[[Shard], object], shard: Shard) -> object:
    """Returns a bad query's error. If it were raised, every worker would log it as a failure."""
    try:
        return task(shard)
    except (ValueError, TypeError) as error:
        return error


def statistics(shard: Shard, request: Request) -> list[Counts]:
    files = _open(shard, request.fields)
    return [files.statistics(query, request.options) for query in request.queries]


def answer(
    shard: Shard, request: Request, form: str, limit: int | None, wholes: list[Counts] | None
) -> tuple[list[Any], list[str]]:
    """The answers, and the hints on the first query."""
    files, options = _open(shard, request.fields), {**request.options, "hints": False}
    answers = files.ask_many(form, request.queries, limit, options, wholes)
    wants_hints = len(request.queries) == 1 and request.options.get("hints", True)
    return answers, files.hints(request.queries[0], False, options) if wants_hints else []


def text(shard: Shard, id: int) -> str:
    return "\n".join(piece for _, piece in _open(shard, []).stored(id))
