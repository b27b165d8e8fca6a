"""Queries on columns and with NEAR find what SQLite's FTS5 finds."""

import json
import os
import random
import sqlite3
import subprocess
from pathlib import Path

import pytest

GAPDEX = str(Path(os.environ.get("GAPDEX", "target/debug/gapdex")).resolve())
COLUMNS = ["title", "summary", "body"]


def word(rng):
    return f"w{int(40 ** rng.random())}"


def phrase(rng):
    """A phrase as gapdex writes it, and as FTS5 does."""
    words, is_prefix = " ".join(word(rng) for _ in range(rng.choice([1, 1, 2]))), rng.random() < 0.2
    return (f'"{words}*"', f'"{words}"*') if is_prefix else (f'"{words}"', f'"{words}"')


def query(rng, depth=2):
    if depth and rng.random() < 0.5:
        (a, b), (c, d) = query(rng, depth - 1), query(rng, depth - 1)
        operator = rng.choice(["AND", "OR", "NOT"])
        return f"({a} {operator} {c})", f"({b} {operator} {d})"
    ours, theirs = phrase(rng)
    if rng.random() < 0.5:
        (a, b), distance = phrase(rng), rng.randrange(5)
        ours, theirs = f"({ours} NEAR/{distance} {a})", f"NEAR({theirs} {b}, {distance})"
    column = rng.choice(["", *(f"{name}:" for name in COLUMNS)])
    return column + ours, column + theirs


@pytest.mark.parametrize("code", ["auto", "gamma", "delta", "omega", "phi2", "rice"])
def test_random_queries(code, tmp_path):
    rng, database = random.Random(code), sqlite3.connect(":memory:")
    rows = [
        [" ".join(word(rng) for _ in range(rng.randrange(most))) for most in [5, 9, 30]]
        for _ in range(2500)
    ]
    database.execute(f"create virtual table t using fts5({', '.join(COLUMNS)})")
    database.executemany("insert into t values (?, ?, ?)", rows)
    lines = "".join(json.dumps(dict(zip(COLUMNS, row, strict=True))) + "\n" for row in rows)
    index, flags = tmp_path / "index", ["--fields", "--detail", "positions", "--code", code]
    subprocess.run([GAPDEX, "build", "-", "-o", index, *flags], input=lines, text=True, check=True)

    queries = [query(rng) for _ in range(200)]
    select = "select rowid - 1 from t where t match ? order by rowid"
    expected = [[row[0] for row in database.execute(select, [theirs])] for _, theirs in queries]
    assert sum(map(bool, expected)) > 150
    for environment in [os.environ, {**os.environ, "GAPDEX_SIMD": "portable"}]:
        answers = subprocess.run(
            [GAPDEX, "query", index, "--extended", "--ids", "--batch", "-"],
            input="".join(ours + "\n" for ours, _ in queries),
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        ).stdout.splitlines()
        for (ours, _), answer, ids in zip(queries, answers, expected, strict=True):
            assert list(map(int, answer.split())) == ids, ours
