import datetime
import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import gapdex
from gapdex import Index, Query

RECORDS = [
    {"id": "p1", "title": "Red foxes", "text": "They hunt hens", "year": 1999, "tags": ["a", "b"]},
    {"id": "p2", "title": None, "text": "Hens lay eggs", "year": 2021, "tags": []},
    {"id": "p3", "title": "Owls", "text": "They hunt at night", "year": None, "tags": ["b"]},
]
FIELDS = {"detail": "positions", "store": True, "fields": True, "filter_field": ["year", "tags"]}


@pytest.mark.parametrize(
    "shape",
    [
        iter,
        pd.DataFrame,
        pa.Table.from_pylist,
        pa.RecordBatch.from_pylist,
        lambda records: pa.Table.from_pylist(records).to_reader(max_chunksize=2),
        lambda records: pa.Table.from_pylist(records).to_pandas(),
        lambda records: pd.DataFrame(records).convert_dtypes(),
        lambda records: pd.DataFrame(records).itertuples(index=False),
        lambda records: {record["id"]: record for record in records},
    ],
)
def test_records_of_any_shape_give_the_bytes_that_the_command_makes_of_json(command, shape):
    Path("in.jsonl").write_text("".join(json.dumps(record) + "\n" for record in RECORDS))
    flags = "--detail positions --store --fields --filter-field year --filter-field tags"
    assert command("build", "in.jsonl", "-o", "json.gdx", *flags.split()).returncode == 0
    gapdex.build(Path("ours.gdx"), shape(RECORDS), **FIELDS)
    assert Path("ours.gdx").read_bytes() == Path("json.gdx").read_bytes()


@pytest.mark.parametrize(
    ("documents", "names"),
    [
        (["fox", "", None, "fox"], ["0", "3"]),
        ([("x", "fox"), ["y", "fox"], (7, "fox"), (Path("z"), "fox")], ["x", "y", "7", "z"]),
        ({"x": "fox", "y": "hen"}, ["x"]),
        ([{"question": "fox", "n": 1}, {"answer": ["hen", "fox"], "id": 9}], ["0", "9"]),
        (np.array(["hen", "fox"]), ["1"]),
        (pd.Series(["fox", None], index=["x", "y"]), ["x"]),
        (pd.DataFrame({"note": ["hen", "fox"], "n": [1, 2]}, index=[10, 20]), ["20"]),
        (pa.chunked_array([["hen"], [None, "fox"]]), ["2"]),
        ([("x\ud800", "fox \udc80hen")], ["x\ufffd"]),
        ([], []),
    ],
)
def test_documents_are_named(documents, names):
    gapdex.build("a.gdx", documents)
    assert Index("a.gdx").names("fox") == names


def test_named_fields_may_be_nested_and_those_left_out_are_said():
    day = datetime.date(2020, 5, 17)
    records = [{"key": "k", "parts": [{"words": "fox"}], "meta": {"day": day}, "text": "hen"}]
    summary = gapdex.build(
        "a.gdx", records, id_field="key", text_field="parts.words", filter_field="meta.day"
    )
    assert Index("a.gdx").names("fox" & Query.range("meta.day", day)) == ["k"]
    assert summary.terms == 1 and "text" in summary.notes[0]
    with pytest.warns(gapdex.InputWarning, match="no record has the field 'txet'"):
        gapdex.build("a.gdx", records, text_field="txet")


def test_a_small_budget_and_many_batches_change_no_byte(texts, command):
    Path("in.tsv").write_text(
        "id\ttext\n" + "".join(f"{n}\t{t}\n" for n, t in enumerate(texts * 5))
    )
    command("build", "in.tsv", "-o", "tsv.gdx", "--code=delta", "--stem=english")
    summary = gapdex.build("a.gdx", iter(texts * 5), memory="1M", code="delta", stem="english")
    assert Path("a.gdx").read_bytes() == Path("tsv.gdx").read_bytes()
    assert (summary.documents, summary.bytes) == (30_000, Path("a.gdx").stat().st_size)


def test_an_exception_from_the_iterator_passes_through_and_spares_the_old_index(farm, texts):
    failure, old = KeyError("mine"), Path("farm.gdx").read_bytes()

    def documents():
        yield from texts
        raise failure

    with pytest.raises(KeyError) as raised:
        gapdex.build("farm.gdx", documents())
    assert raised.value is failure
    assert Path("farm.gdx").read_bytes() == old
    assert [path.name for path in Path().iterdir()] == ["farm.gdx"]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (5, "record 1: expected a str, a pair or a dict, not int"),
        (("a", "b", "c"), "record 1: a pair has 2 items, not 3"),
        (("x", b"fox"), r"record 1 \('x'\): the field 'text' must be .* not bytes"),
        ({"id": "x", "title": 5}, r"record 1 \('x'\): the field 'title' must be a str, not int"),
        ({"id": [1], "text": "x"}, "record 1: the field 'id' must be"),
        ({"text": "x", "year": object()}, "record 1: the field 'year' must be"),
        ({1: "x"}, "record 1: the name of the field 1"),
    ],
)
def test_a_wrong_type_names_the_record_and_the_field(bad, message):
    with pytest.raises(TypeError, match=message):
        gapdex.build("a.gdx", ["fine", bad], filter_field="year")
    assert not list(Path().iterdir())


def test_bad_arguments_are_pythons_own_errors():
    def untouched():
        raise AssertionError("the documents were read")
        yield

    Path("notes.txt").write_text("precious")
    circle = []
    circle.append(circle)
    for kind, message, path, documents, options in [
        (FileNotFoundError, "does not exist", "no/a.gdx", untouched(), {}),
        (ValueError, "not an index", "notes.txt", untouched(), {}),
        (ValueError, "code: .*gamma", "a.gdx", [], {"code": "zeta"}),
        (ValueError, "threads", "a.gdx", [], {"threads": -1}),
        (ValueError, "too few", "a.gdx", [], {"memory": 5}),
        (TypeError, "'colour'", "a.gdx", [], {"colour": 1}),
        (TypeError, "store: ", "a.gdx", [], {"store": "yes"}),
        (TypeError, "build_files", "a.gdx", "notes.txt", {}),
        (ValueError, "nested", "a.gdx", [{"text": circle}], {}),
    ]:
        with pytest.raises(kind, match=message):
            gapdex.build(path, documents, **options)
    assert Path("notes.txt").read_text() == "precious"


def test_files_are_read_as_the_command_reads_them(command):
    Path("notes").mkdir()
    Path("notes/a.txt.gz").write_bytes(gzip.compress(b"red fox\n\nred hen\n"))
    gapdex.build_files("ours.gdx", Path("notes"), split="paragraph", store=True)
    command("build", "notes", "-o", "theirs.gdx", "--split=paragraph", "--store")
    assert Path("ours.gdx").read_bytes() == Path("theirs.gdx").read_bytes()

    Path("in.jsonl").write_text('{"id": "a", "text": "fox"}\n{broken\n{"id": "b", "text": "x"}\n')
    with pytest.warns(gapdex.InputWarning, match="in.jsonl:2"):
        assert gapdex.build_files("a.gdx", ["in.jsonl"]).documents == 2
    with pytest.raises(ValueError, match=r"in\.jsonl:2"):
        gapdex.build_files("a.gdx", ["in.jsonl"], strict=True)
    with pytest.raises(FileNotFoundError):
        gapdex.build_files("a.gdx", "absent.txt")
    with pytest.raises(ValueError, match="is an input"):
        gapdex.build_files("in.jsonl", "in.jsonl", force=True)


def test_merging_and_deleting_equal_a_build_of_what_remains():
    Path("days").mkdir()
    gapdex.build("days/1.gdx", {"a": "red fox", "b": "red hen", "c": "owl"})
    gapdex.build("days/2.gdx", {"a": "blue fox", "d": "cat", "e": "dog"})
    with pytest.warns(gapdex.InputWarning, match="no document is named 'z'"):
        gapdex.merge("all.gdx", "days", keep_last=True, delete=["b", "z"], without="c?t")
    gapdex.build("expected.gdx", {"c": "owl", "a": "blue fox", "e": "dog"})
    assert Path("all.gdx").read_bytes() == Path("expected.gdx").read_bytes()

    with pytest.raises(gapdex.QueryError, match="cannot be undone"):
        gapdex.delete("days", matching="red or fox")
    assert gapdex.delete("days", "a", matching=Query.words("dog")).documents == 3
    assert [path.name for path in Path("days").iterdir()] == ["1.gdx"]
    assert Index("days").names(Query.all()) == ["b", "c", "d"]
