//! Solving and verifying.

use serde_json::json;

use crate::{Folder, assert_members};

/// A folder with the path 1 - 2 - 3 - 4 and a clique of 6.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("path.txt", "1 2\n2 3\n3 4\n");
    folder.ok("tss generate clique --nodes 6 -o clique.txt");
    folder
}

#[test]
fn seeds_go_to_one_place_and_verify() {
    let folder = folder();
    for algorithm in ["auto", "tss", "mts", "greedy", "tip-decomp", "virads", "exact"] {
        let line = format!("tss solve clique.txt --threshold const:4 --algorithm {algorithm}");
        let listed = folder.ok(&line).out;
        let inline = folder.json(&line);
        assert_members(&inline, &json!({"nodes": 6, "edges": 15, "size": 4, "verified": true}));
        assert_members(&inline, &json!({"algorithm": algorithm, "threshold": "const:4"}));
        assert_eq!(inline["seeds"], json!(listed.lines().collect::<Vec<_>>()));
        assert!(["open", "solve", "verify", "total"].iter().all(|key| inline["seconds"][key].is_f64()));
        assert!(folder.json(&format!("{line} -o seeds.txt")).get("seeds").is_none());
        assert_eq!(folder.read("seeds.txt"), listed);
        assert_eq!(folder.feed("tss verify clique.txt - --threshold const:4", &listed).status, Some(0));
    }
}

#[test]
fn verify_reports_rounds_and_what_stays_inactive() {
    let folder = folder();
    folder.write("seeds.txt", "1\n");
    let whole = folder.json("tss verify path.txt seeds.txt --rounds r.csv --plot r.svg");
    assert_members(&whole, &json!({"nodes": 4, "size": 1, "active": 4, "rounds": 3, "is_target_set": true}));
    assert_eq!(folder.read("r.csv"), "label,round\n1,0\n2,1\n3,2\n4,3\n");
    assert!(folder.read("r.svg").contains("active nodes (%)"));

    folder.write("t.txt", "3 2\n");
    let line = "tss verify path.txt seeds.txt --threshold file:t.txt --default-threshold const:1";
    let stuck = folder.run(line);
    assert_eq!(stuck.status, Some(1));
    assert!(stuck.out.ends_with("2 of 4 nodes in 1 round; 2 stay inactive: 3, 4\n"), "{stuck:?}");
    assert_eq!(folder.run(&format!("{line} --rounds -")).out, "label,round\n1,0\n2,1\n3,\n4,\n");
    let stuck = folder.run(&format!("{line} --json"));
    assert_eq!(stuck.status, Some(1));
    let expected = json!({"active": 2, "is_target_set": false, "inactive_examples": ["3", "4"]});
    assert_members(&serde_json::from_str(&stuck.out).unwrap(), &expected);
}

#[test]
fn a_trace_has_every_node_once_and_its_seeds_as_case_two() {
    let folder = folder();
    let seeds = folder.ok("tss solve clique.txt --trace trace.tsv").out;
    let trace = folder.read("trace.tsv");
    let mut rows: Vec<_> = trace.lines().map(|row| row.split_once('\t').unwrap()).collect();
    assert_eq!(rows[0].1, "3");
    rows.sort_unstable();
    assert!(rows.iter().map(|row| row.0).eq(["0", "1", "2", "3", "4", "5"]));
    assert!(rows.iter().filter(|row| row.1 == "2").map(|row| row.0).eq(seeds.lines()));
}

#[test]
fn bounds_meet_on_a_clique() {
    let folder = folder();
    let bounded = folder.json("tss solve clique.txt --bound");
    assert_members(&bounded, &json!({"size": 3, "lower_bound": 3, "gap": 0.0, "optimal": true}));
    assert_members(&bounded, &json!({"upper_bound": 3, "older_upper_bound": 3}));
    assert!(folder.ok("tss solve clique.txt --bound").err.contains("at least 3 seeds; gap 0.0%"));
}

#[test]
fn a_search_can_replace_its_own_start() {
    let folder = folder();
    folder.write("seeds.txt", "1\n2\n3\n4\n");
    folder.ok("tss solve path.txt --improve 0.2 --start seeds.txt -o seeds.txt");
    assert_eq!(folder.read("seeds.txt").lines().count(), 1);
}

#[test]
fn flags_that_would_be_ignored_are_refused() {
    let folder = folder();
    for (flags, words) in [
        ("--algorithm greedy --trace t.tsv", "trace"),
        ("--improve 1 --trace t.tsv", "trace"),
        ("--algorithm tss --time-limit 1", "--time-limit"),
        ("--default-threshold majority", "--default-threshold"),
        ("--algorithm best", "tip-decomp"),
        ("--threshold const:x", "const"),
        ("--threshold file:absent.txt", "absent.txt"),
        ("--improve -1", "seconds"),
        ("--memory lots", "512MiB"),
        ("--memory 1MiB", "--memory"),
        ("--threads 0", "--threads"),
        ("--tmp-dir absent", "absent"),
    ] {
        folder.refuses(&format!("tss solve path.txt -o seeds.txt {flags}"), words);
    }
    folder.refuses("tss verify - -", "standard input");
    folder.refuses("tss solve - --threshold file:-", "standard input");
}
