//! The formats other than edge lists, and files that hold no graph.

use crate::check;

#[test]
fn matrix_market() {
    let file = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n{body}");
    check(&[
        ("m directed", file("coordinate real symmetric", "% c\n3 3 1\n2 1 0.5\n"), "1>2 2>1 3"),
        ("m directed", file("coordinate pattern general", "2 2 1\n2 1\n"), "2>1"),
        ("m", file("coordinate pattern general", "1 2 1\n1 1\n"), "L1-R1 R2"),
        ("m", file("coordinate real general", "% 3 3 2\n1 2 7\n2 3 7\n"), "1-2 2-3 ! --directed"),
        ("m", file("coordinate real general", "% 5 5 3\n3 3 2\n1 2 7\n2 3 7\n"), "1-2 2-3 ! --directed"),
        ("m", file("coordinate integer general", "% 2020 12 31\n1 2 1\n1 1 7\n"), "L1-R1 R2"),
        ("m", file("coordinate real general", "% 9 9 9\n3 3 3\n1 2 7\n"), "error: declares 3 entries"),
        ("m directed", file("coordinate pattern general", "% MatrixMarket symmetric\n2 2 1\n2 1\n"), "2>1"),
        ("m", file("coordinate pattern general", "16777216 16777215 1\n1 1\n"), "error: absurd"),
        ("m", file("array real symmetric", "3 3\n0\n1.5\n0.0\n0\n0\n0\n"), "1-2 3"),
        ("m", file("coordinate pattern general", "2 2 1\n0 1\n"), "error: line 3"),
        ("m", file("coordinate pattern general", "2 2 1\n1 2\n2 1\n"), "error: declares 1 entries"),
        ("m", file("coordinate pattern general", "99999999999 99999999999 1\n"), "error: limit"),
        ("m", file("coordinate pattern general", "2000000000 2000000000 1\n1 2\n"), "error: absurd"),
        ("m", file("coordinate pattern general", "2 2 0\n"), "1 2 ! no edges"),
        ("m.txt", "4 4 2\n2 1\n3 2\n".to_owned(), "1-2 2-3 4"),
    ]);
}

#[test]
fn metis() {
    check(&[
        ("g.graph", "% c\n4 2\n2\n1 4\n\n2\n", "1-2 2-4 3"),
        ("g.txt", "4 2\n2\n1 4\n\n2\n", "1-2 2-4 3"),
        ("g.txt", "4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4"),
        ("g.graph", "3 1\n2\n1", "1-2 3"),
        ("g.graph", "2 1 111 2\n9 8 7 2 6\n9 8 7 1 6\n", "1-2"),
        ("g.graph", "1 2\n2 3\n", "1-2 2-3"),
        ("g.graph", "3 2\n2\n1\n2\n", "error: the list of node 2 lacks node 3"),
        ("g.graph directed", "3 2\n2\n3\n\n", "1>2 2>3"),
        ("g.graph", "3 2\n2\n1 3\n", "error: declares 3 nodes"),
        ("g.graph", "2 1\n2\n1\n1\n", "error: line 4"),
        ("g.graph", "2 5\n2\n1\n", "1-2 ! declares 5 edges"),
        ("g.graph", "2 1 1\n2 5\n1\n", "error: line 3"),
    ]);
}

#[test]
fn declared_nodes_that_cannot_fit_are_refused_before_they_are_added() {
    let folder = crate::Folder::new();
    let path =
        folder.write("g", "%%MatrixMarket matrix coordinate pattern general\n16777216 16777216 1\n1 2\n");
    let small = crate::context().with_memory(32 << 20);
    let message = targetset::Graph::read(&[path], &crate::options(""), &small).unwrap_err().to_string();
    assert!(message.contains("16777216 nodes that") && message.contains("--memory 135MiB"), "{message}");
}

#[test]
fn a_hub_line_has_no_limit() {
    let leaves = 300_000;
    let hub: String = (2..=leaves + 1).map(|leaf| format!("{leaf} ")).collect();
    let folder = crate::Folder::new();
    let path = folder.write("g.graph", format!("{} {leaves}\n{hub}\n{}", leaves + 1, "1\n".repeat(leaves)));
    let small = crate::context().with_memory(32 << 20);
    let graph = targetset::Graph::read(&[path], &crate::options(""), &small).unwrap().0;
    assert_eq!((graph.edges(), graph.max_degree()), (300_000, 300_000));
}

#[test]
fn dimacs() {
    check(&[
        ("g", "c hi\np edge 3 1\nn 1 5\ne 1 2\nc bye\n", "1-2 3"),
        ("g directed", "p sp 2 1\na 2 1 9\n", "2>1"),
        ("g directed", "p tw 2 1\n1 2\n", "1>2 2>1"),
        ("g", "p edge 3 3\ne 1 2\n", "error: declares 3 edges"),
        ("g", "p edge 3 1\ne 1 2\ne 2 3\n", "1-2 2-3 ! declares 1 edges"),
        ("g", "p edge 2 1\ne 1 3\n", "error: line 2"),
        ("g", "p cnf 2 1\n1 -2 0\n", "error: not a graph"),
        ("g", "cFILE: x\np edge 3 1\nd 2 L2\nv 1 0 0\nc---\nx seed 4\ne 1 2\nCOMMENT\n", "1-2 3"),
        ("g directed", "p max 3 1\nn 1 s\nn 3 t\na 1 3 9\n", "1>3 2"),
        ("g", "c d\np q\n", "c-d p-q"),
    ]);
}

#[test]
fn adjacency_lists() {
    check(&[
        ("g.adjlist", "a b c\nd\n", "a-b a-c d"),
        ("g.txt", "1: 2, 3\n4:\n", "1-2 1-3 4"),
        ("g.txt", "1\t2,3\n2\t3\n", "1-2 1-3 2-3"),
        ("g.txt", "1 2 3 4 5\n2 3\n3 4 5\n", "1-2 1-3 1-4 1-5 2-3 3-4 3-5"),
        ("g.txt", "1 2 3\n2 3\n3 4\n", "error: --format"),
        ("g.txt", "1 2 70\n2 3\n", "1-2 2-3"),
        ("g.csv format=adjlist", "a b;c;\"d;e\"\n", "a b-c a b-d;e"),
    ]);
}

#[test]
fn pajek() {
    check(&[
        (
            "g directed",
            "*Vertices 3\n1 \"a b\"\n2 c 0.1\n3 \"d\"\n*Arcs\n1 2\n*Edges\n2 3 5\n",
            "a b>c c>d d>c",
        ),
        ("g", "*Vertices 3\n1 \"a\"\n*Edgeslist\n1 2\n", "1-2 3"),
        ("g", "*Vertices 2\n1 \"a\"\n2 \"a\"\n*Edges\n1 2\n", "1-2 ! two nodes are named"),
        ("g directed", "*Vertices 2\n*Matrix\n0 0\n1 0\n", "2>1"),
        ("g", "*Vertices 3 1\n*Matrix\n0 1\n", "1-3 2"),
        ("g", "*Vertices 2\n*Arcs\n4: 1 2\n", "1-2 ! --directed"),
        ("g", "*Vertices 2\n1 \"K&#246;ln\"\n2 \"a &#34;b&#34;\"\n*Edges\n1 2\n", "Köln-a \"b\""),
        ("g", "*Vertices 2\n1 \"a\\\" ic \"Red\"\n2 \"b \\\" c\"\n*Edges\n1 2\n", "a\\-b \" c"),
        ("g", "*Vertices 2\n1 \"a \"x\" y\" 0 0\n2 \"a \"z\"\"\n*Edges\n1 2\n", "a \"x\" y-a \"z\""),
        ("g", "*Vertices 2\n*Edges\n1 3\n", "error: line 3"),
    ]);
}

#[test]
fn gml() {
    let pair = |a: &str, b: &str| {
        format!("graph [ node [ label {a} id 0 ] node [ id 1 label {b}\n] edge [ source 0 target 1 ] ]")
    };
    check(&[
        ("g", pair(r#""K&ouml;ln""#, r#""R&D;&amp;""#), "Köln-R&D;&"),
        ("g", pair(r#""a\""#, r#""b\""#), r"a\-b\"),
        ("g", pair(r#""a \"b\"""#, r#""c\" d""#), r#"a "b"-c" d"#),
    ]);
    let deep = format!("graph [ {} ]", "a [ ".repeat(300));
    check(&[
        (
            "g",
            "graph [ edge [ source 0 target 1 ] node [ id 0 label \"K&#246;ln\" ] node [ id 1 label \"]\" ] ]",
            "Köln-]",
        ),
        (
            "g directed",
            "graph\n[\n directed 1 node [ id 1 x [ id 9 ] ] node [ id 3 ] edge [ source 2 target 1 ] ]",
            "2>1 3",
        ),
        ("g", "graph [ node [ id 0 label \"a\" ]\nedge [ source 0 target 1 ] ]", "error: line 2"),
        ("g", "graph [ edge [ source 0 target 1 ]", "error: ends inside"),
        ("g", &deep, "error: limit"),
    ]);
}

#[test]
fn graphml() {
    let file = |body: &str| format!("<graphml>\n<graph edgedefault='undirected'>{body}</graph></graphml>");
    let outside =
        "<!DOCTYPE graphml [<!ENTITY x SYSTEM 'other.txt'>]>".to_owned() + &file("<node id='&x;'/>");
    check(&[
        (
            "g",
            file("<node id='c'><data><node id='x'/></data></node><edge source='a&amp;' target='b'/>"),
            "a&-b c",
        ),
        (
            "g directed",
            file("<edge source='a' target='b'/><edge directed='true' source='b' target='c'/>"),
            "a>b b>a b>c",
        ),
        ("g", file("<node id='a'><graph><edge source='b' target='c'/></graph></node>"), "a b-c ! --directed"),
        ("g", file("<y:edge xmlns:y='y' source='a' target='c'/><node xmlns='y' id='d'/><edge source='a' target='b'/>"), "a-b"),
        ("g", "<g:graphml xmlns:g='g' xmlns='y'><g:graph><node id='c'/><g:edge source='a' target='b'/></g:graph></g:graphml>".to_owned(), "a-b ! --directed"),
        ("g", file("<edge source='a'/>"), "error: line 2"),
        ("g", file("<hyperedge/>"), "error: hyperedges"),
        ("g", file(&"<a>".repeat(300)), "error: limit"),
        ("g", "<graphml><graph><edge source='a' target='b'/>".to_owned(), "error: ends inside"),
        ("g", outside, "error: entity"),
    ]);
}

#[test]
fn gexf() {
    let file = |graph: &str, body: &str| {
        format!(
            "<?xml version='1.0'?>\n<gexf xmlns='http://gexf.net/1.3'><graph {graph}>{body}</graph></gexf>"
        )
    };
    let edges = "<edges><edge source='a' target='b'/><edge source='b' target='c' type='mutual'/></edges>";
    check(&[
        ("g directed", file("", edges), "a>b b>a b>c c>b"),
        ("g directed", file("defaultedgetype='directed'", edges), "a>b b>c c>b"),
        (
            "g",
            file(
                "",
                &format!("<nodes><node id='d' label='a'><nodes><node id='e'/></nodes></node></nodes>{edges}"),
            ),
            "a-b b-c d e",
        ),
        ("g", file("", "<edges><edge source='a'/></edges>"), "error: line 2"),
        ("g", file("", "<nodes><node id='a'/></nodes>"), "error: no edges"),
    ]);
}

#[test]
fn other_files_are_named_and_refused() {
    check(&[
        ("g.txt", "<!DOCTYPE html>\n<html lang=en>\n", "error: web page"),
        ("g.txt", "version https://git-lfs.github.com/spec/v1\nsize 12\n", "error: Git LFS"),
        ("g.txt", "digraph G {\na -> b\n}\n", "error: Graphviz"),
        ("g.txt", "<?xml version='1.0'?>\n<svg a='b'>\n", "error: neither GraphML"),
        ("g.txt", "a -> b\nb -> c\n", "a-b b-c"),
        ("g.txt", "PAR1 BZh9\n", "BZh9-PAR1"),
    ]);
}
