"""Graphs that are compressed, in a workbook or on standard input, and the limits on expansion."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import zipfile
from itertools import pairwise

import openpyxl
import pandas as pd
import pytest

import mecrs
from graph_files import check_read, graph
from mecrs.cli import main
from mecrs.text import source

GARDEN = graph("rain>wet hose>wet")
EDGES = [["from", "to"], ["rain", "wet"], ["hose", "wet"]]
MODULES = {"gz": gzip, "bz2": bz2, "xz": lzma}
ENDINGS = ["csv", "tsv", "txt", "dagitty", "dot", "gml", "graphml", "modelstring"]


def workbook(merged=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if merged:
            sheet.merge_cells(merged)
    book.save(file)
    return file.getvalue()


def with_sheet_changed(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(file, "w", 8) as changed:
        for name in given.namelist():
            part = given.read(name)
            assert "sheet1" not in name or old in part
            changed.writestr(name, part.replace(old, new, 1) if "sheet1" in name else part)
    return file.getvalue()


@pytest.fixture
def pipe(monkeypatch):
    return lambda data: monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.mark.parametrize("packing", MODULES)
@pytest.mark.parametrize("ending", ENDINGS)
def test_any_file_may_be_compressed_or_piped(tmp_path, pipe, ending, packing):
    plain, packed = tmp_path / f"g.{ending}", tmp_path / f"g.{ending}.{packing}"
    mecrs.write_graph(GARDEN, plain)
    mecrs.write_graph(GARDEN, packed)
    assert MODULES[packing].decompress(packed.read_bytes()) == plain.read_bytes()
    check_read(packed, None, GARDEN)
    for data in (plain.read_bytes(), MODULES[packing].compress(plain.read_bytes())):
        pipe(data)
        assert mecrs.read_pdag("-") == GARDEN


@pytest.mark.parametrize("module", MODULES.values())
def test_joined_streams_are_read_whole_or_refused(tmp_path, module):
    first, second = module.compress(b"from,to\nrain,wet\n"), module.compress(b"hose,wet\n")
    check_read(tmp_path / "g", first + second, GARDEN)
    for rest in (second[:-5], b"x" + second[1:], b"hose,wet\n"):
        (tmp_path / "g").write_bytes(first + rest)
        with pytest.raises(mecrs.InvalidGraphError, match="damaged or cut short"):
            mecrs.read_pdag(tmp_path / "g")


def test_a_refused_name_leaves_no_compressed_file(tmp_path):
    with pytest.raises(mecrs.InvalidGraphError, match="cannot hold"):
        mecrs.write_graph(mecrs.DAG(["[]"]), tmp_path / "g.gml.gz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "pack",
    [
        *(module.compress for module in MODULES.values()),
        lambda text: with_sheet_changed(workbook(s=EDGES), b"<row", text + b"<row"),
    ],
)
def test_nothing_unpacks_past_the_limit(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10**5)
    assert (tmp_path / "g").write_bytes(pack(b"\n" * 10**6)) < 10**5
    with pytest.raises(mecrs.TooLargeError, match="at most 100 kB, unpacked"):
        mecrs.read_pdag(tmp_path / "g")


@pytest.mark.parametrize(
    ("doctype", "message"),
    [
        ('[<!ENTITY f "x"><!ENTITY e "&f;&f;&f;&f;">]', "the entity 'f' is not expanded"),
        ('[<!ENTITY e SYSTEM "name.txt">]', "the entity 'e' is not expanded"),
        ('[<!ENTITY % p SYSTEM "names.dtd"> %p;]', "the entity 'p' is not expanded"),
        ('SYSTEM "names.dtd"', "'&e;' is defined outside the file"),
        (f'[<!ATTLIST node x CDATA "{"x" * 1000}">]', "at most 1,000 characters"),
    ],
)
@pytest.mark.parametrize(
    "body",
    [
        '<graphml><graph><node id="a&e;"/></graph></graphml>',
        "<BIF><NETWORK><VARIABLE><NAME>a&e;</NAME></VARIABLE></NETWORK></BIF>",
    ],
)
def test_no_entity_is_expanded_or_fetched(tmp_path, monkeypatch, doctype, message, body):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "name.txt").write_text("outside")
    (tmp_path / "names.dtd").write_text('<!ENTITY e "outside">')
    (tmp_path / "g").write_text(f"<!DOCTYPE root {doctype}>{body}")
    with pytest.raises(mecrs.MecrsError, match=message):
        mecrs.read_pdag("g")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph " + "{" * 5000, "nested at most 100 deep"),
        ("graph [ " + "a [ " * 5000, "nested at most 100 deep"),
        ("<graphml>" + "<a>" * 5000, "nested at most 100 deep"),
        (
            "digraph { {%s} -> {%s} }" % ((" ".join(map(str, range(1100))),) * 2),
            "expand to at most",
        ),
        ('<graphml a="' + "x" * 11_000_000, "at most 10 MB"),
        ("net { } node " + "a " * 51 + "{ }", "at most 50 words"),
    ],
    ids=range(6),
)
def test_the_limits_of_the_languages(tmp_path, text, message):
    (tmp_path / "g").write_text(text)
    with pytest.raises(mecrs.TooLargeError, match=message):
        mecrs.read_pdag(tmp_path / "g")


@pytest.mark.parametrize("index", [True, False])
def test_what_pandas_saves_as_xlsx_is_read(tmp_path, index):
    names = ['say "é", #1', "NA", "'=x", "# of kids", "001", "a;b"]
    dag = mecrs.PDAG(names, pairwise(names))
    pd.DataFrame(dag.directed_edges, columns=["from", "to"]).to_excel(
        tmp_path / "e.xlsx", index=index
    )
    check_read(tmp_path / "e.xlsx", None, dag)
    frame = pd.DataFrame(dag.to_numpy("pcalg"), names, names)
    frame.to_excel(tmp_path / "m.xlsx", index=index, startrow=2, startcol=1)
    check_read(tmp_path / "m.xlsx", None, dag, convention="pcalg")


def test_the_cells_of_a_sheet_are_read_as_they_show(tmp_path):
    check_read(
        tmp_path / "g",
        workbook(s=[[" from", "to "], [" 1", 2.0], ["wet\ngrass", 2]]),
        "1>2 wet_grass>2",
    )
    matrix = [[None, "a", "b"], ["a", False, True], ["b", 0, 0.0]]
    check_read(tmp_path / "g", workbook(s=matrix), "a>b", convention="row-to-column")
    check_read(tmp_path / "g", gzip.compress(workbook(s=EDGES)), GARDEN)
    computed = workbook(s=[*EDGES[:2], ["hose", "=B2"]])
    computed = with_sheet_changed(computed, b"><f>B2</f><v />", b' t="str"><f>B2</f><v>wet</v>')
    check_read(tmp_path / "g", computed, GARDEN)


def test_cells_that_may_hide_something_are_warned_of(tmp_path):
    (tmp_path / "g").write_bytes(workbook(s=[EDGES[0], [datetime.date(2020, 9, 2), "b"]]))
    with pytest.warns(UserWarning, match="line 2: a cell holds the date 2020-09-02"):
        mecrs.read_pdag(tmp_path / "g")
    merged = workbook("C2:C3", s=[[*EDGES[0], "study"], [*EDGES[1], "x"], EDGES[2]])
    check_read(tmp_path / "g", merged, GARDEN, "line 2: the merged cells C2:C3")


def test_choosing_among_sheets(tmp_path):
    data = workbook(Notes=[["About this"]], Edges=EDGES, Empty=[], Other=[EDGES[0], ["a", "b"]])
    check_read(tmp_path / "g", data, GARDEN, "the sheet 'Edges' was taken.*sheet=")
    check_read(tmp_path / "g", data, "a>b", sheet="Other")
    check_read(tmp_path / "g", workbook(Empty=[], Edges=EDGES), GARDEN)


@pytest.mark.parametrize(
    ("data", "sheet", "message"),
    [
        (workbook(s=EDGES), "t", "no sheet 't', only 's'"),
        (b"from,to\n", "t", "no workbook"),
        (workbook(s=[]), None, "the sheet is empty"),
        (workbook(s=[["a -> b"], ["b -> c"]]), None, "edge list"),
        (workbook(s=[*EDGES, ["=A2", "b"]]), None, "line 4: the formula in 'A4' has no value"),
        (workbook(s=[*EDGES, ["#REF!", "b"]]), None, "line 4: the cell 'A4' shows an error"),
        (workbook(n=[["x"]], s=[*EDGES, ["b", "b"]]), None, "line 4: .*loop.*sheet 's'"),
        (workbook(s=EDGES)[:-30], None, "cannot be read"),
        (with_sheet_changed(workbook(s=EDGES), b'<row r="3"', b'<row r="1"'), None, "out of order"),
        (
            with_sheet_changed(workbook(s=EDGES), b"<work", b'<!DOCTYPE w [<!ENTITY e "x">]><work'),
            None,
            "DOCTYPE",
        ),
    ],
    ids=range(10),
)
def test_a_workbook_is_refused_with_the_cause(tmp_path, data, sheet, message):
    (tmp_path / "g.xlsx").write_bytes(data)
    with pytest.raises(mecrs.InvalidGraphError, match=message):
        mecrs.read_pdag(tmp_path / "g.xlsx", sheet=sheet)


def test_the_commands_take_pipes_sheets_and_the_new_formats(tmp_path, monkeypatch, capsys, pipe):
    def run(line, data=b"", code=0):
        pipe(data)
        assert main(line.split()) == code
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    data = workbook(Other=[EDGES[0], ["a", "b"]], Edges=EDGES)
    assert "pass --sheet" in run("convert - -", data).err
    assert (
        run("convert - - --sheet Edges --to model-string", data).out
        == "[rain][wet|rain:hose][hose]\n"
    )
    run("convert - g.graphml.xz", b"digraph { a -> b [dir=none]; c -> b }")
    assert mecrs.read_pdag("g.graphml.xz") == graph("a-b c>b")
    described = run("describe - --format modelstring --json", gzip.compress(b"[a][b|a][c|b]"))
    assert json.loads(described.out)["class_size"] == 3
    assert run("plan -", b"graph { a -- b }").out
    assert run("simulate - --rows 3 --seed 1", b"[a][b|a]").out.startswith("a,b")
    assert "standard input, line 1" in run("describe -", b"digraph { a -> }", 2).err
    assert "--dags" in run("generate --vertices 4 --format model-string", code=2).err
    for format in ("gml", "graphml", "model-string"):
        paths = run(f"generate --vertices 4 -n 2 --dags --format {format} -o out").out.split()
        assert [mecrs.read_dag(path).n_vertices for path in paths] == [4, 4]
