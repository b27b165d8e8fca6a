import html
import json
import operator
import pickle
import random

import numpy as np
import pytest

import gapdex
from gapdex import PostingList


@pytest.mark.parametrize("code", ["auto", "gamma", "delta", "omega", "phi2", "rice"])
def test_a_list_behaves_as_a_set(code):
    rng = random.Random(3)
    sets = [set(), {0, 2**32 - 2}, *({*rng.sample(range(9000), n)} for n in (40, 3000, 8000))]
    for a in sets:
        ours = PostingList(a, code=code)
        assert list(ours) == np.asarray(ours).tolist() == sorted(a)
        assert ours == PostingList.from_bytes(ours.to_bytes()) == pickle.loads(pickle.dumps(ours))
        assert all((n in ours) == (n in a) for n in (-1, 0, 17, 4000, 2**32 - 2, 2**64, "x"))
        for b in sets:
            for join in (operator.and_, operator.or_, operator.sub, operator.xor):
                joined = join(ours, PostingList(b))
                assert (list(joined), joined.code) == (sorted(join(a, b)), code)


def test_a_list_has_its_textbook_size_and_refuses_damage():
    # The gaps are 4, 5 and 12.
    few = PostingList([3, 8, 20], code="gamma")
    assert (few.gap_bits, repr(few)) == (5 + 5 + 7, "PostingList([3, 8, 20], code='gamma')")
    with pytest.raises(ValueError):
        PostingList.from_bytes(few.to_bytes()[:-1])
    with pytest.raises(ValueError, match="must rise"):
        PostingList([3, 3])


def test_known_codewords():
    assert gapdex.encode([1, 2, 17], "gamma") == "1" + "010" + "000010001"
    assert gapdex.encode(17, "omega") == "10100100010"
    assert gapdex.encode([], "delta") == ""
    assert gapdex.encode_bytes(np.array([2, 2]), "gamma") == bytes([0b010_010_00])
    assert gapdex.decode("1 010 00001 0001", "gamma") == [1, 2, 17]
    assert gapdex.decode(bytes([0b010_010_00]), "gamma", count=2) == [2, 2]
    numbers = [0, -5, 2**40]
    assert (
        gapdex.decode(gapdex.encode(numbers, "phi2", signed=True), "phi2", signed=True) == numbers
    )
    for call in [
        lambda: gapdex.encode(0, "gamma"),
        lambda: gapdex.encode(-1, "gamma"),
        lambda: gapdex.encode(2**200, "gamma"),
        lambda: gapdex.encode(2**60, "unary"),
        lambda: gapdex.encode(1, "no such code"),
        lambda: gapdex.decode("001", "gamma"),
        lambda: gapdex.decode("12", "gamma"),
    ]:
        with pytest.raises(ValueError):
            call()


def test_compare_gives_a_table_and_charts(farm, command):
    report = gapdex.compare(farm, queries=["red fox", "h?n"])
    table = report.to_pandas().set_index("name")
    theirs = json.loads(command("compare", "farm.gdx", "--json").stdout)
    assert table["bits"].to_dict() == {row["name"]: row["bits"] for row in theirs["codes"]}
    assert table.loc["auto", "us_per_query"] > 0
    assert "<svg" in report.to_html() and html.escape(report.to_html()) in report._repr_html_()

    lists = gapdex.compare([[3, 8, 20], np.array([0])]).to_pandas().set_index("name")
    assert lists.loc["gamma", "bits"] == 5 + 5 + 7 + 1
    with pytest.raises(FileNotFoundError):
        gapdex.compare("absent.txt")
    with pytest.raises(ValueError, match="must rise"):
        gapdex.compare([[2, 1]])
