//! Awkward labels: exact where they are read back, harmless where they are shown.

use std::collections::BTreeSet;

use crate::Folder;

const LABELS: [&str; 20] = [
    "=1+1",
    "#hash",
    "%percent",
    "a,b",
    "a b",
    "a;b|c",
    "tab\there",
    "say \"hi\"",
    "two\nlines",
    " padded ",
    "\x1b[31mred",
    "<b>&",
    "東京",
    "007",
    "7",
    "-7",
    "9007199254740993",
    "source",
    "target",
    "id",
];

fn csv(edges: impl Iterator<Item = (&'static str, &'static str)>) -> String {
    let quoted = |label: &str| format!("\"{}\"", label.replace('"', "\"\""));
    edges.fold("node1,node2\n".to_owned(), |text, (a, b)| format!("{text}{},{}\n", quoted(a), quoted(b)))
}

/// A folder with `g.tss`, a path through all the labels, and `none.txt`, an empty list.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("g.csv", csv(LABELS.windows(2).map(|pair| (pair[0], pair[1]))));
    folder.write("none.txt", "");
    folder.ok("tss-convert g.csv -o g.tss --header yes");
    folder
}

#[test]
fn seed_lists_and_json_carry_labels_exactly() {
    let folder = folder();
    // Thresholds above the degree make every node a seed.
    let rows =
        csv(LABELS.into_iter().map(|label| (label, "9"))).replacen("node1,node2", "label,threshold", 1);
    folder.write("t.csv", rows);
    let solved = folder.json("tss solve g.tss --threshold file:t.csv");
    let seeds: BTreeSet<_> =
        solved["seeds"].as_array().unwrap().iter().map(|seed| seed.as_str().unwrap()).collect();
    assert_eq!(seeds, BTreeSet::from(LABELS));
    folder.ok("tss solve g.tss --threshold file:t.csv -o seeds.txt");
    assert_eq!(folder.json("tss verify g.tss seeds.txt --threshold file:t.csv")["size"], LABELS.len());
}

#[test]
fn an_export_converts_back_whatever_its_first_row() {
    let folder = folder();
    let round_trip = |flags: &str| {
        for name in ["e.txt", "e.csv"] {
            folder.ok(&format!("tss export g.tss -o {name}"));
            folder.ok(&format!("tss-convert {name} -o h.tss --force{flags}"));
            assert!(folder.bytes("g.tss") == folder.bytes("h.tss"), "{}", folder.read(name));
        }
    };
    round_trip("");
    let awkward: [&[_]; 9] = [
        &[("source", "target")],
        &[("target", "source"), ("source", "x")],
        &[("a", "b"), ("1", "2"), ("3", "4")],
        &[("From", "To"), ("x", "y")],
        &[("#a", "%b")],
        &[("graph", "[")],
        &[("2.0", "x"), ("2", "3e+05")],
        &[("3", "2"), ("1", "2"), ("1", "3")],
        &[("4", "5"), ("1", "4"), ("2", "4"), ("3", "4"), ("1", "2"), ("1", "3")],
    ];
    for edges in awkward {
        folder.write("g.csv", csv(edges.iter().copied()));
        for flags in ["", " --directed"] {
            folder.ok(&format!("tss-convert g.csv -o g.tss --header yes --force{flags}"));
            round_trip(flags);
        }
    }
}

#[test]
fn reports_and_messages_disarm_labels() {
    let folder = folder();
    folder.run("tss verify g.tss none.txt --rounds r.csv");
    let rounds = folder.read("r.csv");
    assert!(rounds.contains("\n'=1+1,\n") && rounds.contains("\n\"a,b\",\n"), "{rounds}");

    folder.write("e.csv", csv([("\x1b[2Ja", "b")].into_iter()));
    let verdict = folder.run("tss verify e.csv none.txt").out;
    assert!(verdict.contains(r"\u{1b}[2Ja") && !verdict.contains('\x1b'), "{verdict}");
    let unknown = folder.feed("tss verify g.tss -", "7\n\x1b[2Jb\n");
    unknown.is_error("[2Jb");
    assert!(!unknown.err.contains('\x1b'));
}

#[test]
fn an_export_converts_back_for_any_labels() {
    const PIECES: &[&str] = &[
        "Re:",
        "a|b",
        "#x",
        "0",
        "1",
        "2",
        "3",
        "a",
        "b",
        "e",
        "v",
        "id",
        "source",
        "target",
        "weight",
        "column_0",
        "column_1",
        "V1",
        "node",
        "[",
        "]",
        "{",
        "(1, 2)",
        ",",
        ";",
        " ",
        "\t",
        "\n",
        "\"",
        "%",
        ".0",
        "e+05",
        "NA",
        "->",
        "*Vertices",
        "p tw",
        "graph",
        "é",
        "\\",
        ":",
    ];
    let (folder, mut state) = (Folder::new(), 1u64);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for round in 0..120 {
        let pieces = if round % 4 == 0 { &PIECES[3..7] } else { PIECES };
        let labels: Vec<String> = (0..2 + below(9))
            .map(|_| (0..=below(5) / 3).map(|_| pieces[below(pieces.len())]).collect())
            .collect();
        let (context, directed) = (targetset::Context::new(), below(2) == 0);
        let edges: Vec<_> =
            (0..=below(12)).map(|_| (&*labels[below(labels.len())], &*labels[below(labels.len())])).collect();
        let graph = targetset::Graph::from_edges(edges.iter().copied(), directed, &context).unwrap();
        if graph.edges() == 0 {
            continue;
        }
        graph.save(folder.0.path().join("g.tss"), false, true, &context).unwrap();
        let (name, flag) = (["e.txt", "e.csv"][below(2)], if directed { " --directed" } else { "" });
        folder.ok(&format!("tss export g.tss -o {name} --node-list n.txt"));
        let run = folder.run(&format!("tss-convert {name} -o h.tss --force --nodes n.txt{flag}"));
        let same = !run.err.contains("error:") && folder.bytes("g.tss") == folder.bytes("h.tss");
        assert!(same, "{:?} {:?} {}", folder.read(name), folder.read("n.txt"), run.err);
    }
}

#[test]
fn an_export_keeps_the_weights() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2 0.1\n2 1 0.7\n2 3 12\n");
    folder.ok("tss-convert g.txt -o g.tss --weights auto");
    folder.ok("tss export g.tss -o e.csv");
    let list = folder.read("e.csv");
    assert!(
        list.starts_with("source,target,weight\n") && list.contains(",0.8\n") && list.contains(",12\n"),
        "{list}"
    );
    folder.ok("tss-convert e.csv -o h.tss --weights auto");
    assert!(folder.bytes("g.tss") == folder.bytes("h.tss"));
}
