"""Fuzzes the graph file readers: `fuzz/run readers`.

Any bytes must give a graph or a MecrsError, and a graph must survive writing and reading again.
The corpus folder is given a small file of each format.
"""

import io
import sys
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["mecrs"]):
    import mecrs
    from mecrs.formats import ancestral
    from mecrs.formats.names import Hidden
    from mecrs.formats.reading import parse
    from mecrs.formats.writing import writer_for
    from mecrs.graphs.converters.conventions import CONVENTIONS
    from mecrs.text.source import decode

FORMATS = ["edge-list", "adjacency", "tetrad", "dagitty", "matrix-market"]
# A header may claim millions of isolated vertices, which is valid and only slow.
MOST_VERTICES = 300
EXTRA_SEEDS = [
    b"dag { a -> b <-> c; h [latent]; h -> {a d} }",
    b"Graph Nodes:\na;b;c;(h)\n\nGraph Edges:\n1. a <-> b\n2. h --> c\n",
    b'Title\r\n"";"From";"To"\r\n"1";"a";"b"\r\n"2";"\xe9";"b"\r\n',
    b'"from" "to"\n"1" "a" "b"\n',
    "a\tb\n0\t1,0\nFALSE\t0\n".encode("utf-16"),
    b"0 1 0\n0 0 0\n0 1 0\n",
    b'dag g { bb="0,1" a [exposure,pos="1,2"] a -> {b c <- d} -- "e" + "f"; # note\n}',
    b"Graph Nodes:\na,(b)\nGraph Edges:\na <-- b dd nl [x]\nGraph Attributes:\nBIC: 1\n",
    b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n-1e0\n",
    b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
]


def written(graph, format, convention):
    file = io.BytesIO()
    writer_for(Path("graph"), format, convention).write(graph, file)
    return file.getvalue()


def check_round_trip(graph, format, convention):
    try:
        data = written(graph, format, convention)
    except mecrs.MecrsError:
        return
    parts = parse(decode(Path("graph"), data), None, graph.vertices, convention)
    assert type(graph)._from_parts(parts) == graph


def test_one_input(data):
    """The first two bytes choose the arguments, and the rest is the file."""
    if len(data) < 2:
        return
    format = [*FORMATS, None, None, None][data[0] % 8]
    convention = [*CONVENTIONS, None][data[0] // 8 % 5]
    vertices = [None, None, 3, ["a", "b", "c", "d"]][data[1] % 4]
    name = ["graph", "graph.csv", "graph.dagitty", "graph.mtx"][data[1] // 4 % 4]
    with suppress(mecrs.MecrsError):
        parts = parse(decode(Path(name), data[2:]), format, vertices, None, hidden := Hidden())
        if len(parts.labels) <= MOST_VERTICES:
            ancestral._mag_of(parts, hidden)
    try:
        parts = parse(decode(Path(name), data[2:]), format, vertices, convention)
    except mecrs.MecrsError:
        return
    if len(parts.labels) > MOST_VERTICES:
        return
    graph = None
    for kind, complete in ((mecrs.CPDAG, False), (mecrs.DAG, False), (mecrs.CPDAG, True)):
        with suppress(mecrs.MecrsError):
            graph = graph or kind._from_parts(parts, complete)
    if graph is not None:
        check_round_trip(graph, FORMATS[data[1] // 16 % 5], convention or "pcalg")


def fill(corpus):
    graph = mecrs.CPDAG(["a", "b", "c", "=d e", "f"], [("a", "c"), ("b", "c")], [("=d e", "f")])
    plain = mecrs.CPDAG(5, [(0, 2), (1, 2)], [(3, 4)])
    files = [written(plain, format, "row-to-column") for format in FORMATS]
    files += [written(graph, format, "row-to-column") for format in FORMATS if format != "tetrad"]
    corpus.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(files + EXTRA_SEEDS):
        (corpus / f"seed-{number}").write_bytes(b"\x07\x00" + data)


if __name__ == "__main__":
    for argument in sys.argv[1:2]:
        if not argument.startswith("-") and not Path(argument).is_file():
            fill(Path(argument))
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
