//! Work that must not be lost: signals, checkpoints, and a start from an older graph.

use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use crate::{Ended, Folder};

const SEARCH: &str = "solve g.tss --improve 600 --checkpoint 0.05 -o seeds.txt --json";

/// A folder with a graph on which the search does not end by itself.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.ok("tss generate gnp --nodes 600 --p 0.02 -o g.txt");
    folder.ok("tss-convert g.txt -o g.tss");
    folder
}

fn wait_for_checkpoint(folder: &Folder, child: &mut Child) {
    while !folder.names().contains(&"seeds.txt".to_owned()) {
        assert!(child.try_wait().unwrap().is_none(), "the search ended with no checkpoint");
        sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
fn send(signal: &str, child: &Child) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

#[test]
fn a_killed_search_leaves_a_verified_checkpoint() {
    let folder = folder();
    let mut child = folder.start(&format!("tss {SEARCH}"));
    wait_for_checkpoint(&folder, &mut child);
    child.kill().unwrap();
    assert_ne!(Ended::of(child).status, Some(0));
    folder.ok("tss verify g.tss seeds.txt");
    folder.refuses("tss solve g.tss --checkpoint 5", "-o");
    folder.refuses("tss solve g.tss --checkpoint 5 --algorithm tss -o other.txt", "--algorithm auto");
}

#[test]
#[cfg(unix)]
fn sigterm_ends_the_search_with_its_best_set() {
    let folder = folder();
    let mut child = folder.start(&format!("tss {SEARCH}"));
    wait_for_checkpoint(&folder, &mut child);
    send("TERM", &child);
    let ended = Ended::of(child);
    assert!(ended.status == Some(0) && ended.out.contains("\"interrupted\":true"), "{ended:?}");
    folder.ok("tss verify g.tss seeds.txt");
}

#[test]
#[cfg(unix)]
fn an_ignored_sighup_stays_ignored() {
    let folder = folder();
    let script = format!("trap '' HUP; exec \"$0\" {}", SEARCH.replace("600", "2"));
    let mut child = folder.spawn(std::process::Command::new("sh").args(["-c", &script, crate::TSS]));
    wait_for_checkpoint(&folder, &mut child);
    send("HUP", &child);
    let ended = Ended::of(child);
    assert!(ended.status == Some(0) && ended.out.contains("\"interrupted\":false"), "{ended:?}");
}

#[test]
fn a_start_may_have_nodes_that_have_left() {
    let folder = Folder::new();
    folder.write("g", "a b\nb c\n");
    folder.write("old", "b\ngone\nleft\n");
    let warnings = folder.json("tss solve g --start old")["warnings"].to_string();
    assert!(warnings.contains("skipped 2") && warnings.contains("gone"), "{warnings}");
    folder.refuses("tss solve g --include old", "no node \"gone\"");
}

#[test]
#[cfg(unix)]
fn an_interrupted_comparison_writes_the_rows_that_it_has() {
    use std::io::{BufRead, BufReader};

    let folder = folder();
    let mut child =
        folder.start("tss compare g.tss -t majority -a tss,exact --threads 1 --csv rows.csv --json");
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().starts_with("finished")));
    send("INT", &child);
    let ended = Ended::of(child);
    assert!(ended.status == Some(0) && ended.out.contains("\"interrupted\":true"), "{ended:?}");
    let rows = folder.read("rows.csv");
    assert!(rows.lines().count() == 2 && rows.contains("\nmajority,tss,"), "{rows}");
}
