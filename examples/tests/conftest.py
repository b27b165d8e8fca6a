"""The tests run the binary that `cargo test` built, or the one that $GAPDEX names."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def program():
    built = Path(__file__).parents[2] / "target/debug/gapdex"
    return str(Path(os.environ.get("GAPDEX", built)).absolute())


@pytest.fixture
def gapdex(program, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: subprocess.check_output([program, *arguments], text=True)
