"""Files from the usual tools give the same index as the same documents in JSON lines."""

import bz2
import datetime
import decimal
import email.message
import email.policy
import gzip
import io
import json
import lzma
import mailbox
import os
import random
import subprocess
import tarfile
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

import lz4.block
import lz4.frame
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

GAPDEX = str(Path(os.environ.get("GAPDEX", "target/debug/gapdex")).resolve())
PLAIN_WORDS = ["red", "fox", "hen", "café", "naïve", "写程序", "Ελλάδα"]
WORDS = [*PLAIN_WORDS, "x<y", "a&b", "'it'", "back\\slash", "From", "1990"]


def texts(count, seed=1):
    rng = random.Random(seed)
    return [" ".join(rng.choices(WORDS, k=rng.randint(1, 30))) for _ in range(count)]


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def index_of(path, *flags, stdin=None):
    command = [GAPDEX, "build", path, "-o", "out.gdx", "--detail", "positions", "--strict", *flags]
    done = subprocess.run(command, input=stdin, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return Path("out.gdx").read_bytes()


def index_of_records(records, *flags):
    Path("same.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    return index_of("same.jsonl", *flags)


def assert_same(path, records, *flags):
    expected = index_of_records(records, *flags)
    assert index_of(path, *flags) == expected
    assert index_of("-", *flags, stdin=Path(path).read_bytes()) == expected


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress, lz4.frame.compress])
def test_streams_that_were_compressed_apart_and_joined(compress):
    records = [{"id": f"d{i}", "text": text} for i, text in enumerate(texts(3000))]
    data = "".join(json.dumps(record) + "\n" for record in records).encode()
    Path("corpus").write_bytes(b"".join(map(compress, [data[:999], b"", data[999:]])))
    assert_same("corpus", records)


NAMES = ["a.txt", "deep/" * 40 + "long.txt", "écrit/写.txt", "../up.txt", "empty"]


def members(archive):
    return [
        {"id": f"{archive}/{n}", "text": t} for n, t in zip(NAMES, [*texts(4), ""], strict=True)
    ]


@pytest.mark.parametrize("kind", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT, tarfile.USTAR_FORMAT])
@pytest.mark.parametrize("mode", ["w", "w:gz", "w:bz2", "w:xz"])
def test_tar(kind, mode):
    with tarfile.open("a.tar", mode, format=kind) as archive:
        for name, record in zip(NAMES, members("a.tar"), strict=True):
            info, data = tarfile.TarInfo(name), record["text"].encode()
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    assert index_of("a.tar") == index_of_records(members("a.tar"))
    assert index_of("-", stdin=Path("a.tar").read_bytes()) == index_of_records(members("-"))


@pytest.mark.parametrize(
    "method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
)
@pytest.mark.parametrize("zip64", [False, True])
def test_zip(method, zip64):
    with zipfile.ZipFile("a.zip", "w", method) as archive:
        archive.mkdir("deep")
        archive.writestr("__MACOSX/._a.txt", "not text")
        for name, record in zip(NAMES, members("a.zip"), strict=True):
            with archive.open(name, "w", force_zip64=zip64) as member:
                member.write(record["text"].encode())
    assert index_of("a.zip") == index_of_records(members("a.zip"))
    assert index_of("-", stdin=Path("a.zip").read_bytes()) == index_of_records(members("-"))


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4", "brotli"])
@pytest.mark.parametrize(("dictionary", "pages"), [(True, "1.0"), (False, "2.0")])
def test_parquet(compression, dictionary, pages):
    records = [
        {"url": "u", "id": i, "title": text[:9] if i % 3 else None, "text": text}
        for i, text in enumerate(texts(500))
    ]
    options = {"use_dictionary": dictionary, "data_page_version": pages, "data_page_size": 2000}
    table = pa.Table.from_pylist(records)
    pq.write_table(table, "a.parquet", compression=compression, row_group_size=170, **options)
    assert_same("a.parquet", records)


@pytest.mark.parametrize("compliant", [True, False])
def test_nested_parquet(compliant):
    rng, pool = random.Random(2), texts(50)

    def some(make):
        return rng.choice([None, [], *([make() for _ in range(n)] for n in (1, 3))])

    def section():
        return {"head": rng.choice([None, *pool]), "lines": some(lambda: rng.choice(pool))}

    records = [
        {"meta": {"key": f"k{i}"}, "body": some(section), "text": some(lambda: some(lambda: 7))}
        for i in range(300)
    ]
    pq.write_table(pa.Table.from_pylist(records), "a.parquet", use_compliant_nested_type=compliant)
    assert_same("a.parquet", records, "--id-field", "meta.key")
    assert_same(
        "a.parquet", records, "--id-field=meta.key", "--text-field=body.lines", "--text-field=text"
    )


def test_parquet_values_are_spelt_as_in_json():
    values = {
        "day": (pa.array([datetime.date(2024, 3, 9)]), "2024-03-09"),
        "time": (pa.array([datetime.datetime(2024, 3, 9, 8, 5)]), "2024-03-09T08:05:00"),
        "price": (pa.array([decimal.Decimal("-0.05")]), "-0.05"),
        "large": (pa.array([2**64 - 1], pa.uint64()), 2**64 - 1),
        "ratio": (pa.array([1.0]), 1.0),
        "flag": (pa.array([True]), True),
    }
    pq.write_table(pa.table({"id": ["a"]} | {n: v[0] for n, v in values.items()}), "a.parquet")
    flags = [f"--text-field={name}" for name in values]
    assert_same(
        "a.parquet", [{"id": "a"} | {n: v[1] for n, v in values.items()}], "--store", *flags
    )


def chunked(data):
    pieces = [data[at : at + 7] for at in range(0, len(data), 7)]
    return b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in [*pieces, b""])


BODIES = [
    ([], lambda data: data),
    ([("Transfer-Encoding", "chunked")], chunked),
    ([("Content-Encoding", "gzip")], gzip.compress),
    ([("Content-Encoding", "deflate")], zlib.compress),
    ([("Content-Encoding", "deflate")], lambda data: zlib.compress(data, wbits=-15)),
    ([("Content-Encoding", "br")], lambda data: pa.compress(data, "brotli", asbytes=True)),
    ([("Content-Encoding", "gzip"), ("Transfer-Encoding", "chunked")], lambda data: data),
    (
        [("Content-Encoding", "gzip"), ("Transfer-Encoding", "chunked")],
        lambda data: chunked(gzip.compress(data)),
    ),
]


@pytest.mark.parametrize("packed", [True, False])
def test_warc(packed):
    records = []
    with open("a.warc", "wb") as file:
        writer = WARCWriter(file, gzip=packed)
        writer.write_record(writer.create_warcinfo_record("a.warc", {"software": "none"}))
        for i, text in enumerate(texts(48)):
            (headers, wrap), charset = BODIES[i % 8], ["utf-8", "gb18030", "utf-16"][i % 3]
            page = f"<title>Page {i}</title><script>var x</script><p class=c>{escape(text)}"
            headers = [("Content-Type", f"text/html; charset={charset}"), *headers]
            record = writer.create_warc_record(
                f"http://example.org/{i}",
                "response",
                payload=io.BytesIO(wrap(page.encode(charset))),
                http_headers=StatusAndHeaders("200 OK", headers, protocol="HTTP/1.1"),
            )
            writer.write_record(record)
            records.append({"id": f"http://example.org/{i}", "title": f"Page {i}", "text": text})
    assert_same("a.warc", records)


def messages():
    for i, text in enumerate(texts(24)):
        message, sender = email.message.EmailMessage(), "Zoë <zoe@example.org>"
        subject, body = " ".join(text.split()[:12]), f"{text}\nFrom here on\n"
        message["Message-ID"], message["Subject"], message["From"] = f"<m{i}@x>", subject, sender
        options = {"cte": ["8bit", "base64", "quoted-printable"][i % 3]}
        options["charset"] = ["utf-8", "gb18030"][i // 3 % 2]
        html = f"<div><b>{escape(body)}</b></div>"
        if i % 4 == 0:
            message.set_content(html, subtype="html", **options)
        else:
            message.set_content(body, **options)
        if i % 4 == 1:
            message.add_alternative(html, subtype="html", **options)
        if i % 4 == 2:
            message.add_attachment(b"\0\1\2", maintype="image", subtype="png")
        yield message, {"id": f"m{i}@x", "text": [subject, sender, body]}


def test_mbox():
    box = mailbox.mbox("inbox")
    for message, _ in messages():
        box.add(message)
    box.close()
    assert_same("inbox", [record for _, record in messages()])


def test_maildir_and_eml():
    box, records, saved = mailbox.Maildir("mail").add_folder("Sent"), {}, []
    Path("saved").mkdir()
    for i, (message, record) in enumerate(messages()):
        records[box.add(message)] = record
        data = message.as_bytes(policy=email.policy.SMTP)
        Path(f"saved/{i:02}.eml").write_bytes(data)
        # Python can lose a space as it folds a header, so its own parser says what it wrote.
        subject = email.message_from_bytes(data, policy=email.policy.SMTP)["Subject"]
        saved.append({**record, "text": [subject, *record["text"][1:]]})
    assert index_of("saved") == index_of_records(saved)
    assert index_of("mail") == index_of_records(record for _, record in sorted(records.items()))


def error_of(path):
    done = subprocess.run(
        [GAPDEX, "build", path, "-o", "o", "--strict"], capture_output=True, check=False
    )
    assert done.returncode == 2
    return done.stderr.decode()


def test_parquet_times_of_day():
    for kind in [pa.time32("ms"), pa.time64("us"), pa.time64("ns")]:
        times = pa.array([datetime.time(11, 12, 13)], kind)
        pq.write_table(pa.table({"id": ["a"], "text": times}), "a.parquet")
        assert_same("a.parquet", [{"id": "a", "text": "11:12:13"}])


def test_mail_whose_lines_end_in_cr():
    message = b"From: ann\rMessage-ID: <%d>\r\rred fox\r"
    Path("box").write_bytes(
        b"".join(b"From a Mon Jan  1 10:00:00 2024\r" + message % i for i in [0, 1])
    )
    Path("one").write_bytes(message % 0)
    records = [{"id": str(i), "text": ["ann", "red fox"]} for i in [0, 1]]
    assert_same("box", records)
    assert_same("one", records[:1])


def test_legacy_lz4_frames_that_were_joined():
    blocks = [lz4.block.compress(it, store_size=False) for it in [b'{"id":"a","te', b'xt":"fox"}']]
    Path("a").write_bytes(
        b"".join(b"\x02\x21\x4c\x18" + len(it).to_bytes(4, "little") + it for it in blocks)
    )
    assert_same("a", [{"id": "a", "text": "fox"}])


def test_damage_is_blamed_on_its_layer():
    lines = "".join(json.dumps({"id": i, "text": t}) + "\n" for i, t in enumerate(texts(3000)))
    data = bytearray(lz4.frame.compress(lines.encode(), content_checksum=True))
    data[data.index(b"{")] = ord("x")
    Path("a.jsonl.lz4").write_bytes(data)
    assert "lz4 data is cut short or damaged" in error_of("a.jsonl.lz4")


def test_archives_whose_start_does_not_show_them():
    with zipfile.ZipFile("plain.zip", "w") as archive:
        archive.writestr("a.txt", "red fox")
    data = Path("plain.zip").read_bytes()
    Path("a.zip").write_bytes(b"#!/bin/sh\n" + data)
    assert index_of("a.zip") == index_of_records([{"id": "a.zip/a.txt", "text": "red fox"}])
    Path("first.z01").write_bytes(b"PK\x07\x08" + data[:50])
    Path("last.zip").write_bytes(data[35:].replace(b"PK\x05\x06\0", b"PK\x05\x06\1"))
    assert "split zip" in error_of("first.z01") and "split zip" in error_of("last.zip")
    tarfile.open("empty.tar", "w").close()
    assert "no documents" in error_of("empty.tar")


def test_a_tar_with_a_label_a_sparse_member_or_a_cut():
    with tarfile.open("plain.tar", "w") as archive:
        member = tarfile.TarInfo("a.txt")
        member.size = 3
        archive.addfile(member, io.BytesIO(b"fox"))
    data = Path("plain.tar").read_bytes()
    label = bytearray(b"label".ljust(148, b"\0") + b" " * 8 + b"V".ljust(356, b"\0"))
    label[148:156] = b"%06o\0 " % sum(label)
    Path("a.tar").write_bytes(label + data)
    assert index_of("a.tar") == index_of_records([{"id": "a.tar/a.txt", "text": "fox"}])
    Path("cut").write_bytes(data[:300])
    assert "cut short" in error_of("cut")
    with tarfile.open("sparse.tar", "w") as archive:
        member.pax_headers = {"GNU.sparse.name": "holes.txt"}
        archive.addfile(member, io.BytesIO(b"0\n\0"))
    assert "sparse.tar/holes.txt: sparse members" in error_of("sparse.tar")
