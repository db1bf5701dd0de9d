//! Converting, describing, exporting and generating graphs.

use serde_json::json;

use crate::{Folder, assert_members};

/// A triangle with a tail, a separate edge, a self-loop and a repeat.
const EDGES: &str = "# a comment\n10 20\n20 30\n30 10\n30 40\n70 80\n20 10\n40 40\n";

#[test]
fn convert_and_info_count_the_graph() {
    let folder = Folder::new();
    folder.write("g.txt", EDGES);
    let converted = folder.json("tss-convert g.txt -o g.tss");
    let shape = json!({"nodes": 6, "edges": 5, "directed": false, "bytes": folder.bytes("g.tss").len()});
    assert_members(&converted, &shape);
    assert_members(&converted, &json!({"self_loops_dropped": 1, "duplicates_dropped": 1}));
    for line in ["tss info g.tss --check", "tss info g.txt"] {
        let info = folder.json(line);
        assert_members(&info, &shape);
        assert_members(
            &info,
            &json!({"max_degree": 3, "components": 2, "largest_component": 4, "format_version": 1}),
        );
    }
    assert!(folder.feed("tss info - --directed", EDGES).out.contains("edges              6\n"));
    assert_eq!(folder.names(), ["g.tss", "g.txt"]);
}

#[test]
fn the_summary_goes_to_standard_error_unless_quiet() {
    let folder = Folder::new();
    folder.write("g.txt", EDGES);
    let loud = folder.ok("tss-convert g.txt -o g.tss");
    assert!(loud.out.is_empty() && !loud.err.contains(['\r', '\x1b']), "{loud:?}");
    assert!(loud.err.contains("6 nodes, 5 edges") && loud.err.contains("1 self-loop, 1 repeated edge"));
    for line in ["tss-convert g.txt -o h.tss", "tss solve g.txt", "tss export g.tss", "tss compare g.tss"] {
        assert_eq!(folder.ok(&format!("{line} --quiet")).err, "");
    }
}

#[test]
#[cfg(unix)]
fn pipes_and_budgets_give_the_same_file() {
    let folder = Folder::new();
    folder.ok("tss generate power-law --nodes 2e4 --edges 1e5 -o g.csv");
    folder.ok("tss-convert g.csv -o g.tss");
    let piped = folder.shell(
        "$TSS generate power-law --nodes 2e4 --edges 1e5 | $CONVERT - -o - --memory 24MiB --threads 1 | cat > h.tss",
    );
    assert!(folder.bytes("g.tss") == folder.bytes("h.tss"), "{piped:?}");
}

#[test]
fn reading_flags_apply_to_source_files_only() {
    let folder = Folder::new();
    folder.write("g.txt", "w:x:y\n5:1:2\n6:2:3\n");
    let flags = "--delimiter : --header yes --columns y,x --directed";
    assert_eq!(folder.ok(&format!("tss export g.txt {flags}")).out, "2\t1\n3\t2\n");
    folder.ok(&format!("tss-convert g.txt -o g.tss {flags}"));
    folder.ok("tss info g.tss --directed");
    folder.refuses("tss info g.tss --header no", "--header");
    folder.write("u.txt", EDGES);
    folder.ok("tss-convert u.txt -o u.tss");
    folder.refuses("tss solve u.tss --directed", "--directed");
}

#[test]
fn export_warns_of_isolated_nodes_and_can_keep_them() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n1 3\n9 9\n");
    folder.ok("tss-convert g.txt -o g.tss --directed");
    assert!(folder.ok("tss export g.tss --quiet").err.contains("1 isolated node;"));
    assert!(!folder.ok("tss export g.tss -o e.csv --node-list n.txt").err.contains("warning"));
    assert_eq!(folder.read("e.csv"), "1,2\n1,3\n");
    folder.ok("tss-convert e.csv --nodes n.txt --directed -o h.tss");
    assert_eq!(folder.bytes("g.tss"), folder.bytes("h.tss"));
}

#[test]
fn generate_follows_its_seed_and_checks_its_parameters() {
    let folder = Folder::new();
    for model in ["gnp --nodes 40 --p 0.2", "power-law --nodes 40 --edges 90", "tree --nodes 40"] {
        let list = |seed| folder.ok(&format!("tss generate {model} --seed {seed}")).out;
        assert_eq!(list(1), list(1));
        assert_ne!(list(1), list(2));
    }
    assert_eq!(folder.json("tss generate grid --rows 3 --columns 4 -o g.txt")["edges"], 17);
    assert_members(&folder.json("tss info g.txt"), &json!({"nodes": 12, "edges": 17, "max_degree": 4}));
    folder.refuses("tss generate gnp --nodes 9 --p 1.5", "from 0 to 1");
    folder.refuses("tss generate cycle --nodes 2", "ask for 3");
    folder.refuses("tss generate power-law --nodes 4 --edges 7", "6 pairs");
    folder.refuses("tss generate clique --nodes 4 --seed 1", "--seed");
    folder.refuses("tss generate clique --nodes 4 -o g.tss", "tss-convert");
}

#[test]
fn a_lift_keeps_the_degrees_and_links_its_copies() {
    let folder = Folder::new();
    folder.write("g.txt", "a b\nb c\nc a\nc d\n");
    let lift = |flags| {
        assert_eq!(
            folder.json(&format!("tss generate lift g.txt --copies 25 {flags} -o h.txt"))["edges"],
            100
        );
        let mut degrees = [0; 100];
        folder.read("h.txt").split_whitespace().for_each(|id| degrees[id.parse::<usize>().unwrap()] += 1);
        degrees.sort_unstable();
        assert_eq!(degrees[..], [[1; 25], [2; 25], [2; 25], [3; 25]].concat());
        folder.json("tss info h.txt")
    };
    assert_members(&lift("--crossing 0"), &json!({"edges": 100, "largest_component": 4}));
    assert!(lift("--crossing 1")["largest_component"].as_u64().unwrap() > 4);
    folder.refuses("tss generate lift g.txt --copies 0", "ask for 1 to");
    folder.refuses("tss generate lift g.txt --copies 2 -o g.txt", "g.txt");
}
