"""Measuring every code on the caller's own gaps."""

from __future__ import annotations

import html
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gapdex._errors import InputWarning
from gapdex._index import Index
from gapdex._lists import PostingList
from gapdex._options import Ids, StrPath, paths_of

if TYPE_CHECKING:
    import pandas

# Runs the command from this very package, whatever the working folder holds.
_COMMAND = "import sys; sys.path[0] = sys.argv.pop(1); import gapdex.__main__ as it; it.main()"


class Comparison:
    """What `compare` found. In a notebook it shows its charts and tables.

    Attributes:
        data: Everything that `gapdex compare --json` prints.
    """

    def __init__(self, data: dict[str, Any], page: str) -> None:
        self.data = data
        self._page = page

    @property
    def codes(self) -> list[dict[str, Any]]:
        """A row for each code, smallest first, with its `name`, `bits_per_posting` and times."""
        return list(self.data["codes"])

    @property
    def recommended(self) -> str | None:
        """The code to build an index with."""
        name: str | None = self.data["recommended"]
        return name

    def to_pandas(self) -> pandas.DataFrame:
        """The rows of `codes`, less the columns that were not measured."""
        import pandas

        return pandas.DataFrame(self.codes).dropna(axis="columns", how="all")

    def to_html(self) -> str:
        """A self-contained page with the charts and tables."""
        return self._page

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's style does not reach the notebook.
        style = "width: 100%; height: 80vh; min-height: 640px; border: 0"
        page = html.escape(self._page)
        return f'<iframe title="Codes compared" sandbox style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        best = self.codes[0]
        return (
            f"<gapdex.Comparison of {len(self.codes)} codes on {self.data['postings']:,} postings: "
            f"{best['name']} is the smallest, at {best['bits_per_posting']:.2f} bits each; "
            f"build with {self.recommended}>"
        )


def compare(
    source: Index | StrPath | Iterable[StrPath] | Ids | Iterable[Ids] | Mapping[Any, Ids],
    *,
    min_length: int = 1,
    reorder: bool = False,
    queries: Iterable[str] | None = None,
    extended: bool = True,
    temp_dir: StrPath | None = None,
    **options: str | int | bool | list[str] | None,
) -> Comparison:
    """Measures the size and speed of some thirty codes, as `gapdex compare` does.

    It runs in a process of its own, so that this one's threads do not disturb the timings.

    Args:
        source: An `Index`; paths of an index or of a corpus; or lists of sorted IDs.
        min_length: Keep only the lists of at least so many postings.
        reorder: Also size every code with the documents reordered.
        queries: Time these queries in each code that an index can have.
        options: How to read a corpus, as for `build_files`; `from_` is the command's `--from`.
    """
    flags = {"min_length": min_length, "reorder": reorder, **options}
    with tempfile.TemporaryDirectory(prefix="gapdex-", dir=temp_dir) as name:
        folder = Path(name)
        inputs = _inputs(source, folder / "lists", flags)
        flags |= {"json": True, "html": str(folder / "page.html"), "temp_dir": name}
        if queries is not None:
            several = [queries] if isinstance(queries, str) else queries
            lines = "".join(" ".join(str.split(query)) + "\n" for query in several)
            (folder / "queries").write_text(lines, encoding="utf-8", errors="replace")
            flags |= {"queries": str(folder / "queries"), "extended": extended}
        data = json.loads(_run(["compare", *_arguments(flags), "--", *inputs]))
        return Comparison(data, (folder / "page.html").read_text(encoding="utf-8"))


def _inputs(source: Any, lists: Path, flags: dict[str, Any]) -> list[str]:
    """The command's inputs. Lists of IDs are written to the file `lists`."""
    if isinstance(source, Index):
        return paths_of(source.files)
    if isinstance(source, str | os.PathLike | PostingList):
        source = [source]
    items = list(source.values() if isinstance(source, Mapping) else source)
    if all(isinstance(item, str | os.PathLike) for item in items):
        if not items:
            raise ValueError("there is nothing to compare")
        paths = paths_of(items)
        if not flags.get("from_"):
            # A PISA collection is named by a stem, but any other input must be there.
            for path in paths:
                os.stat(path)
        return paths
    with lists.open("w", encoding="ascii") as file:
        for number, ids in enumerate(items if isinstance(items[0], Iterable) else [items]):
            file.write(f"list{number}: {' '.join(map(str, PostingList(ids)))}\n")
    flags.update(from_="lists", split="line")
    return [str(lists)]


def _arguments(flags: Mapping[str, object]) -> list[str]:
    arguments = []
    for key, value in flags.items():
        flag = "--" + key.rstrip("_").replace("_", "-")
        for each in value if isinstance(value, list | tuple) else [value]:
            if each is not None and each is not False:
                arguments.append(flag if each is True else f"{flag}={each}")
    return arguments


def _run(arguments: list[str]) -> str:
    home = str(Path(__file__).parent.parent)
    done = subprocess.run(
        [sys.executable, "-c", _COMMAND, home, *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    said, _, problem = done.stderr.partition("error: ")
    if done.returncode != 0:
        problem = problem.split("\n\n")[0].strip() or f"gapdex ended with {done.returncode}"
        raise (TypeError if problem.startswith("unexpected argument") else ValueError)(problem)
    for line in said.splitlines():
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), InputWarning, stacklevel=3)
    return done.stdout
