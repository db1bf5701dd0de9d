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
