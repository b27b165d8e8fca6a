import random
import subprocess
import sys
from pathlib import Path

import pytest

import gapdex

FARM = [("a", "red fox"), ("b", "red hen"), ("c", "a blue fox saw the red fox"), ("d", "owl")]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def farm():
    gapdex.build("farm.gdx", FARM, detail="positions", store=True)
    return gapdex.Index("farm.gdx")


@pytest.fixture(scope="session")
def texts():
    """Documents whose words w0, w1, ... are ever rarer."""
    rng, words = random.Random(1), [f"w{n}" for n in range(300)]
    weights = [1 / (1 + n) for n in range(300)]
    return [" ".join(rng.choices(words, weights, k=rng.randint(1, 25))) for _ in range(6000)]


@pytest.fixture
def command():
    """Runs the command that the wheel installed."""

    def run(*arguments, **options):
        program = Path(sys.executable).with_name("gapdex")
        return subprocess.run(
            [program, *arguments], capture_output=True, text=True, check=False, **options
        )

    return run
