"""DOT, GML and GraphML: each statement is read, warned of or refused."""

import pytest

import mecrs
from graph_files import check_read, graph

GARDEN = "rain>wet hose>wet"
CLUSTERED = """digraph garden {
  node [shape=box]; edge [penwidth=2]
  subgraph cluster_causes { label="causes"; hose; rain }
  hose -> wet; rain -> wet
}"""


def gml(body, opening="directed 1"):
    nodes = 'node [ id 1 label "a" ] node [ id 2 label "b" ]'
    return f"graph [ {opening} {nodes}\n{body} ]"


def graphml(body, default='edgedefault="directed"', nodes='<node id="a"/><node id="b"/>'):
    keys = '<key id="n" attr.name="name"/><key id="t" attr.name="type"/>'
    return f"<graphml>{keys}<graph {default}>{nodes}\n{body}</graph></graphml>"


def named(*pairs):
    return "".join(f'<node id="{id}"><data key="n">{name}</data></node>' for id, name in pairs)


def yed(source, target):
    arrows = f'<y:Line><y:Arrows source="{source}" target="{target}"/></y:Line>'
    nodes = "".join(
        f'<node id="n{at}"><data key="d"><y:S><y:NodeLabel>{name}</y:NodeLabel></y:S></data></node>'
        for at, name in enumerate(["wet\ngrass", "b"])
    )
    edge = f'<edge source="n0" target="n1"><data key="e">{arrows}</data></edge>'
    return graphml(edge, nodes=nodes)


@pytest.mark.parametrize(
    ("name", "format"), [("g.dot", None), ("g", None), ("g.dot", "dagitty"), ("g.dagitty", None)]
)
def test_the_keywords_of_dot_are_never_vertices(tmp_path, name, format):
    check_read(tmp_path / name, CLUSTERED, GARDEN, format=format)


def test_a_digraph_may_still_be_in_dagitty_s_language(tmp_path):
    check_read(tmp_path / "g", "digraph { a <- b -- c }", "b>a b-c", format="dagitty")
    check_read(tmp_path / "g.dagitty", "graph { a -> x.1 }", "a>x.1")
    check_read(tmp_path / "g", 'graph [bb="0,0,1,1"]\na -> b', "a>b")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('/* x -> y */ STRICT DiGraph "a b" {\n# 1 "f"\na -> b // -> c\n}', "a>b"),
        ("digraph { a -> b -> c; d }", "a>b b>c d"),
        ("digraph { {a b} -> c, d }", "a>c a>d b>c b>d"),
        ("digraph { a -> { b -> c } }", "a>b a>c b>c"),
        ("digraph { subgraph s { a } subgraph s { b } -> c }", "a>c b>c"),
        ("graph { a -- b -- c [color=red] }", "a-b b-c"),
        ("graph { a -- b [dir=forward] }", "a>b"),
        ("digraph { a -> b; b -> a }", "a-b"),
        ("digraph { a -> b [dir=back]; c -> d [color=red][arrowhead=none] }", "b>a c-d"),
        ("digraph { a -> b [dir=both arrowtail=none]; c -> d [arrowtail=dot] }", "a>b c>d"),
        ("digraph { a -> b; edge [dir=none] c -> d; e -> f [dir=forward] }", "a>b c-d e>f"),
        ("digraph { { edge [dir=none] a -> b } c -> d }", "a-b c>d"),
        ("digraph { subgraph s { edge [dir=back] } subgraph s { a -> b } }", "b>a"),
        ("strict digraph { a -> b; a -> b [dir=back] }", "b>a"),
        ("digraph { a -> b [key=1]; a -> b [key=1 dir=none] }", "a-b"),
        ('digraph { "wet " + "gr\\\nass" -> <b>; "node"; 1.5 }', "wet_grass>b node 1.5"),
        ('digraph { a [label="<p> x" shape=record]; a:p:n -> b:se }', "a>b"),
        ('digraph { a [label="Age"]; rankdir=LR a -> b [label=<<b>"</b>>] }', "a>b"),
        ('digraph { n0 [label="R&amp;D"]; n1 [label="wet\\ngrass"]; n0 -> n1 }', "R&D>wet_grass"),
        ('Creator "x"\nVersion 1 # y\n' + gml("edge [ source 2 target +01 w -1.E3 ]"), "b>a"),
        (gml("edge [ source 1 target 2 ]", ""), "a-b"),
        (gml("edge [ source 1 target 2 ] directed 1", ""), "a>b"),
        (gml("edge [ source 1 target 2 ] edge [ source 2 target 1 ]"), "a-b"),
        (gml("edge [ source 1 target 2 directed 0 ]"), "a-b"),
        (gml('Edge [ source 1 target 2 graphics [ sourceArrow "standard" ] ]'), "b>a"),
        (gml('edge [ source 1 target 2 graphics [ arrow "none" ] ]'), "a-b"),
        (gml('edge [ source 1 target 2 graphics [ fill "#000000" ] ]'), "a>b"),
        (gml('edge [ source 1 target 2 paper [ id 7 label "x" source 2 target 1 ] ]'), "a>b"),
        (gml('node [ id 3 name "caf&eacute; &#35;&#x31; ]" ]'), "a b café_#1_]"),
        ("graph\n[\nedge [ source 7 target 8 ] node [ id 7 ] node [ id 8 ] ]", "7-8"),
        (graphml('<edge source="b" target="a"/>'), "b>a"),
        (graphml('<edge source="a" target="b" directed="false"/>'), "a-b"),
        (graphml('<edge source="a" target="b"/>', 'edgedefault="undirected"'), "a-b"),
        (graphml('<edge source="a" target="c"/><node id="c"><port name="p"/></node>'), "a>c b"),
        (graphml("", nodes=named(("n0", "rain"), ("n1", "wet"))), "rain wet"),
        (graphml("", nodes=named(("a", "rain"), ("b", "wet"))), "a b"),
        ('\n<?xml version="1.0"?><!-- <BIF> --><!DOCTYPE g SYSTEM "g">' + graphml(""), "a b"),
        (yed("none", "standard"), "wet_grass>b"),
        (yed("standard", "none"), "b>wet_grass"),
        (yed("none", "none"), "b-wet_grass"),
    ],
)
def test_what_the_grammar_allows_is_read(tmp_path, text, expected):
    check_read(tmp_path / "graph", text, expected)


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("digraph {\nrain -> wet grass }", "rain>wet grass", "line 2: 'wet grass' was read as two"),
        ('digraph {\na"b"c -> x }', "a b c>x", "line 2: 'b c' was read as two"),
        ("digraph {\n# of kids -> x\ny -> x }", "y>x", "line 2: .*taken as a comment"),
        ("digraph {\nwet grass -> x }", "wet grass>x", "line 2: 'wet grass' was read as two"),
        ("digraph {\nIL:6 -> b }", "IL>b", "line 2: 'IL:6' was read as a vertex and its port"),
        ("digraph {\na → b }", "a → b", "line 2: .*u2192.* was read as a name"),
        ("digraph {\na -> b [style=invis] }", "a b", "line 2: invisible edges"),
        ("digraph {\na -> b [lhead=cluster] }", "a>b", "line 2: .*drawn to a cluster"),
        ("digraph {\n0 [label=a] 1 [label=b] 0 -> 1 }", "a>b", "line 2: .*named by their labels"),
        ("digraph { 0 [label=a]\n1 [label=a] }", "0 1", "line 2: .*another's label"),
        (gml("node [ id 3 ]"), "1 2 3", "line 2: the node '3' has no label"),
        (gml('edge [ source 1 target 2 type "undirected" ]'), "a>b", "line 2: .*as directed"),
        (gml('node [ id 3 label "c" isGroup 1 ]'), "a b c", "line 2: .*is a group"),
        (
            graphml('<edge source="a" target="b"><data key="t">&lt;-></data></edge>'),
            "a>b",
            "line 2: .*'type' is '<->'",
        ),
        (graphml('<node id="g"><graph><node id="c"/></graph></node>'), "a b g c", "is a group"),
        (graphml("", nodes=named((5, "rain"), (7, "wet"))), "rain wet", "named by their labels"),
    ],
)
def test_a_second_reading_is_warned_of(tmp_path, text, expected, warning):
    check_read(tmp_path / "graph", text, expected, warning)


def test_an_edge_that_yed_drew_with_no_arrowhead_is_undirected(tmp_path):
    text = 'Creator "yFiles" ' + gml('edge [ source 1 target 2 graphics [ fill "#000000" ] ]')
    check_read(tmp_path / "graph", text, "a-b", "line 2: .*no arrowhead in yEd")
    check_read(tmp_path / "graph", text.replace("fill", 'targetArrow "standard" fill'), "a>b")


def test_the_default_of_an_attribute_may_call_an_edge_another_kind(tmp_path):
    text = graphml('<edge source="a" target="b"></edge>')
    text = text.replace('"type"/>', '"type"><default>undirected</default></key>')
    check_read(tmp_path / "graph", text, "a>b", "line 2: .*'type' is 'undirected'")
    text = text.replace("</edge>", '<data key="t">directed</data></edge>')
    check_read(tmp_path / "graph", text, "a>b")


def test_an_edge_of_graphml_may_hold_a_graph(tmp_path):
    text = graphml('<edge source="a" target="b"><graph><node id="c"/></graph></edge>')
    check_read(tmp_path / "graph", text, "a>b c", "line 2: this edge holds a graph")


def test_vertices_choose_between_ids_and_labels(tmp_path):
    text = "digraph { 0 [label=a]; 1 [label=b]; 0 -> 1 }"
    check_read(tmp_path / "g", text, "a>b c", vertices=["c", "b", "a"])
    check_read(tmp_path / "g", text, mecrs.PDAG(2, [(0, 1)]), vertices=2)
    swapped = "digraph { 0 [label=1]; 1 [label=0]; 0 -> 1 }"
    check_read(tmp_path / "g", swapped, mecrs.PDAG(2, [(1, 0)]), vertices=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph {\na -- b }", r"line 2: .*dir=none"),
        ("graph {\na -> b }", "line 2: .*starts with digraph"),
        ("digraph {\na <- b }", "line 2: .*format=.dagitty"),
        ("digraph {\nIL-6 -> b }", "line 2: put 'IL-6' in double quotes"),
        ("digraph {\nx.1 -> b }", r"line 2: put 'x\.1'"),
        ("digraph {\n2x -> b }", "line 2: put '2x'"),
        ("digraph {\na -> node }", "line 2: .*double quotes"),
        ("digraph {\na -> b [dir=both] }", "line 2: .*two arrowheads"),
        ("digraph {\na -> b [dir=both, arrowtail=odot] }", "line 2: .*circle"),
        ("digraph {\na -> b [dir=up] }", "line 2: dir must be"),
        ("digraph {\na -> a }", "line 2: .*loop"),
        ("digraph {\na -> b @ c -> d }", "line 2: .*'@'"),
        ('digraph {\n"a -> b }', "line 2: this quote is not closed"),
        ("digraph {\n/* a -> b }", "line 2: this comment is not closed"),
        ("digraph {\na -> b", "line 2: expected '}'"),
        ("digraph { a }\ndigraph { b }", "line 2: .*one graph"),
        (gml("edge [ source 1 target 3 ]"), "line 2: no node has the id '3'"),
        (gml("edge [ source 1 ]"), "line 2: this edge has no target"),
        (gml("edge [ source 1 target 2 target 1 ]"), "line 2: target must have one value"),
        (gml("egde [ source 1 target 2 ]"), "line 2: the list 'egde' looks like"),
        (gml("node [ id 3 edge [ source 1 target 2 ] ]"), "line 2: the list 'edge' looks like"),
        (gml("] edge [ source 1 target 2"), "line 2: the list 'edge' looks like"),
        (gml("node [ id 1 ]"), "line 2: two nodes have the id '1'"),
        (gml("node [ id 3 label wet grass ]"), "line 2: expected a number"),
        (gml("] graph ["), "line 2: a second graph"),
        (gml("")[:-1], "line 2: expected a key or ']', not the end"),
        (gml("", "directed 2"), "line 1: directed must be 0 or 1"),
        (graphml('<edge source="a" target="c"/>'), "line 2: no node has the id 'c'"),
        (graphml('<edge source="a"/>'), "line 2: <edge> needs the attribute target"),
        (graphml('<edge source="a" target="b"/>', ""), "line 2: .*edgedefault"),
        (graphml('<edge source="a" target="b" directed="no"/>'), "line 2: directed must be"),
        (graphml('<Edge source="a" target="b"/>'), "line 2: .*cannot hold the element 'Edge'"),
        (graphml('edge source="a" target="b"/>'), "line 1: .*cannot hold the text"),
        (graphml("<hyperedge/>"), "line 2: a hyperedge"),
        (graphml('<node id="a"/>'), "line 2: two nodes"),
        (graphml("</graph><graph>"), "line 2: a file holds one <graph>"),
        (graphml("")[:-3], "line 2: the XML is damaged or cut short"),
        ('<?xml version="1.0"?><gexf/>', "neither GraphML nor XMLBIF"),
    ],
)
def test_the_refusal_names_the_line_and_the_cause(tmp_path, text, message):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(mecrs.InvalidGraphError, match=message):
        mecrs.read_pdag(tmp_path / "graph")


def test_the_ending_chooses_whose_message_a_strange_file_gets(tmp_path):
    (tmp_path / "g.gml").write_text("My network!\n")
    with pytest.raises(mecrs.InvalidGraphError, match=r"line 1: expected a number.*after 'My'"):
        mecrs.read_pdag(tmp_path / "g.gml")
    check_read(tmp_path / "g.gml", "from,to\na,b\n", "a>b")


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = '<?xml version="1.0" encoding="{}"?>' + graphml("", nodes='<node id="Łódź"/>')
    for encoding in ("ISO-8859-2", "UTF-16", "UTF-8"):
        check_read(tmp_path / "g", text.format(encoding).encode(encoding), graph("Łódź"))
