"""Fuzzes a reader: `fuzz/run dot`, gml, graphml, model-string, bif, xmlbif, hugin, xlsx or packed.

Any bytes must give a graph or a MecrsError, and a graph must survive writing and reading again.
For xlsx the bytes are the XML of a sheet and its strings, or else damage to the archive. For
packed they are a compressed file, or damage to one, which must never give other bytes.
"""

import bz2
import gzip
import io
import lzma
import sys
import warnings
import zipfile
from pathlib import Path

import atheris
import openpyxl

with atheris.instrument_imports(include=["mecrs.formats", "mecrs.text"]):
    import mecrs
    from mecrs.formats.reading import parse_bytes
    from mecrs.formats.writing import writer_for
    from mecrs.text.unpacking import unpacked

WRITTEN = ["dot", "gml", "graphml", "model-string"]
PACKERS = [
    lambda data: gzip.compress(data, mtime=0),
    bz2.compress,
    lambda data: lzma.compress(data, preset=0),
]
EDGES = b"from,to\nrain,wet\nhose,wet\n"
SEEDS = {
    "dot": [
        b'/* c */ strict digraph "g" { edge [dir=none]; a:p:n -> {b; subgraph s {c}} [dir=back]\n'
        b'x = 1 node [shape=box] "d\\"" + "e" -> <f<b>>, -1.5 [style=invis key=1] // c\n}',
        b'graph { 0 [label="a\\n&amp;\\N"] 1 [label=b] 0 -- 1 [dir=both, arrowtail=none lhead=c] }',
        b"digraph { subgraph s { a b } subgraph s { c } -> d [arrowhead=odot]; "
        b'"\\\\" [label="\\\\"] }',
    ],
    "gml": [
        b'Creator "x" # c\ngraph [ directed 1 node [ id 1 label "a&#233;&quot;&#xe9;" isGroup 1 ]\n'
        b'node [ id 2 name "b" w -1.5E3 v NAN ] edge [ source 1 target 2 directed 0 type "-->"\n'
        b'graphics [ sourceArrow "none" targetArrow "x" arrow "last" ] ] ]',
    ],
    "graphml": [
        b'<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE g SYSTEM "g" '
        b'[<!ATTLIST a b CDATA "c">'
        b']><graphml><key id="k" attr.name="name"/><graph edgedefault="undirected"><node id="0">'
        b'<data key="k">a</data></node><node id="1"><data><y:NodeLabel>'
        b"b</y:NodeLabel></data><graph/>"
        b'</node><edge source="0" target="1" directed="true"><data key="type">--<y:Arrows '
        b'source="none" target="x"/></data></edge></graph></graphml>',
        b'<!DOCTYPE g [<!ENTITY e "x">]><graphml><graph><hyperedge/><locator/>'
        b"&e;</graph></graphml>",
    ],
    "model-string": [b'[1] "[a\\"][b][c|a\\":b]"\n', b"# c\nmodel:\n [a]\n [b | a]\n"],
    "bif": [
        b'// c\nnetwork "n" { property "a;b" ; }\nvariable a b { type discrete [ 2 ] { x, y };\n'
        b'property p = http://x ; } /* c */ variable "c" { type continuous; }\n'
        b"probability ( a b ) { table 0.5, 0.5 ; }\nprobability ( c | a b ) { "
        b"(x) 1 0; default 1; }",
        b'variable a { } variable b { } probability ( "b" "a" ) { }',
    ],
    "xmlbif": [
        b'<?xml version="1.0"?><!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]><BIF><NETWORK><VARIABLE '
        b'TYPE="decision"><NAME>a</NAME><OUTCOME>x</OUTCOME></VARIABLE>'
        b"<VARIABLE><NAME>b&amp;</NAME>"
        b"</VARIABLE><DEFINITION><FOR>a</FOR><GIVEN><![CDATA[b&]]></GIVEN><TABLE>1</TABLE><ENTRY/>"
        b"</DEFINITION></NETWORK></BIF>",
    ],
    "hugin": [
        b'% c\nnet { s = (8 4); }\ndiscrete node a { label = "x\\"}"; }\nnode b '
        b"c{ }\ndecision b { }\n"
        b"node c { }\npotential (a | b % c\n c) { data = ((1 0) % c\n); }\npotential (b |) { }",
        b"class k { /* c */ x = 1/2; // c\n node a { } utility b { } potential (b | a) { } }",
    ],
    "xlsx": [
        b'<sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c></row>'
        b'<row><c t="inlineStr"><is><t>\'=a</t></is></c><c><f>1</f><v>2.0</v></c></row></sheetData>'
        b'<mergeCells><mergeCell ref="A2:A3"/></mergeCells>\n<si><t>from</t>'
        b"</si><si><t>to</t></si>",
        b'<sheetData><row><c><v>0</v></c><c t="b"><v>1</v></c></row><row><c><v>0</v></c>'
        b"<c><v>0</v></c></row></sheetData>\n",
        b'<sheetData><row><c t="e"><v>#N/A</v></c><c t="d"><v>2020-01-02</v></c>'
        b"</row></sheetData>\n",
    ],
    "packed": [pack(EDGES) + pack(b"a,b\n") for pack in PACKERS],
}
MAIN = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
STRINGS_TYPE = (
    b'<Override PartName="/xl/sharedStrings.xml" ContentType="application/vnd.openxmlformats-'
    b'officedocument.spreadsheetml.sharedStrings+xml"/></Types>'
)


def empty_workbook():
    file = io.BytesIO()
    openpyxl.Workbook().save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", STRINGS_TYPE)
    return parts


def workbook_of(data):
    sheet, _, strings = data.partition(b"\n")
    parts = WORKBOOK | {
        "xl/worksheets/sheet1.xml": b"<worksheet %b>%b</worksheet>" % (MAIN, sheet),
        "xl/sharedStrings.xml": b"<sst %b>%b</sst>" % (MAIN, strings),
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return file.getvalue()


def damaged(file, data):
    """Each three bytes of `data` name a place in the file, and what to put there."""
    file = bytearray(file)
    for at in range(0, min(len(data), 15) - 2, 3):
        file[int.from_bytes(data[at : at + 2], "big") % len(file)] = data[at + 2]
    return bytes(file)


def read(data, format=None, vertices=None, name="graph"):
    source, parts = parse_bytes(Path(name), data, format, vertices, "row-to-column", None, None)
    return mecrs.PDAG._from_parts(parts), source.notes


def check_round_trip(graph, format):
    file = io.BytesIO()
    try:
        writer_for(Path("graph"), format, None).write(graph, file)
    except mecrs.MecrsError:
        return
    again, _ = read(file.getvalue(), None, None, f"graph.{format.replace('-', '')}")
    assert again.vertices == tuple(map(str, graph.vertices))
    assert read(file.getvalue(), format, graph.vertices)[0] == graph


def check_unpacking(choice, data):
    def room(size):
        if size > 10**7:
            raise mecrs.TooLargeError

    def unpack(file):
        return unpacked(Path("graph"), file, room, mecrs.InvalidGraphError)

    pack = PACKERS[choice % 3]
    if choice // 3 % 3 == 0:
        return unpack(data)
    if choice // 3 % 3 == 1:
        assert unpack(pack(EDGES) + pack(data)) == EDGES + data
        return EDGES + data
    file = damaged(pack(EDGES) + pack(b"a,b\n"), data)
    assert unpack(file) in (EDGES + b"a,b\n", file)
    return file


def test_one_input(data):
    """The first two bytes choose the arguments, and the rest is the file."""
    if len(data) < 2:
        return
    choice, file = data[0], data[2:]
    format = None if TARGET in ("xlsx", "packed") else [TARGET, TARGET, None, TARGET][choice % 4]
    if TARGET == "dot" and choice % 4 == 3:
        format = "dagitty"
    vertices = [None, None, 3, ["a", "b", "c", "d"]][data[1] % 4]
    try:
        if TARGET == "xlsx":
            file = workbook_of(file) if choice % 8 < 7 else damaged(SOUND_WORKBOOK, file)
        elif TARGET == "packed":
            file = check_unpacking(choice, file)
        graph, _ = read(file, format, vertices)
    except mecrs.MecrsError:
        return
    # Another format's header may claim millions of isolated vertices.
    if graph.n_vertices <= 300:
        check_round_trip(graph, WRITTEN[data[1] // 4 % 4])


def fill(corpus):
    files = list(SEEDS[TARGET])
    if TARGET in WRITTEN:
        file = io.BytesIO()
        graph = mecrs.DAG(["a", "b", 'c "é" & \\', "d"], [("a", "b"), ("d", "b")])
        writer_for(Path("graph"), TARGET, None).write(graph, file)
        files.append(file.getvalue())
    corpus.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(files):
        (corpus / f"seed-{number}").write_bytes(b"\x00\x00" + data)


WORKBOOK = empty_workbook()
SOUND_WORKBOOK = workbook_of(SEEDS["xlsx"][0])

if __name__ == "__main__":
    warnings.simplefilter("error")
    TARGET = sys.argv.pop(1)
    for argument in sys.argv[1:2]:
        if not argument.startswith("-") and not Path(argument).is_file():
            fill(Path(argument))
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
