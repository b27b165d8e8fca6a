"""ciff-toolkit and pyroaring read what gapdex writes, and gapdex reads what they write."""

from pathlib import Path

import pytest
from ciff_toolkit.ciff_pb2 import DocRecord, Header, Posting, PostingsList
from ciff_toolkit.read import CiffReader
from ciff_toolkit.write import CiffWriter
from pyroaring import BitMap

# Sparse, dense and consecutive values, for each kind of Roaring container.
SETS = {
    "sparse": BitMap(range(5, 300_000, 1009)),
    "dense": BitMap(range(0, 200_000, 3)),
    "run": BitMap(range(70_000, 140_000)),
    "empty": BitMap(),
}


def read_bitmap(path):
    return BitMap.deserialize(Path(path).read_bytes())


@pytest.mark.parametrize("name", ["out.ciff", "out.ciff.gz"])
def test_ciff_toolkit_reads_an_export(gapdex, name):
    Path("in.tsv").write_text("d0\tfox fox café\nd1\t\nd2\tcafé hen\n", encoding="utf-8")
    gapdex("build", "in.tsv", "--detail", "freqs", "-o", "in.gdx")
    gapdex("export", "--to", "ciff", "in.gdx", "-o", name)

    with CiffReader(name) as reader:
        header = reader.header
        lists = [
            (each.term, each.df, each.cf, [(p.docid, p.tf) for p in each.postings])
            for each in reader.read_postings_lists()
        ]
        documents = [(d.docid, d.collection_docid, d.doclength) for d in reader.read_documents()]
    assert (header.version, header.total_docs, header.total_terms_in_collection) == (1, 3, 5)
    assert header.average_doclength == 5 / 3
    assert lists == [
        ("café", 2, 2, [(0, 1), (2, 1)]),
        ("fox", 1, 2, [(0, 2)]),
        ("hen", 1, 1, [(2, 1)]),
    ]
    assert documents == [(0, "d0", 3), (1, "d1", 0), (2, "d2", 2)]


def test_a_long_list_from_ciff_toolkit_comes_back_the_same(gapdex):
    count = 30_000
    postings = [Posting(docid=min(n, 1), tf=n % 300 + 1) for n in range(count)]
    long = PostingsList(term="the", df=count, cf=sum(p.tf for p in postings), postings=postings)
    documents = [DocRecord(docid=n, collection_docid=f"d{n}", doclength=n) for n in range(count)]
    with CiffWriter("in.ciff") as writer:
        writer.write_header(Header(version=1, num_postings_lists=1, num_docs=count))
        writer.write_postings_lists([long])
        writer.write_documents(documents)
    gapdex("import", "--from", "ciff", "in.ciff", "-o", "in.gdx")
    gapdex("export", "--to", "ciff", "in.gdx", "-o", "out.ciff")

    with CiffReader("out.ciff") as reader:
        assert list(reader.read_postings_lists()) == [long]
        assert list(reader.read_documents()) == documents


@pytest.fixture
def sets(gapdex):
    Path("in").mkdir()
    for name, bitmap in SETS.items():
        bitmap.run_optimize()
        Path("in", f"{name}.bin").write_bytes(bitmap.serialize())
    gapdex("import", "--from", "roaring", "in", "-o", "sets.gdx")
    return "sets.gdx"


def test_pyroaring_reads_an_export(gapdex, sets):
    gapdex("export", "--to", "roaring", sets, "-o", "out")
    assert {path.stem: read_bitmap(path) for path in Path("out").iterdir()} == SETS


def test_queries_take_and_give_pyroaring_bitmaps(gapdex, sets):
    within = ["--within", "in/run.bin"]
    count = gapdex("query", sets, "sparse OR dense", "--count", "--roaring", "out.bin", *within)
    expected = (SETS["sparse"] | SETS["dense"]) & SETS["run"]
    assert read_bitmap("out.bin") == expected
    assert int(count) == len(expected)
