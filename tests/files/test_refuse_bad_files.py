"""A file that is wrong, ambiguous or too large gets a message with the cause and the line."""

import gzip
import tracemalloc

import pytest

import mecrs

MARKET = "%%MatrixMarket matrix coordinate integer general\n"
TETRAD = "Graph Nodes:\na;b;c\n\nGraph Edges:\n"
GROUP = "{" + " ".join(map(str, range(2000))) + "}"


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return mecrs.read_cpdag(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "is empty"),
        (gzip.compress(gzip.compress(b"from,to\n", mtime=0), mtime=0), "gzip"),
        (b"PK\x03\x04", "workbook"),
        (b"from,to\na,b\nb,c\x00\n", "line 3: .*not text"),
        (b"from,to\na,\x81\n", "line 2: .*encoding="),
        (b"from,to\na,\xc3\xa9\nb,\xe9\n", "line 3: .*not UTF-8, but others are"),
        ("from,to\na,b\n".encode("utf-16")[:-1], "line 2: .*not utf-16"),
        ("a,b\nb,c\n", "line 1: .*header from,to"),
        ("1,2\n2,3\n3,4\n4,5\n", "line 1: .*header from,to"),
        ("a,b\nfrom,to\nb,c\n", "line 1: 'a,b' may be an edge or a title"),
        ("from,to\na,b\nfrom,to\nc,d\n", "line 3: .*header again"),
        ("from,to\na,b\n\nc\n", "line 4: 'c' is no edge.*vertices="),
        ("from,to\na,b\nb;c\n", "line 3: 'b;c' is no edge"),
        ("from,to\na,b,c\n", "line 2: the row has 3 cells"),
        ("from,to\n1,2,1\n2,3,1\n", "line 2: the row has 3 cells"),
        ('from,to\na,"b\nc,d\n', "line 2: a quote is not closed"),
        ('from,to\na,"b\nc,d"\n', r"line 2: .*character '\\n'"),
        ("from,to\na,b\nb,b\n", "line 3: .*'b' to itself"),
        ("from,to,type\na,b,inhibits\n", "line 1: the column 'type'"),
        ("from,to,strength,direction\na,b,0.1,0.5\n", "line 1: the column 'direction'"),
        (",a,b\na,0,0.7\nb,0,0\n", "line 2: the entry 0.7 in row a, column b"),
        (",a,b\na,0,1\nb,1,1\n", "line 3: .*loop"),
        (",a,b\na,0,NA\nb,0,0\n", "line 2: 'NA' is not a number"),
        ("NaN,0,1\n0,0,1\n1,0,0\n", "line 1: 'NaN' is not a number"),
        (",a,b\na,0,1\nc,0,0\n", "line 3: the row 'c' has no column"),
        (",a,a\na,0,1\na,0,0\n", "line 1: two vertices have the name 'a'"),
        ("a,b,c\n0,1,0\n1,0,0\n", "line 2: .*square"),
        ("a,b,c\n0,1,0\n1,0\n0,0,0\n", "line 3: .*does not fit"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "line 2: .*3 named rows of 2 numbers"),
        (TETRAD + "1. a <-> b\n", "line 5: .*a <-> b.* no DAG or CPDAG"),
        (TETRAD + "1. a o-> b\n", "line 5: .*no DAG or CPDAG"),
        (TETRAD + "1. a --> z\n", "line 5: 'z' is not listed"),
        (TETRAD + "1. a --> b --> c\n", "line 5: 'b --> c' is not listed"),
        (TETRAD + "1. a -> b\n", "line 5: .*is no edge"),
        (TETRAD + TETRAD, "line 5: .*one graph"),
        ("Graph Nodes:\na;b\n", "line 1: .*Graph Edges"),
        ("dag {\na <-> b\n}", "line 2: the edge <->"),
        ("pag { a @-> b }", "line 1: a pag"),
        ("dag {\na -> b\n", "line 2: expected '}'"),
        ("dag {\nIL-6 -> b }", "line 2: .*'-'.*double quotes"),
        ('dag {\n"a -> b }', "line 2: .*quote that is not closed"),
        ("dag { a }\ndag { b }", "line 2: expected the end"),
        ("digraph { a -> b [dir=both] }", "line 1: .*two arrowheads"),
        (MARKET + "2 3 0\n", "line 2: .*square"),
        (MARKET + "2 2 2\n1 2 1\n", "line 2: .*2 entries, but 1 follow"),
        (MARKET + "2 2 1\n1 2 1\n2 1 1\n", "line 4: .*only 1"),
        (MARKET + "2 2 1\n0 1 1\n", "line 3: .*from 1 to 2"),
        (MARKET + "2 2 2\n1 2 1\n1 2 0\n", "line 4: line 3 has another value"),
        (MARKET + "% convention: gadjid\n2 2 0\n", 'line 2: .*"gadjid", not "row-to-column"'),
        (MARKET.replace("integer", "complex"), "line 1: .*real numbers"),
    ],
)
def test_the_message_names_the_cause_and_the_line(read, content, message):
    with pytest.raises(mecrs.InvalidGraphError, match=rf"graph\.csv.*{message}"):
        read(content, convention="row-to-column")


@pytest.mark.parametrize(
    ("edges", "named", "completes_to"),
    [
        ("Ann -> Bob", "Ann Bob", 2),
        ("Ann -> Bob -- Cy", "Ann Bob Cy", 3),
        ("Ann -- Bob -- Cy -- Di -- Ann", "Ann Bob Cy Di", None),
        ("Ann -> Bob -> Cy -> Ann", "Ann Bob Cy cycle", None),
        ("Ann -> Bob -> Ann", "Ann Bob", None),
        ("Ann -> Bob -- Ann", "Ann Bob", None),
    ],
)
def test_a_graph_that_is_no_cpdag_is_refused_in_its_own_names(read, edges, named, completes_to):
    text = f"pdag {{ Zed; {edges} }}"
    with pytest.raises(mecrs.InvalidGraphError) as caught:
        read(text)
    message = str(caught.value).partition("graph.csv")[2]
    assert all(word in message for word in named.split())
    assert ("complete=True" in message) == (completes_to is not None)
    if completes_to is None:
        with pytest.raises(mecrs.InvalidGraphError, match="Ann"):
            read(text, complete=True)
    else:
        assert read(text, complete=True).class_size() == completes_to


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",a,b\na,0,1\nb,1,0\n", {}, "convention= with one of row-to-column, pcalg"),
        (MARKET + "2 2 2\n1 2 1\n2 1 1\n", {}, "line 3: .*row-to-column.*convention="),
        ("from,to\n", {"convention": "rows"}, "convention must be one of"),
        ("from,to\n", {"format": "xml"}, "format must be one of"),
        ("from,to\n", {"format": "tetrad"}, "Graph Nodes"),
        ("from,to\n", {"encoding": "rot13"}, "encoding must name"),
        ("from,to\na,b\n", {"vertices": ["a"]}, "line 2: 'b' is not among the vertices"),
        ("from,to\n1,2\n", {"vertices": 2}, "line 2: '2' .*numbers from 0"),
        (MARKET + "2 2 0\n", {"vertices": 3}, "2 rows, but vertices has 3"),
    ],
)
def test_arguments_that_do_not_fit_the_file(read, content, options, message):
    with pytest.raises(mecrs.MecrsError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MARKET + f"{10**12} {10**12} 1\n1 2 1\n", "line 2: .*at most 10,000,000 vertices"),
        (MARKET + f"9 9 {10**12}\n1 2 1\n", "1,000,000,000,000 entries, but 1 follow"),
        ("%%MatrixMarket matrix array real general\n9999999 9999999\n0\n", "follow|memory"),
        (MARKET + "9" * 5000 + " 1 1\n", "not a whole number"),
        ("dag {" + "{" * 100_000, "nested at most 100 deep"),
        (f"dag {{ {GROUP} -> {GROUP} }}", "at most 1,000,000 edges"),
        ("from,to\na," + "b" * 100_000, "longer than 1,000 characters"),
    ],
    ids=["vertices", "entries", "array", "digits", "nesting", "groups", "name"],
)
def test_limits_are_checked_before_memory_is_taken(read, content, message):
    tracemalloc.start()
    try:
        with pytest.raises(mecrs.MecrsError, match=message) as caught:
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()
    assert len(str(caught.value)) < 500


def test_a_huge_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("mecrs.text.source.MAX_FILE_BYTES", 1000)
    (tmp_path / "big.csv").write_text("from,to\n" + "a,b\n" * 1000)
    with pytest.raises(mecrs.TooLargeError, match="at most 1 kB"):
        mecrs.read_dag(tmp_path / "big.csv")


def test_a_missing_file_is_the_usual_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        mecrs.read_dag(tmp_path / "none.csv")
    with pytest.raises(mecrs.InvalidArgumentError, match="path"):
        mecrs.read_dag(0)
