//! Weights in the formats that are not tables.

use crate::{Folder, check, options, read_path};

fn mtx(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

fn graphml(keys: &str, edges: &str) -> String {
    format!("<graphml>{keys}\n<graph edgedefault='undirected'>{edges}</graph></graphml>")
}

fn gexf(attributes: &str, edges: &str) -> String {
    format!(
        "<gexf><graph><attributes class='edge'>{attributes}</attributes>\n<edges>{edges}</edges></graph></gexf>"
    )
}

#[test]
fn matrix_market() {
    let many = "1 2 0.25\n2 1 3\n1 3 1\n".repeat(2000);
    check(&[
        (
            "m weights=auto",
            mtx("coordinate real general", "3 3 3\n1 2 0.1\n2 1 .7\n3 1 0\n"),
            "1-2:0.8 1-3:0 ! --directed",
        ),
        (
            "m weights=3",
            mtx("coordinate real general", &format!("3 3 6000\n{many}")),
            "1-2:6500 1-3:2000 ! --directed",
        ),
        (
            "m weights=auto directed",
            mtx("coordinate real symmetric", "2 2 2\n1 1 9\n2 1 2e-1\n"),
            "1>2:0.2 2>1:0.2",
        ),
        ("m weights=auto", mtx("coordinate integer general", "1 2 2\n1 1 1\n1 2 5\n"), "L1-R1:1 L1-R2:5"),
        ("m weights=auto", mtx("array real symmetric", "2 2\n0\n1.5\n0\n"), "1-2:1.5"),
        ("m weights=count", mtx("coordinate real general", "2 2 2\n1 2 -1\n2 1 x\n"), "1-2:2"),
        ("m weights=auto", mtx("coordinate pattern general", "2 2 1\n1 2\n"), "error: --weights count"),
        ("m weights=cost", mtx("coordinate real general", "2 2 1\n1 2 1\n"), "error: --weights auto"),
        ("m weights=auto", mtx("coordinate complex general", "2 2 1\n1 2 1 1\n"), "error: complex"),
    ]);
    for (weight, words) in [
        ("-1", "line 6003: the weight \"-1\" is negative; influence cannot be negative: in a signed network"),
        ("", "line 6003: the weight is missing"),
        ("nan", "line 6003: the weight \"nan\" is not a number"),
        ("1e30", "line 6003: the weight \"1e30\" is too large"),
    ] {
        let file = mtx("coordinate real general", &format!("3 3 12001\n{many}1 2 {weight}\n{many}"));
        check(&[("m weights=auto", file, &format!("error: {words}"))]);
    }
}

#[test]
fn the_sides_of_a_bipartite_graph_keep_their_weights() {
    let konect = format!("% bip positive\n{}", "1 1 0.5\n1 2 2\n".repeat(3000));
    check(&[("g weights=auto directed", konect, "L1>R1:1500 L1>R2:6000 R1>L1:1500 R2>L1:6000")]);
}

#[test]
fn metis_counts_each_edge_once() {
    check(&[
        ("g.graph weights=auto", "3 2 11\n9 2 5\n9 1 5 3 7\n9 2 7\n", "1-2:5 2-3:7"),
        ("g.graph weights=count", "2 1\n2\n1\n", "1-2:1"),
        ("g.graph weights=auto directed", "2 1 1\n2 5\n1 6\n", "1>2:5 2>1:6"),
        ("g.graph weights=auto", "2 1 1\n2 5\n1 6\n", "error: different weights"),
        ("g.graph weights=auto", "2 1 10\n5 2\n6 1\n", "error: no weights"),
    ]);
}

#[test]
fn dimacs() {
    check(&[
        ("g weights=auto", "p sp 2 2\na 1 2 4\na 2 1 5\n", "1-2:9"),
        ("g weights=auto directed", "p edge 2 1\nn 1 7\ne 1 2 4\n", "1>2:4 2>1:4"),
        ("g weights=auto", "p edge 2 1\ne 1 2\n", "error: no weights"),
        ("g weights=auto", "p min 2 1\na 1 2 0 8 3\n", "error: from 3 to 5"),
        ("g weights=4", "p min 2 1\na 1 2 0 8 3\n", "1-2:8 ! --directed"),
    ]);
}

#[test]
fn pajek() {
    check(&[
        (
            "g weights=auto directed",
            "*Vertices 3\n*Arcs\n1 2 0.5 c Red\n1 3 c Red\n*Edges\n2 3 4\n",
            "1>2:0.5 1>3:1 2>3:4 3>2:4",
        ),
        ("g weights=auto directed", "*Vertices 2\n*Matrix\n0 2.5\n0 0\n", "1>2:2.5"),
        ("g weights=auto", "*Vertices 2\n*Edges\n1 2 NA\n", "error: line 3"),
        ("g weights=auto", "*Vertices 2\n*Edgeslist\n1 -2\n", "error: signed network"),
    ]);
}

#[test]
fn gml() {
    let file =
        "graph [ edge [ source 1 target 2 value 3 km 0.5 ]\nedge [ weight 4 value 9 source 2 target 3 ] ]";
    check(&[
        ("g weights=auto", file, "1-2:3 2-3:4"),
        ("g weights=value", file, "1-2:3 2-3:9"),
        ("g weights=KM", file, "error: line 2: the weight is missing"),
        ("g weights=cost", file, r#"error: one of ["value", "km"]"#),
    ]);
}

#[test]
fn graphml_keys() {
    let keys = "<key id='n' for='node' attr.name='weight'/><key id='k' attr.name='km'/>\
        <key id='w' for='edge' attr.name='Weight'><default>2</default></key><key id='v' for='edge' attr.name='weight'/>";
    let edges = "<edge source='a' target='b'><data key='k'>7</data><data key='w'> 0.5 </data></edge>\n\
        <edge source='b' target='c'/><edge source='c' target='d'><data key='v'><![CDATA[3]]></data></edge>";
    check(&[
        ("g weights=auto", graphml(keys, edges), "a-b:0.5 b-c:2 c-d:3"),
        ("g weights=km", graphml(keys, edges), "error: line 3: the weight is missing"),
        ("g weights=cost", graphml(keys, edges), "error: \"km\""),
        ("g weights=auto", graphml("", "<edge source='a' target='b'/>"), "error: no weights"),
    ]);
}

#[test]
fn gexf_attributes() {
    let km = "<attribute id='0' title='km'><default>9</default></attribute>";
    let edges = "<edge source='a' target='b' weight='2.5'><attvalues><attvalue for='0' value='7'/></attvalues></edge>\
        <edge source='b' target='c'/>";
    let changing = "<edge source='a' target='b'><attvalues><attvalue for='weight' value='1' start='1'/>\
        <attvalue for='weight' value='2' start='2'/></attvalues></edge>";
    check(&[
        ("g weights=auto", gexf(km, edges), "a-b:2.5 b-c:1"),
        ("g weights=km", gexf(km, edges), "a-b:7 b-c:9"),
        ("g weights=auto", gexf("", changing), "error: several weights"),
        ("g", gexf("", changing), "a-b"),
    ]);
}

#[test]
fn the_summary_names_the_flag_only_where_there_are_weights() {
    let edge = "<edge source='a' target='b'/>";
    for (with, without) in [
        (mtx("coordinate real general", "2 2 1\n1 2 3\n"), mtx("coordinate pattern general", "2 2 1\n1 2\n")),
        ("2 1 1\n2 5\n1 5\n".to_owned(), "2 1 10\n5 2\n5 1\n".to_owned()),
        ("p sp 2 1\na 1 2 4\n".to_owned(), "p edge 2 1\ne 1 2\n".to_owned()),
        ("*Vertices 2\n*Edges\n1 2 3\n".to_owned(), "*Vertices 2\n*Edges\n1 2 1.0\n".to_owned()),
        (
            "graph [ edge [ source 1 target 2 value 3 ] ]".to_owned(),
            "graph [ edge [ source 1 target 2 ] ]".to_owned(),
        ),
        (graphml("<key id='weight'><default>1</default></key>", edge), graphml("<key id='km'/>", edge)),
        (gexf("", &edge.replace('/', " weight='2'/")), gexf("", edge)),
    ] {
        let hints = |file: &str, flags| {
            let folder = Folder::new();
            let (_, conversion) = read_path(&folder.write("g.graph", file), &options(flags)).unwrap();
            conversion.detected.iter().any(|guess| guess.contains("--weights auto"))
        };
        assert!(hints(&with, "") && !hints(&with, "weights=auto") && !hints(&without, ""), "{with}");
    }
}
