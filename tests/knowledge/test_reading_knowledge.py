"""Tetrad's knowledge files."""

import numpy as np
import pytest

import mecrs
from mecrs import InvalidArgumentError, InvalidFileError, Knowledge, read_knowledge
from shapes import edges_in

EVERY_SECTION = """/knowledge
// The order of the sections is free.
requiredirect
a b  // for sure

addtemporal
3 e
1*- a c
2 b d
2 f

forbiddengroup
b d
d f
requiredgroup
b f
e
FORBIDDIRECT
g a
tierstructure by place
0 g
1* e h
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        path = tmp_path / "knowledge.txt"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read_knowledge(path, **arguments)

    return read


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(" ", "\t").encode("utf-16"),
        lambda text: text.removeprefix("/knowledge").rstrip().encode(),
        lambda text: ("What we know, 2024\n\n" + text).encode(),
    ],
)
def test_every_section(read, saved):
    assert read(saved(EVERY_SECTION)) == Knowledge(
        tiers=[["a", "c"], ["b", "d", "f"], ["e"]],
        no_edges_within=[0],
        forbidden=edges_in("a>e c>e b>d b>f d>f g>a e>g h>g e>h h>e")[0],
        required=edges_in("a>b b>e f>e")[0],
    )


def test_tiers_start_anywhere_and_may_be_empty(read):
    expected = Knowledge(tiers=[["a"], ["b", "c"]], no_edges_within=[1])
    assert read("addtemporal\n0 a\n1* b c") == read("addtemporal\n1 a\n2*\n10* b c") == expected
    assert read("/knowledge\naddtemporal\n\nforbiddirect\n\nrequiredirect") == Knowledge()


def test_the_next_tier_goes_by_its_number(read):
    assert read("addtemporal\n1- a\n2 b\n3 c\n4 d").forbidden == (("a", "c"), ("a", "d"))
    assert read("addtemporal\n1- a\n3 c").forbidden == (("a", "c"),)


def test_names_with_spaces_commas_and_digits(read):
    names = ["blood pressure", "a.b", "x, y", 7, "km//h"]
    expected = Knowledge(tiers=[names[:2], names[2:4]], required=[(names[0], names[4])])
    spaced = (
        'addtemporal\n1 blood.pressure a.b\n2 "x, y" 7\nrequiredirect\n"blood pressure" "km//h"'
    )
    commas = '/knowledge comma\naddtemporal\n1 blood pressure, a.b\n2 "x, y",7 // last\n'
    assert read(spaced, names=names) == expected
    assert read(commas + 'requiredirect\nblood pressure, "km//h"', names=names) == expected
    with pytest.raises(InvalidArgumentError, match=r"could be any of 'a b\.c', 'a\.b c'"):
        read("addtemporal\n1 a.b.c", names=["a b.c", "a.b c"])


def test_wildcards_are_written_out_now_or_when_they_meet_a_graph(read):
    text = "addtemporal\n1 *_pre\n2 *_post\nforbiddirect\n* age[y]\nforbiddengroup\nx*\nx*"
    names = ["age[y]", "x_pre", "y_pre", "x_post"]
    assert read(text, names=names) == Knowledge(
        tiers=[["x_pre", "y_pre"], ["x_post"]],
        forbidden=[(x, "age[y]") for x in names[1:]] + edges_in("x_pre>x_post x_post>x_pre")[0],
    )
    graph = mecrs.CPDAG(names, undirected=[("x_post", "y_pre"), ("x_pre", "age[y]")])
    assert graph.orient(read(text)).directed_edges == [("age[y]", "x_pre"), ("y_pre", "x_post")]
    assert read("addtemporal\n1 a*b", names=["a*b", "axb"]).tiers == (("a*b",),)
    with pytest.raises(InvalidArgumentError, match=r"unknown name 'z\*'"):
        read("addtemporal\n1 z*", names=names)
    with pytest.raises(InvalidArgumentError, match="more than one has x_pre"):
        read("addtemporal\n1 x*\n2 *pre", names=names)


def test_many_wildcards_in_one_name_do_not_hang(read):
    with pytest.raises(InvalidArgumentError, match="unknown name"):
        read("addtemporal\n1 " + "a*" * 100 + "b", names=["a" * 500])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("a,b\n1,2\n", "line 1: expected a section"),
        ("1 a b\naddtemporal\n2 c", "line 1: expected a section"),
        ("/knowledge\naddtemporal\n1 a\nforbidirect\na b", "line 4: expected a tier's number"),
        ("addtemporal\n-1 a", "line 2: expected a tier's number"),
        ("forbiddirect\na b c", "line 2: expected a source and a target.* in quotes"),
        ("forbiddirect\na b\nrequireddirect\nb c", "line 3: expected a source and a target"),
        ("forbiddengroup\na\nb\nrequireddirect\nb c", "line 4: .* mean requiredirect"),
        ("forbiddengroup\na b\nrequiredirect", "line 2: .* no line of targets"),
        ('addtemporal\n1 "a b', "line 2: a quote is not closed"),
        ('addtemporal\n1 "" b', "line 2: '' is no name"),
        (b"\xc2\x85\x95\xf5a\xc7", "line 1: expected a section"),
        (b"PK\x03\x04", "not text"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(InvalidFileError, match=message):
        read(text)


def test_a_contradiction_names_the_file_and_the_edge(read):
    with pytest.raises(InvalidArgumentError, match=r"knowledge.txt: .* a -> b is required, but"):
        read("forbiddirect\na b\nrequiredirect\na b")


def header(path):
    return path.read_text().partition("\n")[0].split()


@pytest.mark.parametrize(
    ("file", "table", "allowed", "required"),
    [
        # All ordered pairs, less those that go to an earlier tier or lie within a closed one.
        ("airfoil-self-noise", "airfoil-self-noise.continuous", 30 - 11 - 6, 0),
        ("auto-mpg", "auto-mpg.data.mixed.max.3.categories", 56 - 24, 0),
        ("wine.quality", "winequality-red.continuous", 132 - 11, 2),
    ],
)
def test_public_files_fit_their_tables(shared_data, file, table, allowed, required):
    names = header(shared_data / "tables" / f"{table}.txt")
    knowledge = read_knowledge(shared_data / "tables" / f"{file}.knowledge.txt", names=names)
    assert np.sum(knowledge._tables(names), axis=(1, 2)).tolist() == [allowed, required]


def test_a_public_file_whose_tiers_start_at_zero(shared_data):
    tiers = read_knowledge(shared_data / "tables" / "mike_knowledge_box.txt").tiers
    assert [len(tier) for tier in tiers] == [8, 5]
    assert "package-cycle" in tiers[0]


def test_the_abalone_file_has_other_names_than_its_table(shared_data):
    names = header(shared_data / "tables" / "abalone.mixed.maximum.3.txt")
    with pytest.raises(InvalidArgumentError) as caught:
        read_knowledge(shared_data / "tables" / "abalone.knowledge.txt", names=names)
    meant = {"ShkW": "Shucked", "ShlW": "Shell", "VisW": "Viscera", "WhW": "Whole"}
    for name, column in (meant | {"Len": "Length", "Hei": "Height"}).items():
        assert f"{name} (nearest: {column}" in str(caught.value)


def test_a_required_edge_overrules_the_star_of_its_tier_as_in_tetrad(tmp_path):
    (tmp_path / "k").write_text("/knowledge\naddtemporal\n0 a\n1* b c d\nrequiredirect\nb c\n")
    allowed, required = mecrs.read_knowledge(tmp_path / "k")._tables(["a", "b", "c", "d"])
    assert allowed.astype(int).tolist() == [[0, 1, 1, 1], [0, 0, 1, 0], [0] * 4, [0] * 4]
    assert required[1, 2]


@pytest.mark.parametrize("text", ["addtemporal\n1,a,b\n", "forbiddirect\na,b\n"])
def test_commas_between_names_get_a_hint(tmp_path, text):
    (tmp_path / "k").write_text("/knowledge\n" + text)
    with pytest.raises(mecrs.InvalidFileError, match=r"line 3: .*/knowledge comma"):
        mecrs.read_knowledge(tmp_path / "k")
