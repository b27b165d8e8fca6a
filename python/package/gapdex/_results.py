"""What builds and searches return."""

import html
from pathlib import Path
from typing import NamedTuple


class Hit(NamedTuple):
    """A ranked match. `pandas.DataFrame(hits)` makes a table of them."""

    id: int
    name: str
    score: float


class Term(NamedTuple):
    """A term of an index, and how many documents have it."""

    term: str
    documents: int


class TermScore(NamedTuple):
    """What one term adds to a score. The query has it `times` times, the document `frequency`."""

    term: str
    times: int
    documents: int
    idf: float
    frequency: int
    score: float


class Explanation(NamedTuple):
    """How a document's score comes about. Lengths are in tokens, and the rarest term is first."""

    score: float
    length: int
    mean_length: float
    terms: list[TermScore]


class Snippet(NamedTuple):
    """The passage of a document that best shows why it matched.

    Each highlight is the start and end of a slice of `text`. `field` is None if it has no name.
    """

    id: int
    name: str
    text: str
    highlights: list[tuple[int, int]]
    field: str | None

    def to_html(self) -> str:
        """The text, escaped, with each match in a `<mark>` element."""
        pieces, done = [], 0
        for start, end in self.highlights:
            before, match = html.escape(self.text[done:start]), html.escape(self.text[start:end])
            pieces.append(f"{before}<mark>{match}</mark>")
            done = end
        return "".join(pieces) + html.escape(self.text[done:])

    def _repr_html_(self) -> str:
        return f"<b>{html.escape(self.name)}</b> {self.to_html()}"


class Summary(NamedTuple):
    """What a build or a merge wrote. `notes` says what was read, and what was left out."""

    path: Path
    documents: int
    terms: int
    postings: int
    gap_bits: int
    bytes: int
    notes: tuple[str, ...] = ()

    @property
    def bits_per_posting(self) -> float:
        """The mean size of a gap's codeword."""
        return self.gap_bits / self.postings if self.postings else 0.0
