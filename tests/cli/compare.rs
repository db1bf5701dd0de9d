//! Comparing algorithms.

use crate::Folder;

#[test]
fn table_csv_and_json_give_the_sizes_of_solve() {
    let folder = Folder::new();
    folder.ok("tss generate power-law --nodes 300 --edges 1200 -o g.txt");
    let line = "tss compare g.txt --threshold const:2..3,majority --algorithm greedy,tss";
    let table = folder.ok(&format!("{line} --csv sizes.csv --threads 4")).out;
    let (csv, json) = (folder.read("sizes.csv"), folder.json(&format!("{line} --threads 1")));
    let table: Vec<Vec<&str>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    assert_eq!(table[0], ["threshold", "greedy", "tss"]);
    assert_eq!((table.len(), csv.lines().count()), (4, 7));
    for (row, threshold) in ["const:2", "const:3", "majority"].into_iter().enumerate() {
        for (column, algorithm) in ["greedy", "tss"].into_iter().enumerate() {
            let solved =
                folder.json(&format!("tss solve g.txt --threshold {threshold} --algorithm {algorithm}"));
            let size = &solved["size"];
            assert_eq!(table[row + 1][column + 1], size.to_string());
            assert!(csv.contains(&format!("\n{threshold},{algorithm},{size},")));
            assert_eq!(&json["results"][2 * row + column]["size"], size);
        }
    }
}

#[test]
fn the_chart_has_axes_a_legend_and_an_escaped_title() {
    let folder = Folder::new();
    folder.ok("tss generate clique --nodes 12 -o a&b.txt");
    folder.ok("tss compare a&b.txt --plot sizes.svg");
    let svg = folder.read("sizes.svg");
    for text in ["a&amp;b.txt", "threshold T", "target set size", ">tss<", ">tip-decomp<", ">10<"] {
        assert!(svg.contains(text), "{text} in {svg}");
    }
    assert!(!svg.contains("NaN") && !svg.contains("exact"));
}

#[test]
fn a_threshold_file_on_standard_input_serves_all_algorithms() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n");
    let ended = folder.feed("tss compare g.txt --threshold file:- --algorithm tss,exact", "1 5\n2 1\n3 5\n");
    assert_eq!(ended.out, "threshold  tss  exact\nfile:-       2      2\n", "{ended:?}");
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n");
    folder.refuses("tss compare g.txt --threshold const:9..1", "rising range");
    folder.refuses("tss compare g.txt --time-limit 1", "exact");
    folder.refuses("tss compare g.txt --plot sizes.png", "SVG");
    folder.refuses("tss compare g.txt --csv - --json", "standard output");
}
