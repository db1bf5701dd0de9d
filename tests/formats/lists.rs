//! Seed and threshold files.

use std::sync::{Arc, Mutex};

use targetset::{Graph, Label, Rule, Thresholds, quote_label};

use crate::{Folder, context};

fn star(leaves: &[&str]) -> Graph {
    Graph::from_edges(leaves.iter().map(|&leaf| ("hub", leaf)), false, &context()).unwrap()
}

#[track_caller]
fn assert_outcome(content: &str, found: targetset::Result<String>, expected: &str) {
    match (found, expected.strip_prefix("error: ")) {
        (Err(error), Some(words)) => assert!(error.to_string().contains(words), "{content:?}: {error}"),
        (found, _) => {
            assert_eq!(found.map_err(|error| error.to_string()).as_deref(), Ok(expected), "{content:?}")
        }
    }
}

#[test]
fn a_written_seed_list_reads_back_exactly() {
    let labels = [
        "#a",
        "%b",
        "2",
        "2.0",
        "3e+05",
        "3e5",
        "300000",
        "007",
        "source",
        "node",
        "id",
        " a",
        "a ",
        "a",
        "a\nb",
        "a\r\nb",
        "a\tb",
        "a,b",
        "a;b",
        "a|b",
        "a b",
        "1 2",
        "\"",
        "\"a\"",
        "NA",
        "sep=;",
        "\u{FEFF}a",
        "e\u{301}",
        "é",
        "\0",
        "// a",
        "BZh91AY&SY",
        "a\u{A0}",
        "-0.0",
        "=1+1",
    ];
    let (graph, folder) = (star(&labels), Folder::new());
    let all: Vec<u32> = (0..graph.nodes()).collect();
    for seeds in all.chunks(1).chain(all.windows(2)).chain([&all[..], &[]]) {
        let row = |&node| quote_label(&graph.label(node).unwrap(), ',').into_owned() + "\n";
        let list: String = seeds.iter().map(row).collect();
        assert_eq!(graph.read_seeds(folder.write("s", &list), &context()).unwrap(), seeds, "{list:?}");
    }
    for plain in ["p#1", "New York", "東京", "a;b", "-7", "007", "1.5", "node"] {
        assert_eq!(quote_label(&Label::from(plain), ','), plain);
    }
}

#[test]
fn seed_files() {
    let (graph, folder) = (star(&["0", "1", "2", "7", "New York", "#x"]), Folder::new());
    for (content, expected) in [
        ("\u{FEFF}# seeds\r\n2.0\r\n\r\n 1 \r\n1", "1|2"),
        ("New York\n#x\n", "#x|New York"),
        ("Our picks\n\nSeed\n1\n", "1"),
        ("cost;node_id\n5;2\n;\n", "2"),
        ("1,\n2,\n", "1|2"),
        ("ghost\n1\n", "error: line 1: the graph has no node \"ghost\""),
        ("1\n2\n3\n", "error: line 3"),
        ("1,2\n", "error: line 1"),
        ("1 2\n", "error: line 1"),
        ("node,seed\n0,0\n1,1\n2,0\n7,1\n", "1|7"),
        ("is_seed\tname\nFalse\thub\nTrue\tNew York\n", "New York"),
        ("node,seed\n0,0\n1,0\n", ""),
        ("node,seed\n0,1\n1,n/a\n2,1\n7,0\n", "error: line 3"),
        ("node,seed\n0,ja\n1,nein\n2,ja\n", "0|1|2 ! fill it with 1 and 0"),
        (",Picks\nnode,note\n7,a\n", "7"),
        ("node,seed\n1,42\n2,42\n", "1|2"),
        ("id,seed\n0,7\n1,2\n", "2|7"),
        ("node,active\n1,1\n2,0\n7,0\n", "1|2|7 ! name it seed"),
        ("node,cost\n8,1\n9,2\n", "error: no node \"8\""),
        ("0\nNew York\nhub\n", "0|New York|hub ! could be a header"),
        ("0\n7\n2\n", "0|2|7 ! could be a header"),
        ("0\n7\n0\n", "0|7"),
        ("0\n", "0"),
        (",0\n0,7\n1,2\n", "2|7"),
        (",0\n0,7\n1,9\n", "error: no node \"9\""),
        (",0\n0,False\n1,True\n2,True\n", "1|2"),
        (",0\nhub,0.75\n7,0.25\n", "7|hub"),
        (",seed\n0,0\n1,1\n", "0|1"),
        ("0,7\n1,2\n", "2|7 ! row number"),
        ("0,hub\n1,New York\n", "New York|hub"),
        ("hub,1\n7,0\n", "hub"),
        ("\"\",\"x\"\n\"1\",7\n\"2\",2\n", "2|7"),
        ("\"x\"\n\"1\" \"New York\"\n\"2\" \"hub\"\n", "New York|hub"),
        ("x\n7\n", "7"),
        ("0\n1\n0\n0\n1\n0\n0\n", "error: mark seeds and do not name them"),
        ("column_0\n7\n", "7"),
        ("influencer\n7\n2\n", "2|7 ! taken as a header"),
        #[cfg(feature = "json")]
        ("[7, \"New York\"]", "7|New York"),
        #[cfg(feature = "json")]
        ("{\"nodes\": 7, \"size\": 1, \"seeds\": [\"2\"]}", "2"),
    ] {
        let warnings = Arc::new(Mutex::new(String::new()));
        let told = Arc::clone(&warnings);
        let context = context().with_warnings(move |warning| told.lock().unwrap().push_str(warning));
        let found = graph.read_seeds(folder.write("s.csv", content), &context).map(|seeds| {
            let mut labels: Vec<_> =
                seeds.iter().map(|&node| graph.label(node).unwrap().to_string()).collect();
            labels.sort();
            labels.join("|")
        });
        let (expected, words) = expected.split_once(" ! ").unwrap_or((expected, ""));
        let warnings = warnings.lock().unwrap();
        let agrees = warnings.contains(words) && warnings.is_empty() == words.is_empty();
        assert!(agrees || found.is_err(), "{content:?}: {warnings}");
        assert_outcome(content, found, expected);
    }
}

#[test]
fn threshold_files() {
    let (graph, folder) = (star(&["1", "a b"]), Folder::new());
    let nodes = graph.find(&["hub".into(), "1".into(), "a b".into()], &context()).unwrap();
    for (content, default, expected) in [
        ("hub 2\n1 0\n\"a b\" 99999999999999999999\n", None, "2 0 2"),
        ("Report;\n;\nThreshold;Note;Node\n2,0;x;hub\n1;;1.0\n0;y;a b\n", None, "2 1 0"),
        ("wer\twieviel\nhub\t0\nhub\t0\n", Some(Rule::Degree), "0 1 1"),
        ("hub,2\n1,0\n", None, "error: 1 of the 3 nodes, such as \"a b\""),
        ("hub,7\nhub,8\n", None, "error: line 2: node \"hub\" has two thresholds, 7 and 8"),
        ("hub,1\nghost,1\n1,x\n", None, "error: line 2"),
        ("ghost,1\nhub,1\n", Some(Rule::Degree), "error: line 1"),
        ("hub,n/a\n1,1\n", Some(Rule::Degree), "error: line 1"),
        ("hub 0.5\n", None, "error: not a whole number"),
        ("hub -1\n", None, "error: is negative"),
        ("node,cost,threshold,value\nhub,9,2,9\n1,9,0,9\na b,9,1,9\n", None, "2 0 1"),
        (",0\nhub,2\n1,0\na b,1\n", None, "2 0 1"),
        (",0,1\n0,hub,2\n1,1,0\n2,a b,1\n", None, "2 0 1"),
        ("0,1\nhub,2\na b,1\n1,0\n", None, "2 0 1"),
        ("\"x\"\n\"hub\" 2\n\"1\" 0\n\"a b\" 1\n", None, "2 0 1"),
        ("\"\",\"Var1\",\"Freq\"\n\"1\",\"hub\",2\n\"2\",\"1\",0\n\"3\",\"a b\",1\n", None, "2 0 1"),
        ("column_0,column_1\nhub,2\n1,0\na b,1\n", None, "2 0 1"),
        ("node,cost,value\nhub,1,2\n", None, "error: no column is named threshold"),
        ("hub\t1,000\n", None, "error: thousands"),
        ("hub,2,5\n", None, "error: unclear"),
        ("1 1\nhub\n", None, "error: line 2"),
        #[cfg(feature = "json")]
        (r#"{"hub": 2, "1": 0, "a b": 1}"#, None, "2 0 1"),
        #[cfg(feature = "json")]
        (r#"{"node": "hub", "threshold": 0}"#, Some(Rule::Degree), "0 1 1"),
    ] {
        let spec = format!("file:{}", folder.write("t", content).display());
        let found = Thresholds::parse(&graph, &spec, default.as_ref(), &context()).map(|found| {
            nodes.iter().map(|node| found.get(node.unwrap()).to_string()).collect::<Vec<_>>().join(" ")
        });
        assert_outcome(content, found, expected);
    }
}

#[test]
fn a_small_budget_reads_thresholds_in_batches() {
    let graph = Graph::from_edges((0..20_000u64).map(|v| (v, v + 1)), false, &context()).unwrap();
    let folder = Folder::new();
    let path = folder.write("t", (0..=20_000).map(|v| format!("{v} {}\n", v % 3)).collect::<String>());
    let small = context().with_memory(8 << 20);
    let thresholds = Thresholds::from_file(&graph, path, None, &small).unwrap();
    let agrees = |node, label: Label| {
        assert_eq!(Some(u64::from(thresholds.get(node))), label.as_number().map(|v| v % 3));
        Ok(())
    };
    graph.for_each_node(&small, agrees).unwrap();
}
